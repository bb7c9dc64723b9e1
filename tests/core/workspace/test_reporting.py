import pytest

from core import WheelforceError
from core.evaluation.limits import Limits
from core.reports.settings import DEFAULT_SECTIONS, ReportSettings
from core.workspace import Workspace, reporting
from core.workspace.evidence import set_limits, set_repeats
from core.workspace.reporting import Choices
from core.workspace.storage.migrations import migrated
from tests.core.reports.rig import DETAILS, add_rig_campaign, add_runs, rig_run

SHORT = ReportSettings(sections=("repeat",))


@pytest.fixture
def workspace(tmp_path):
    with Workspace(tmp_path / "workspace") as opened:
        yield opened


@pytest.fixture
def model(workspace, tmp_path):
    return add_rig_campaign(workspace, tmp_path)


def run_id(workspace, model, name):
    return next(run.id for run in workspace.runs.all(model.campaign) if run.name == name)


def make(workspace, model, choices):
    job = workspace.jobs.wait(reporting.start_report(workspace, model.id, choices).id, timeout=300)
    assert job.state == "done", job.error
    return reporting.stored_report(workspace, model.id)


def test_a_report_says_how_its_runs_were_trimmed_and_estimated(workspace, model):
    high = run_id(workspace, model, "high")
    workspace.runs.trim(high, 2, 18)
    estimating = workspace.estimates.start(model.id, [high], window=2.0, static={"Fz": 7.0})
    fit = workspace.estimates.get(workspace.jobs.wait(estimating.id).outputs[0]).scores["Fz"].fit
    report = make(workspace, model, Choices(SHORT, only=(high,)))
    assert report.abstract.figures[2].value == f"{fit:.1f}"
    assert [name.rpartition(".")[2] for name in report.result.files] == [
        "html",
        "pdf",
        "pptx",
        "xlsx",
    ]
    page = workspace.results.file(report.result.id, report.result.files[0]).read_text("utf-8")
    for text in ("Trimmed to 2–18 s", ">2 s<", "Fz 7.000 kN", workspace.runs.get(high).sha256):
        assert text in page


def test_a_report_is_out_of_date_while_its_ground_differs(workspace, model, tmp_path):
    campaign, high = model.campaign, run_id(workspace, model, "high")
    assert not make(workspace, model, Choices(ReportSettings(sections=()))).outdated

    def estimate(window):
        workspace.jobs.wait(workspace.estimates.start(model.id, [high], window=window).id)

    for change, other, usual in (
        (lambda slope: set_limits(workspace, campaign, Limits(slope=slope)), 3.0, 5.0),
        (lambda repeats: set_repeats(workspace, campaign, {high: repeats}), 5.0, 1.0),
        (estimate, 0.0, 1.0),
        (lambda name: workspace.runs.rename(high, name), "other", "high"),
    ):
        change(other)
        assert reporting.stored_report(workspace, model.id).outdated
        change(usual)
        assert not reporting.stored_report(workspace, model.id).outdated
    add_runs(workspace, campaign, [rig_run("later", 12)], tmp_path)
    assert "Runs have been added" in reporting.stored_report(workspace, model.id).outdated


def test_a_report_is_out_of_date_when_a_run_comes_back_from_the_bin(workspace, model):
    entry = workspace.bin.delete([run_id(workspace, model, "high")])
    assert not make(workspace, model, Choices(ReportSettings(sections=()))).outdated
    workspace.bin.restore(entry.id)
    assert "Runs have been added" in reporting.stored_report(workspace, model.id).outdated


def test_sections_chosen_in_format_1_gain_the_design_loads():
    def sections(chosen):
        campaign = {"settings": {"report": {"settings": {"sections": list(chosen)}}}}
        return tuple(
            migrated([("campaign", campaign)], 1)[0][1]["settings"]["report"]["settings"][
                "sections"
            ]
        )

    assert sections(DETAILS) == DEFAULT_SECTIONS
    assert sections(["model"]) == (*DEFAULT_SECTIONS, "model")
    assert sections([]) == ()


def test_leaving_out_every_run_is_refused(workspace, model):
    ids = tuple(run.id for run in workspace.runs.all(model.campaign))
    with pytest.raises(WheelforceError, match="needs a run"):
        reporting.start_report(workspace, model.id, Choices(SHORT, without=ids))
