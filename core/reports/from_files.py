"""A report's brief from a model file and run files, as the command line has them."""

from collections.abc import Mapping, Sequence
from functools import partial

from ..errors import WheelforceError
from ..estimation.model import Model
from ..export import safe_stem
from ..files import file_hash
from ..fleet.designing import DesignSettings, planned_repeats
from ..fleet.sources import Source, matches
from ..wording import listing
from .brief import Entry, NamedModel

FIRST_STATE = "Base"


def file_entries(
    model: Model,
    sources: Sequence[Source],
    settings: DesignSettings,
    repeats: Mapping[str, float],
    states: Sequence[tuple[str, str]] = (),
    state_models: Mapping[str, NamedModel] | None = None,
) -> list[Entry]:
    """repeats: a pattern for runs → how often the test schedule drives them, if not once.

    states: (state, pattern); the first pattern that matches a run decides.
    settings: a state's own model keeps its own static loads.
    """
    state_models = state_models or {}
    for state, pattern in states:
        if not any(matches(source, pattern) for source in sources):
            raise WheelforceError(
                f'No run or folder matches "{pattern}" for the state "{state}"; '
                f"the runs are {listing([source.name for source in sources])}."
            )
    for state, own in state_models.items():
        if state not in {name for name, _ in states}:
            raise WheelforceError(f'No run has the state "{state}"; add --state {state}=FOLDER.')
        if set(own.model.targets) != set(model.targets):
            raise WheelforceError(
                f"{own.name} estimates other loads than the report's model; "
                "give each state a model of the same loads."
            )
    times = planned_repeats(sources, repeats)
    entries = []
    for source in sources:
        state = next((name for name, pattern in states if matches(source, pattern)), "")
        chosen = state_models[state].model if state in state_models else model
        at_rest = settings.static if chosen is model else None
        entries.append(
            Entry(
                # A source's own name is fit for a file. A report can show the stem as typed.
                name=source.stem if source.name == safe_stem(source.stem) else source.name,
                run=source.read,
                estimate=partial(
                    chosen.estimate,
                    window=settings.window,
                    static=at_rest,
                    offsets=settings.offsets,
                    preparation=settings.preparation,
                ),
                files=partial(_hashes, source),
                repeats=times[source.name],
                state=state or FIRST_STATE * bool(states),
            )
        )
    return entries


def _hashes(source: Source) -> dict[str, str]:
    return {path.name: file_hash(path) for path in source.paths}
