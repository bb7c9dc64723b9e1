"""The runs that advice on a model rests on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..errors import WheelforceError
from ..estimation.model import Model
from ..evaluation.comparison.contenders import source_runs
from ..formats.options import ReadOptions
from ..progress import Progress
from ..signals.run import Run
from ..wording import listing
from .executor import Outcome, run_each
from .sources import Source


@dataclass(frozen=True)
class AdviceRuns:
    """offline: the model's own runs, in their conditions. others: the rest with the targets."""

    offline: tuple[Run, ...]
    others: tuple[Run, ...]
    outcomes: tuple[Outcome[Source, Run], ...]


def gather_runs(
    model: Model, sources: Sequence[Source], options: ReadOptions, progress: Progress
) -> AdviceRuns:
    """The offline runs are known by their samples: among `sources`, or where they were fitted."""

    def read(source: Source, progress: Progress) -> Run:
        run = source.read(progress)
        lined_up, _ = model.lined_up(run)
        for target in model.targets:
            lined_up[target]  # Says which is missing.
        return run

    offline: dict[int, Run] = {}

    def is_offline(run: Run) -> bool:
        _, inputs = model.lined_up(run)
        places = [place for place, source in enumerate(model.sources) if source.matches(inputs)]
        for place in places:
            offline.setdefault(place, replace(run, condition=model.sources[place].condition))
        return bool(places)

    outcomes = tuple(run_each(read, sources, progress=progress))
    others = tuple(run for o in outcomes if (run := o.value) and not is_offline(run))
    if len(offline) < len(model.sources):
        for run in source_runs(model, options):
            is_offline(run)
    if missing := [s.name for place, s in enumerate(model.sources) if place not in offline]:
        raise WheelforceError(
            f"Advice needs the model's offline runs, and {listing(missing, most=3)} cannot be "
            "found as fitted; give them after the model."
        )
    return AdviceRuns(tuple(offline[place] for place in sorted(offline)), others, outcomes)
