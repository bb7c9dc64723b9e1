import threading

from playwright.sync_api import expect

from app import create_app
from core.charts.plotly.encoding import plain
from core.palette import ACCENT, ACCENT_ON_DARK
from core.workspace.storage.records import FitSettings
from core.workspace.tasks import fit as fit_task
from server.running import Server
from server.settings import Settings
from tests.pages.browser import click, open_page, pick, settle, upload
from tests.pages.small_campaign import add_fitted, add_runs, finish, samples, write

MARKUP = "<img src=x>&amp;<b>%{y}$a$"
PAGES = ("Runs", "Signals", "Model", "Estimate", "Jobs", "Bin")


def from_menu(page, item):
    click(page, "Campaign")
    click(page, item, "menuitem")


def test_a_campaign_is_renamed_archived_deleted_and_brought_back(page, dashboard, tmp_path):
    campaigns = dashboard.workspace.campaigns
    add_runs(dashboard.workspace, [write(tmp_path / "lap.csv", samples(1))])
    open_page(page, dashboard, "runs")

    from_menu(page, "Rename…")
    page.get_by_role("textbox", name="Name").fill("Van")
    page.keyboard.press("Enter")
    expect(page).to_have_title("Runs · Van · Wheelforce")
    with page.expect_download() as download:
        from_menu(page, "Export as an archive")
    download.value.save_as(tmp_path / "van.wfc")

    from_menu(page, "Delete")
    click(page, "Cancel")
    assert len(campaigns.all()) == 1
    from_menu(page, "Delete")
    click(page, "Delete")
    upload(page, "Import an archive", tmp_path / "van.wfc")
    expect(page.get_by_role("link", name="lap", exact=True)).to_be_visible()

    click(page, "Bin", "link")
    click(page, "Restore")
    assert len(campaigns.all()) == 2
    expect(page.get_by_text("The bin is empty")).to_be_visible()


def test_the_open_campaign_stays_when_somebody_adds_another(page, dashboard):
    campaigns = dashboard.workspace.campaigns
    campaigns.create("Mine")
    open_page(page, dashboard, "runs")
    theirs = campaigns.create("Theirs")
    page.reload()
    expect(page).to_have_title("Runs · Mine · Wheelforce")
    settle(page)
    pick(page, "Open campaign", "Theirs")
    dashboard.workspace.bin.delete([theirs.id])
    expect(page.get_by_text("That campaign is no longer here")).to_be_visible()


def test_a_job_shows_its_progress_is_cancelled_and_runs_again(
    page, dashboard, tmp_path, monkeypatch
):
    workspace, released, work = dashboard.workspace, threading.Event(), fit_task.work

    def held(workspace, job, progress):
        while not released.wait(0.05):
            progress(0.4, "Held for the test")
        return work(workspace, job, progress)

    monkeypatch.setattr(fit_task, "work", held)
    campaign, runs = add_runs(workspace, [write(tmp_path / "lap.csv", samples(1))])
    open_page(page, dashboard, "model")
    workspace.models.fit(campaign, FitSettings((runs["lap"],), ("Fz",), method="paper"))
    expect(page.get_by_text("Held for the test")).to_be_visible()
    expect(page.locator("progress")).to_have_attribute("value", "0.4")

    click(page, "Jobs 1", "link")
    click(page, "Cancel")
    expect(page.get_by_text("was cancelled")).to_be_visible()
    released.set()
    click(page, "Run again")
    click(page, "Model", "link")
    expect(page.get_by_text("Ready to estimate")).to_be_visible()


def test_a_failed_import_is_dismissed_on_the_jobs_page(page, dashboard, tmp_path):
    workspace = dashboard.workspace
    (tmp_path / "broken.rsp").write_bytes(b"\1\2\3")
    campaign = workspace.campaigns.create("Van")
    job = workspace.jobs.wait(
        workspace.uploads.add_files(campaign.id, [tmp_path / "broken.rsp"]).id
    )
    open_page(page, dashboard, "jobs")
    expect(page.locator("#page").get_by_text(job.error)).to_have_count(1)
    click(page, "Dismiss")
    assert not workspace.jobs.all()


def test_names_full_of_markup_stay_text_on_every_page(page, dashboard, tmp_path):
    workspace = dashboard.workspace
    _, runs = add_fitted(workspace, tmp_path, lap=samples(3))
    campaign = workspace.campaigns.default().id
    workspace.campaigns.rename(campaign, MARKUP)
    workspace.campaigns.update(campaign, aliases={"Fz": MARKUP, "Acc": "<a href=x>車</a>"})
    workspace.runs.update(runs["soft"], name=MARKUP, condition=MARKUP, category=MARKUP)
    settings = FitSettings((runs["soft"], runs["stiff"]), (MARKUP,), method="paper", order=8)
    [model] = finish(workspace, workspace.models.fit(campaign, settings, MARKUP))
    finish(workspace, workspace.estimates.start(model, [runs["lap"]]))

    open_page(page, dashboard, "runs", run=runs["lap"])
    for name in PAGES:
        click(page, name, "link")
        expect(page.locator("#page :is(img, b, .note.bad), #page svg a")).to_have_count(0)
        if name in ("Signals", "Model", "Estimate"):
            expect(page.locator(".figure").first).to_contain_text(MARKUP[:10])
    assert not set("<>") & set(plain(MARKUP)) and "%{" not in plain(MARKUP)


def test_the_theme_switches_figures_too_and_is_remembered(page, dashboard, tmp_path):
    add_fitted(dashboard.workspace, tmp_path, lap=samples(3))
    open_page(page, dashboard, "estimate")
    estimated = page.locator("#timeline .scatterlayer .js-line").nth(1)
    expect(estimated).to_have_css("stroke", rgb(ACCENT))
    click(page, "Light or dark")
    page.reload()
    expect(estimated).to_have_css("stroke", rgb(ACCENT_ON_DARK))


def rgb(colour):
    return "rgb({}, {}, {})".format(*bytes.fromhex(colour[1:]))


def test_a_viewer_looks_at_everything_and_is_offered_no_change(page, dashboard, tmp_path):
    workspace, token = dashboard.workspace, "viewer-" * 4
    _, runs = add_fitted(workspace, tmp_path, lap=samples(3))
    workspace.bin.delete([runs["soft"]])
    app = create_app(workspace, Settings(sign_in=True, viewer_token=token))
    with Server(app) as server:
        page.goto(f"{server.url}sign-in#token={token}")
        expect(page.get_by_text("Read only")).to_be_visible()
        settle(page)
        click(page, "lap", "link")
        writes = "button[data-action]:enabled, [type=submit]:enabled, [data-upload-pick], .editable"
        for name in PAGES:
            click(page, name, "link")
            expect(page.locator(writes)).to_have_count(0)
        click(page, "Signals", "link")
        pick(page, "Run", "stiff")
        assert runs["stiff"] in page.url
        page.close()
