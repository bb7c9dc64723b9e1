"""A campaign's report: its choices, its logo and template, and its stored files."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace

from pydantic import TypeAdapter

from ..errors import WheelforceError
from ..evaluation.limits import Limits
from ..reports.document import KeyFigure, Tone
from ..reports.logo import read_logo
from ..reports.settings import LONGEST, ReportSettings
from ..reports.template import read_template
from .evidence import campaign_cycles, campaign_limits, campaign_repeats, state_estimates
from .parts import Parts
from .storage.names import digest
from .storage.records import Campaign, Job, Result, RunRecord

LOGO_FILE = "logo.png"
TEMPLATE_FILE = "template.pptx"


@dataclass(frozen=True)
class Choices:
    """only: the ids of the runs to report on; none means every run. without: those to leave out."""

    settings: ReportSettings
    only: tuple[str, ...] = ()
    without: tuple[str, ...] = ()


@dataclass(frozen=True)
class Abstract:
    """The first page of a stored report.

    runs: their ids. terms: stands for the settings of other pages that its figures rest on.
    """

    tone: Tone
    headline: str
    figures: tuple[KeyFigure, ...]
    runs: tuple[str, ...]
    terms: str


@dataclass(frozen=True)
class StoredReport:
    """outdated: why it should be made again, or nothing."""

    result: Result
    abstract: Abstract
    outdated: str


def report_choices(campaign: Campaign) -> Choices:
    """The last ones made; at first the defaults, under the campaign's name."""
    try:
        return TypeAdapter(Choices).validate_python(campaign.settings.get("report"))
    except ValueError:
        return Choices(ReportSettings(title=f"Wheel loads – {campaign.name}"[: LONGEST["title"]]))


def chosen_runs(workspace: Parts, campaign: str, choices: Choices) -> list[RunRecord]:
    runs = workspace.runs.all(campaign)
    only = [run for run in runs if run.id in choices.only]
    return [run for run in only or runs if run.id not in choices.without]


def stored_logo(workspace: Parts, campaign: str) -> Result | None:
    return workspace.results.lookup("logo", campaign, None)


def set_logo(workspace: Parts, campaign: str, content: bytes) -> None:
    image = read_logo(content, "The chosen file")
    with workspace.results.create("logo", campaign, None, name="Report logo") as draft:
        (draft.folder / LOGO_FILE).write_bytes(image)


def stored_template(workspace: Parts, campaign: str) -> Result | None:
    return workspace.results.lookup("template", campaign, None)


def set_template(workspace: Parts, campaign: str, content: bytes) -> None:
    deck = read_template(content, "The chosen file")
    with workspace.results.create("template", campaign, None, name="Slide template") as draft:
        (draft.folder / TEMPLATE_FILE).write_bytes(deck)


def start_report(workspace: Parts, model_id: str, choices: Choices) -> Job:
    """Keep the choices for next time, and make all three formats."""
    model = workspace.models.get(model_id)
    runs = chosen_runs(workspace, model.campaign, choices)
    if not runs:
        raise WheelforceError("A report needs a run; choose at least one.")
    workspace.campaigns.set_setting(model.campaign, "report", asdict(choices))
    simulated = choices.settings.simulated or workspace.campaigns.get(model.campaign).simulated
    logo = stored_logo(workspace, model.campaign)
    template = stored_template(workspace, model.campaign)
    parameters = {
        "model": model.id,
        "runs": [run.id for run in runs],
        "settings": asdict(replace(choices.settings, simulated=simulated)),
        "logo": logo and logo.id,
        "template": template and template.id,
    }
    return workspace.jobs.submit("report", model.campaign, f"Report on {model.name}", parameters)


def stored_report(workspace: Parts, model_id: str) -> StoredReport | None:
    """None also where it is damaged, so that the page offers to make it again."""
    campaign = workspace.campaigns.get(workspace.models.get(model_id).campaign)
    result = workspace.results.lookup("report", campaign.id, {"model": model_id})
    if result is None:
        return None
    try:
        abstract = TypeAdapter(Abstract).validate_python(workspace.results.data(result.id))
    except ValueError:
        return None
    outdated = workspace.results.outdated(result.id)
    if not outdated and abstract.terms != report_terms(workspace, model_id, abstract.runs):
        outdated = "The limits, the test schedule or an estimate's settings have changed since."
    wanted = chosen_runs(workspace, campaign.id, report_choices(campaign))
    if not outdated and any(run.id not in abstract.runs for run in wanted):
        outdated = "Runs have been added or chosen since."
    return StoredReport(result, abstract, outdated)


def estimate_settings(
    workspace: Parts, model_id: str, run_ids: Sequence[str]
) -> list[tuple[float, dict[str, float]]]:
    """Each run's window and static loads: as given for its estimate, its state or its model."""
    models, own = workspace.states.models_by_run(model_id), state_estimates(workspace, model_id)

    def settings(run: str) -> tuple[float, dict[str, float]]:
        static = dict(workspace.models.load(models[run].id if run in models else model_id).static)
        if run in models:
            static |= workspace.states.static_loads(workspace.runs.get(run), models[run])
        if run not in own:
            return 1.0, static
        return own[run].window, static | dict(own[run].given_static)

    return [settings(run) for run in run_ids]


def report_terms(workspace: Parts, model_id: str, run_ids: Sequence[str]) -> str:
    campaign = workspace.campaigns.get(workspace.models.get(model_id).campaign)
    limits = asdict(campaign_limits(campaign))
    # Reports of release 0.1.0 knew no such limit, and are not out of date for that.
    if limits["mean_error"] == Limits().mean_error:
        del limits["mean_error"]
    others = [
        (run, model.sha256)
        for run, model in workspace.states.models_by_run(model_id).items()
        if run in run_ids and model.id != model_id
    ]
    # Only where they are set, so that reports of release 0.1.0 stay current.
    states = [run.state for run in workspace.runs.all(campaign.id) if run.id in run_ids]
    grouping = [states] * (len(set(states)) > 1)
    grouping += [[repr(position) for position in campaign.positions.items()]] * bool(
        campaign.positions
    )
    return digest(
        limits,
        campaign_cycles(campaign),
        campaign_repeats(campaign, run_ids),
        estimate_settings(workspace, model_id, run_ids),
        *others,
        *grouping,
    )
