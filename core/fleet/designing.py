"""From run files to the figures that design loads are made of."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from ..errors import WheelforceError
from ..estimation.estimate import Verdict
from ..estimation.model import Model
from ..evaluation.design.run_loads import RunLoads, summarise_loads
from ..evaluation.durability.schedule import check_repeats
from ..evaluation.scores import DEFAULT_SLOPE
from ..progress import Progress, part, silent
from ..signals.preparation import Preparation
from ..wording import listing
from .executor import Outcome, run_each
from .sources import Source, matches


@dataclass(frozen=True)
class DesignSettings:
    """speed: the channel that gives the distance; blank finds one. offsets: readings at rest."""

    window: float = 1.0
    static: Mapping[str, float] = field(default_factory=dict)
    preparation: Preparation | None = None
    slope: float = DEFAULT_SLOPE
    speed: str = ""
    offsets: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class SummarisedRun:
    loads: RunLoads
    verdict: Verdict


Summarised = Outcome[Source, SummarisedRun]


def summarise_files(
    model: Model,
    sources: Sequence[Source],
    settings: DesignSettings,
    progress: Progress = silent,
    *,
    scheduler: str | None = None,
) -> list[Summarised]:
    """The runs are judged together too, which shows a change of the vehicle best."""
    work = partial(_summarise_file, model=model, settings=settings)
    outcomes = list(run_each(work, sources, scheduler=scheduler, progress=progress))
    done = {place: outcome.value for place, outcome in enumerate(outcomes) if outcome.value}
    verdicts = [run.verdict for run in done.values()]
    together = model.change_over(verdicts).applied(verdicts)
    for (place, run), verdict in zip(done.items(), together, strict=True):
        judged = SummarisedRun(run.loads.judged(verdict), verdict)
        outcomes[place] = replace(outcomes[place], value=judged)
    return outcomes


def planned_repeats(sources: Sequence[Source], repeats: Mapping[str, float]) -> dict[str, float]:
    """A source's name → its repeats, by default 1. The first pattern that matches a run decides."""
    for pattern, times in repeats.items():
        if not any(matches(source, pattern) for source in sources):
            names = listing([source.name for source in sources])
            raise WheelforceError(f'There is no run "{pattern}" to repeat; the runs are {names}.')
        check_repeats(times, pattern)
    return {s.name: next((n for p, n in repeats.items() if matches(s, p)), 1.0) for s in sources}


def _summarise_file(
    source: Source, *, model: Model, settings: DesignSettings, progress: Progress
) -> SummarisedRun:
    run = source.read(part(progress, 0.0, 0.2))
    estimate = model.estimate(
        run,
        settings.window,
        static=settings.static,
        offsets=settings.offsets,
        preparation=settings.preparation,
        progress=part(progress, 0.2, 0.6),
    )
    loads = summarise_loads(estimate, settings.slope, run, speed=settings.speed)
    return SummarisedRun(loads, estimate.verdict)
