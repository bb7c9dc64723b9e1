"""A report's brief from a model file and run files, as the command line has them."""

from collections.abc import Mapping, Sequence
from functools import partial

from ..errors import WheelforceError
from ..estimation.model import Model
from ..evaluation.durability.schedule import check_repeats
from ..export import safe_stem
from ..files import file_hash
from ..fleet.sources import Source
from ..signals.preparation import Preparation
from ..wording import listing
from .study import Entry


def file_entries(
    model: Model,
    sources: Sequence[Source],
    window: float,
    static: Mapping[str, float],
    preparation: Preparation | None,
    repeats: Mapping[str, float],
) -> list[Entry]:
    """repeats: a run's name → how often the test schedule drives it, where that is not once."""
    # A source's own name is fit for a file. A report can show the stem as it was typed.
    names = [s.stem if s.name == safe_stem(s.stem) else s.name for s in sources]
    for name, times in repeats.items():
        if name not in names:
            raise WheelforceError(
                f'There is no run "{name}" to repeat; the runs are {listing(names)}.'
            )
        check_repeats(times, name)
    estimate = partial(model.estimate, window=window, static=static, preparation=preparation)
    return [
        Entry(
            name=name,
            run=source.read,
            estimate=estimate,
            files=partial(_hashes, source),
            repeats=repeats.get(name, 1.0),
        )
        for name, source in zip(names, sources, strict=True)
    ]


def _hashes(source: Source) -> dict[str, str]:
    return {path.name: file_hash(path) for path in source.paths}
