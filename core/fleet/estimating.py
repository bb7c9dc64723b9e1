"""Estimating many runs from file to file, and the table that sums them up."""

import csv
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from ..errors import WheelforceError
from ..estimation.model import Model
from ..evaluation.durability import RunDurability, assess_run
from ..evaluation.scores import DEFAULT_SLOPE
from ..export import estimate_paths, write_estimate
from ..files import whole_file
from ..formats import text_cell
from ..formats.names import distinct
from ..progress import Progress, part, silent
from ..signals.findings import Finding
from ..signals.preparation import Preparation
from .executor import Outcome, run_each
from .receipts import earlier_outputs, receipt
from .sources import Source, protect_inputs

_JOB = "estimate"
_SUMMARY = "wheelforce-summary.csv"


@dataclass(frozen=True)
class EstimateSettings:
    """model_hash: of the model's file.

    beside: write the run's own channels after the loads.
    correct: apply the sensor correction that the verdict proposes, if there is one.
    """

    model_hash: str
    format: str = "csv"
    window: float = 1.0
    static: Mapping[str, float] = field(default_factory=dict)
    preparation: Preparation | None = None
    beside: bool = False
    correct: bool = False
    slope: float = DEFAULT_SLOPE


@dataclass(frozen=True)
class EstimatedRun:
    """All that a worker returns of a run: figures, and no samples.

    correctable: a sensor correction was proposed and not applied.
    skipped: an earlier command has done the work.
    """

    figures: RunDurability
    findings: tuple[str, ...]
    correctable: bool
    skipped: bool = False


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
    outputs = [path for s in sources for path in estimate_paths(folder, s.name, settings.format)]
    inputs = [path for source in sources for path in source.paths]
    protect_inputs([*outputs, summary_path(folder)], inputs)
    taken = {_SUMMARY}
    for path in outputs:
        if distinct(path.name, taken) != path.name:
            raise WheelforceError(f"Two results would be named {path.name}; rename that run.")
    folder.mkdir(parents=True, exist_ok=True)
    work = partial(_estimate_file, model=model, folder=folder, settings=settings)
    return list(run_each(work, sources, scheduler=scheduler, progress=progress))


def own_files(folder: Path) -> list[Path]:
    """What earlier estimates left in `folder`: no runs, even if the runs lie around them."""
    return [summary_path(folder), *earlier_outputs(folder, _JOB)]


def summary_path(folder: Path) -> Path:
    return folder / _SUMMARY


def write_summary(outcomes: Sequence[Estimated], model: Model, folder: Path, slope: float) -> None:
    """A row per run, failed ones too, in full precision."""
    header = ["run", "file", "status", "duration [s]"]
    for target in model.targets:
        unit = f" [{model.units[target]}^{slope:g}]" if model.units[target] else ""
        header += [f"{target} damage{unit}", f"{target} FIT", f"{target} damage ratio"]
    with (
        whole_file(summary_path(folder)) as temporary,
        temporary.open("w", encoding="utf-8-sig", errors="replace", newline="") as file,
    ):
        table = csv.writer(file)
        table.writerow(map(text_cell, [*header, "findings"]))
        for outcome in outcomes:
            names = text_cell(outcome.item.name), text_cell(str(outcome.item.origin))
            if outcome.value is None:
                blanks = [""] * (len(header) - 3)
                table.writerow([*names, "failed", *blanks, text_cell(str(outcome.error))])
            else:
                findings = text_cell(" ".join(outcome.value.findings))
                table.writerow([*names, *_cells(outcome.value.figures), findings])


def _cells(figures: RunDurability) -> Iterator[object]:
    yield from (figures.status, figures.duration)
    for load in figures.loads.values():
        yield load.estimated.damage
        yield from (load.score.fit, load.score.damage_ratio) if load.score else (None, None)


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
        progress=part(progress, 0.2, 0.5),
    )
    estimate = estimate_with(preparation=settings.preparation)
    corrected, written = list[str](), list[Finding]()
    if settings.correct and (correction := estimate.verdict.correction):
        estimate = estimate_with(preparation=correction.preparation)
        corrected.append(f"Correction applied: {correction.description}")
    figures = assess_run(estimate, settings.slope)
    outputs = write_estimate(
        estimate,
        folder,
        source.name,
        settings.format,
        run if settings.beside else None,
        progress=part(progress, 0.6, 1.0),
        notify=written.append,
    )
    findings = (*corrected, *map(str, (*estimate.findings, *written)))
    result = EstimatedRun(figures, findings, estimate.verdict.correction is not None)
    note.keep(result, outputs)
    return result
