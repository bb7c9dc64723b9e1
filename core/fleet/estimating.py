"""Estimating many runs from file to file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from ..errors import WheelforceError
from ..estimation.adaptation.noticing.change import Change
from ..estimation.estimate import Verdict
from ..estimation.model import Model
from ..evaluation.durability.figures import RunDurability, assess_run
from ..evaluation.scores import DEFAULT_SLOPE
from ..evaluation.summary_table import SUMMARY_FILE, SummaryRow, score_caveats, write_summary
from ..export import POSTERIOR_ENDING, estimate_paths, write_estimate
from ..export.channels import CHANNEL_LIST, Export
from ..export.shaping import profiled
from ..files import whole_file
from ..formats.names import distinct
from ..progress import Progress, part, silent
from ..signals.findings import Finding, told
from ..signals.preparation import Preparation
from .executor import Outcome, run_each
from .receipts import earlier_outputs, receipt
from .sources import Source, protect_inputs
from .steps import unused_steps

_JOB = "estimate"


@dataclass(frozen=True)
class EstimateSettings:
    """model_hash: of the model's file.

    beside: write the run's own channels after the loads.
    correct: apply the sensor correction that the verdict proposes, if there is one.
    export: the channels that a profile asks for, in place of the default ones.
    """

    model_hash: str
    format: str = "csv"
    window: float = 1.0
    static: Mapping[str, float] = field(default_factory=dict)
    preparation: Preparation | None = None
    beside: bool = False
    correct: bool = False
    slope: float = DEFAULT_SLOPE
    export: Export | None = None
    offsets: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class EstimatedRun:
    """All that a worker returns of a run: figures, and no samples.

    remarks: on the steps that were taken. of_file: findings about the file that was written.
    skipped: an earlier command has done the work.
    """

    figures: RunDurability
    verdict: Verdict
    remarks: tuple[str, ...]
    of_file: tuple[Finding, ...]
    skipped: bool = False

    @property
    def findings(self) -> tuple[str, ...]:
        """One line for each kind."""
        return self._told(every=False)

    @property
    def all_findings(self) -> tuple[str, ...]:
        return self._told(every=True)

    @property
    def correctable(self) -> bool:
        """Whether a sensor correction was proposed and not applied."""
        return self.verdict.correction is not None

    def _told(self, every: bool) -> tuple[str, ...]:
        found = told((*self.verdict.findings, *self.of_file), every)
        return (*self.remarks, *found, *score_caveats(self.figures))


Estimated = Outcome[Source, EstimatedRun]


def estimate_files(
    model: Model,
    sources: Sequence[Source],
    folder: Path,
    settings: EstimateSettings,
    *,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> list[Estimated]:
    """Write each run's estimate to `folder`, which is absolute, unless it is there already."""
    pairs = [estimate_paths(folder, source.name, settings.format) for source in sources]
    outputs = [path for pair in pairs for path in pair]
    inputs = [path for source in sources for path in source.paths]
    protect_inputs([*outputs, folder / SUMMARY_FILE, folder / CHANNEL_LIST], inputs)
    taken = {SUMMARY_FILE, CHANNEL_LIST}
    for path in outputs:
        if distinct(path.name, taken) != path.name:
            raise WheelforceError(f"Two results would be named {path.name}; rename that run.")
    # Loads never exist without their posterior, so a file that does may be a measurement.
    lone = [loads for loads, posterior in pairs if loads.exists() and not posterior.exists()]
    if lone and (foreign := set(lone) - set(own_files(folder))):
        raise WheelforceError(
            f"{min(foreign)} is no earlier result and would be overwritten; "
            "delete it, or choose another place with -o."
        )
    folder.mkdir(parents=True, exist_ok=True)
    work = partial(_estimate_file, model=model, folder=folder, settings=settings)
    return list(run_each(work, sources, scheduler=scheduler, progress=progress))


def graded_together(model: Model, outcomes: Sequence[Estimated]) -> tuple[list[Estimated], Change]:
    """The outcomes with what all runs show of the vehicle, and that change."""
    done = {place: outcome.value for place, outcome in enumerate(outcomes) if outcome.value}
    alone = [run.verdict for run in done.values()]
    change, graded = model.change_over(alone), list(outcomes)
    for (place, run), verdict in zip(done.items(), change.applied(alone), strict=True):
        loads = {
            target: replace(load, verdict=verdict.loads.get(target, load.verdict))
            for target, load in run.figures.loads.items()
        }
        figures = replace(run.figures, status=verdict.status, loads=loads)
        graded[place] = replace(
            outcomes[place], value=replace(run, figures=figures, verdict=verdict)
        )
    return graded, change


def own_files(folder: Path) -> list[Path]:
    """What earlier estimates left in `folder`: no runs, even if the runs lie around them."""
    return [folder / SUMMARY_FILE, *earlier_outputs(folder, _JOB)]


def leftovers(outcomes: Sequence[Estimated], folder: Path, format: str) -> list[Path]:
    """The load files in `folder` that earlier commands wrote, and this one has not vouched for."""
    current = {estimate_paths(folder, o.item.name, format)[0] for o in outcomes if o.value}
    written = set(earlier_outputs(folder, _JOB)) - current
    return sorted(path for path in written if not path.name.endswith(POSTERIOR_ENDING))


def sum_up(outcomes: Sequence[Estimated], folder: Path, slope: float) -> None:
    """Write the summary table, with the runs that failed too."""
    rows = []
    for outcome in outcomes:
        source, run = outcome.item, outcome.value
        figures, findings = (run.figures, run.findings) if run else (None, (str(outcome.error),))
        rows.append(SummaryRow(source.name, str(source.origin), figures, findings))
    write_summary(rows, folder / SUMMARY_FILE, slope)


def list_channels(folder: Path, export: Export | None) -> None:
    """Write a profile's channel list. Without a profile, an earlier list would be wrong."""
    if export is None:
        (folder / CHANNEL_LIST).unlink(missing_ok=True)
        return
    with whole_file(folder / CHANNEL_LIST) as temporary:
        temporary.write_bytes(export.channel_list().csv())


def _estimate_file(
    source: Source, *, model: Model, folder: Path, settings: EstimateSettings, progress: Progress
) -> EstimatedRun:
    note = receipt(folder, f"{_JOB}/{settings.format}", source, settings, EstimatedRun)
    if earlier := note.recall():
        return replace(earlier, skipped=True)
    run = source.read(part(progress, 0.0, 0.2))
    estimate_with = partial(
        model.estimate,
        run,
        settings.window,
        static=settings.static,
        offsets=settings.offsets,
        progress=part(progress, 0.2, 0.5),
    )
    estimate = estimate_with(preparation=settings.preparation)
    corrected, written = list[str](), list[Finding]()
    if settings.correct and (correction := estimate.verdict.correction):
        estimate = estimate_with(preparation=correction.preparation)
        corrected.append(f"Correction applied: {correction.description}")
    file = profiled(estimate, settings.export, settings.slope)
    figures = assess_run(file.loads, settings.slope)
    outputs = write_estimate(
        estimate,
        folder,
        source.name,
        settings.format,
        run if settings.beside else None,
        profiled=file.run,
        progress=part(progress, 0.6, 1.0),
        notify=written.append,
    )
    unused = unused_steps(settings.preparation or Preparation(), run)
    of_file = (*file.findings, *written)
    result = EstimatedRun(figures, estimate.verdict, (*corrected, *unused), of_file)
    note.keep(result, outputs)
    return result
