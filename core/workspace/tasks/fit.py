"""Fit a model. Each run's summary is kept, so that the next fit need not read its samples."""

from contextlib import suppress
from dataclasses import asdict, replace
from functools import partial

from pydantic import TypeAdapter

from ...errors import WheelforceError
from ...estimation.fitting import fit_summaries
from ...estimation.offline.plan import Plan
from ...estimation.offline.summary import RunSummary, summarise_run
from ...estimation.storage.offline_layout import load_summary, save_summary
from ...fleet.executor import run_each
from ...progress import Progress, part
from ...signals.preparation import Preparation
from ...version import __version__
from ..models import MODEL_FILE, SUMS
from ..parts import Parts
from ..runs import RunSource
from ..states import fitted_conditions
from ..storage import stamps
from ..storage.names import digest
from ..storage.records import FitSettings, Job, ModelRecord

_SUMMARIES_KEPT = 8


def work(workspace: Parts, job: Job, progress: Progress) -> list[str]:
    settings = TypeAdapter(FitSettings).validate_python(job.parameters["settings"])
    name, replaces = job.parameters["name"], job.parameters["model"]
    return [fit_model(workspace, job.campaign, settings, name, progress, replaces).id]


def fit_model(
    workspace: Parts,
    campaign: str,
    settings: FitSettings,
    name: str,
    progress: Progress,
    replaces: str | None = None,
) -> ModelRecord:
    with workspace.catalogue.lock:
        basis = stamps.basis(workspace.catalogue, settings.runs, ModelRecord)
        plan = workspace.models.plan(campaign, settings)
        # The plan holds the campaign's steps, so that they are stored with the model.
        sources = [replace(workspace.runs.source(run), preparation=Preparation()) for run in basis]
    conditions = fitted_conditions([source.record for source in sources])
    sources = [
        replace(source, record=replace(source.record, condition=conditions[source.record.id]))
        for source in sources
    ]
    outcomes = run_each(
        partial(summary_of, plan=plan),
        sources,
        scheduler=workspace.scheduler,
        progress=lambda share, run: progress(0.3 * share, f"Summing {run}"),
    )
    summaries = [outcome.result() for outcome in outcomes]
    model = fit_summaries(summaries, plan, part(progress, 0.3, 0.95))
    with workspace.catalogue.new_folder() as folder:
        model.save(folder / MODEL_FILE)
        progress(1.0, "Storing the model")
        return workspace.models.store(
            model,
            folder,
            replaces,
            campaign=campaign,
            name=name,
            settings=settings,
            basis=basis,
            fitted=tuple(one for source in sources for one in source.record.excerpts),
        )


def summary_of(source: RunSource, plan: Plan, progress: Progress) -> RunSummary:
    """A stored summary that serves the plan, or else a new one."""
    run, folder = source.record, source.folder / SUMS
    corrections = [asdict(correction.preparation) for correction in run.corrections]
    samples = digest(__version__, run.trim, corrections)
    for path in folder.glob(f"{samples}-*"):
        with suppress(WheelforceError, OSError):
            stored = load_summary(path)
            if stored.serves(plan):
                return replace(stored.labelled(run.name, run.condition), label=run.name)
    summary = summarise_run(source.load(), plan)
    with suppress(WheelforceError, OSError):  # A fit does not fail for want of a short cut.
        folder.mkdir(exist_ok=True)
        save_summary(summary, folder / f"{samples}-{digest(asdict(plan))}")
        for old in sorted(folder.iterdir(), key=lambda p: -p.stat().st_mtime)[_SUMMARIES_KEPT:]:
            old.unlink()
    return summary
