"""Make a model's report in all three formats, and its workbook."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from functools import partial

from pydantic import TypeAdapter

from ...errors import WheelforceError
from ...estimation.estimate import Estimate
from ...export import safe_stem
from ...files import file_hash
from ...palette import condition_colours
from ...progress import Progress, part
from ...reports.brief import Brief, Entry, NamedModel
from ...reports.describing import describe
from ...reports.logo import read_logo
from ...reports.renderers import SUFFIXES, write_reports
from ...reports.settings import ReportSettings
from ...reports.study import make_study
from ...reports.template import read_template
from ...signals.run import Run
from ..evidence import campaign_cycles, campaign_limits, campaign_repeats, current_estimates
from ..parts import Parts
from ..reporting import LOGO_FILE, TEMPLATE_FILE, Abstract, estimate_settings, report_terms
from ..storage.records import Job, RunRecord

_LONGEST_STEM = 60


def work(workspace: Parts, job: Job, progress: Progress) -> list[str]:
    asked = job.parameters
    model_id = asked["model"]
    ids = tuple(run for run in asked["runs"] if workspace.runs.find(run))
    settings = TypeAdapter(ReportSettings).validate_python(asked["settings"])
    if workspace.results.find(asked["logo"]):
        logo = workspace.results.file(asked["logo"], LOGO_FILE)
        settings = replace(settings, logo=read_logo(logo.read_bytes(), "The stored logo"))
    if workspace.results.find(asked.get("template")):
        template = workspace.results.file(asked["template"], TEMPLATE_FILE)
        settings = replace(settings, template=read_template(template.read_bytes(), "The template"))
    key, sources = {"model": model_id}, [model_id, *ids]
    with workspace.results.create("report", job.campaign, key, sources, "Report") as draft:
        terms = report_terms(workspace, model_id, ids)
        brief = _brief(workspace, model_id, [workspace.runs.get(run) for run in ids])
        study = make_study(brief, "comparison" in settings.sections, part(progress, 0.0, 0.35))
        report = describe(study, settings, part(progress, 0.35, 0.4))
        stem = safe_stem(report.title[:_LONGEST_STEM])
        paths = [draft.folder / f"{stem}{suffix}" for suffix in SUFFIXES]
        warnings = write_reports(report, paths, part(progress, 0.4, 1.0))
        first = report.summary
        draft.data = asdict(Abstract(first.tone, first.headline, first.figures, ids, terms))
    for outcome in study.left_out:
        workspace.jobs.note(job.id, str(outcome.error), "error")
    for warning in warnings:
        workspace.jobs.note(job.id, warning)
    return [draft.id]


def _brief(workspace: Parts, model_id: str, runs: Sequence[RunRecord]) -> Brief:
    record, model = workspace.models.get(model_id), workspace.models.load(model_id)
    campaign, ids = workspace.campaigns.get(record.campaign), [run.id for run in runs]
    # A stored estimate is the very one that the pages show.
    stored = {estimate.run: estimate.id for estimate in current_estimates(workspace, model_id)}
    serving = {run: own.id for run, own in workspace.states.models_by_run(model_id).items()}

    def estimate(run_id: str, window: float, static: dict[str, float], run: Run) -> Estimate:
        if run_id in stored:
            with suppress(WheelforceError):
                return workspace.estimates.load(stored[run_id])
        own = workspace.models.load(serving[run_id])
        zeros = workspace.runs.get(run_id).zeros_of(own.inputs)
        return own.estimate(run, window, static=static, offsets=zeros)

    def offline() -> Iterator[Run]:
        for run in workspace.models.offline_runs(model_id) or workspace.runs.all(campaign.id):
            with suppress(WheelforceError):
                yield workspace.runs.load(run.id, model_id)

    def named(own_id: str) -> NamedModel:
        own = workspace.models.get(own_id)
        return NamedModel(workspace.models.load(own_id), own.name, own.sha256)

    conditions = workspace.campaigns.conditions(campaign.id)
    settings, repeats = estimate_settings(workspace, model_id, ids), campaign_repeats(campaign, ids)
    entries = [
        Entry(
            name=run.name,
            run=partial(workspace.runs.load, run.id, serving[run.id]),
            estimate=partial(estimate, run.id, window, static),
            files=partial(_hashes, workspace, run),
            category=run.category,
            steps=_steps(workspace, run, serving[run.id]),
            repeats=times,
            state=run.state,
        )
        for run, (window, static), times in zip(runs, settings, repeats, strict=True)
    ]
    return Brief(
        model=model,
        model_name=record.name,
        model_sha256=record.sha256,
        entries=entries,
        offline=offline,
        limits=campaign_limits(campaign),
        cycles=campaign_cycles(campaign),
        state_models={
            run.state: named(serving[run.id]) for run in runs if serving[run.id] != model_id
        },
        layout=workspace.corners.layout(campaign.id),
        colours=condition_colours([*conditions, *model.conditions]),
    )


def _hashes(workspace: Parts, run: RunRecord) -> dict[str, str]:
    if len(run.files) == 1:
        return {run.file_name: run.sha256}
    return {path.name: file_hash(path) for path in workspace.runs.originals(run.id)}


def _steps(workspace: Parts, run: RunRecord, model_id: str) -> tuple[str, ...]:
    trim = [f"Trimmed to {run.trim[0]:.8g}–{run.trim[1]:.8g} s"] if run.trim else []
    corrections = [f"Corrected: {correction.description}" for correction in run.corrections]
    before = workspace.runs.source(run.id, model_id).preparation.described
    return (*trim, *corrections, *(f"{label}: {text}" for label, text in before.items()))
