import pytest
from PIL import Image
from pptx import Presentation
from pptx.util import Inches
from pypdf import PdfReader

from core.evaluation.limits import Limits
from core.reports.renderers import write_reports
from core.reports.settings import DEFAULT_SECTIONS
from core.workspace.evidence import set_limits
from tests.core.reports.rig import (
    add_rig_campaign,
    company_template,
    rig_model,
    rig_report,
    rig_run,
)
from tests.pages.browser import click, key_number, open_page, pick

expect = pytest.importorskip("playwright.sync_api").expect


def choose_file(page, path):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Choose a file").first.click()
    chooser.value.set_files(path)
    expect(page.get_by_role("button", name=path.name)).to_be_visible()


def test_one_click_gives_a_preview_and_three_files(page, dashboard, tmp_path):
    model = add_rig_campaign(dashboard.workspace, tmp_path)
    Image.new("RGB", (30, 10), "red").save(tmp_path / "logo.png")
    open_page(page, dashboard, "report")
    page.get_by_label("Title").fill("Rig <i>1</i> 报告")
    page.get_by_label("Notes").fill("Wet\ntrack")
    page.get_by_role("checkbox", name="Evidence").uncheck()
    page.get_by_role("checkbox", name="Appendix").check()
    pick(page, "Leave out", "true")
    choose_file(page, tmp_path / "logo.png")
    company_template(tmp_path / "company.potx")
    choose_file(page, tmp_path / "company.potx")
    click(page, "Make the report")

    assert float(key_number(page, "FIT")) == pytest.approx(80, abs=0.11)
    preview = page.frame_locator("iframe")
    expect(preview.locator("h1")).to_have_text("Rig <i>1</i> 报告")
    expect(preview.get_by_alt_text("Logo")).to_be_attached()
    expect(preview.locator("h2")).to_have_count(4)
    labels = {
        ".html": "Interactive HTML",
        ".xlsx": "Workbook",
        ".pptx": "PowerPoint",
        ".pdf": "PDF",
    }
    for suffix, label in labels.items():
        with page.expect_download() as download:
            page.get_by_role("link", name=label, exact=True).click()
        assert download.value.suggested_filename.endswith(suffix)
        if suffix == ".pptx":
            assert Presentation(download.value.path()).slide_width == Inches(10)
    assert "Wet\ntrack" in PdfReader(download.value.path()).pages[0].extract_text()

    set_limits(dashboard.workspace, model.campaign, Limits(rms_error=30))
    open_page(page, dashboard, "report")
    expect(page.get_by_text("This report is out of date.")).to_be_visible()
    expect(page.get_by_label("Title", exact=True)).to_have_value("Rig <i>1</i> 报告")
    expect(page.get_by_role("checkbox", name="Evidence")).not_to_be_checked()


def test_a_logo_that_is_no_image_is_refused_and_the_form_kept(page, dashboard, tmp_path):
    add_rig_campaign(dashboard.workspace, tmp_path)
    open_page(page, dashboard, "report")
    page.get_by_label("Author").fill("Lab")
    choose_file(page, tmp_path / "high.csv")
    click(page, "Make the report")
    expect(page.get_by_text("is not an image that can be read")).to_be_visible()
    expect(page.get_by_label("Author")).to_have_value("Lab")


def test_the_html_report_is_interactive_and_makes_no_request(page, tmp_path):
    names = ("body", "wheel", "$F$ <b>%{x}", "My")
    conditions = ("</script><img src=x>", "碎石 &amp;")
    runs = [rig_run(f"r{gain}", 10, gain=gain, names=names) for gain in (1.5, 1.0, 1.1, 1.2)]
    sections = (*DEFAULT_SECTIONS, "appendix")
    report, path = (
        rig_report(runs, rig_model(conditions, names), sections=sections),
        tmp_path / "report.html",
    )
    write_reports(report, [path])
    requests, notes = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda note: notes.append(note.text))
    page.route("http://127.0.0.1/report", lambda route: route.fulfill(path=path))
    page.goto("http://127.0.0.1/report")
    page.wait_for_selector("body[data-drawn]")
    assert (requests, notes) == (["http://127.0.0.1/report"], [])
    expect(page.locator(".js-plotly-plot")).to_have_count(len(list(report.charts())))

    timeline = page.get_by_role("figure", name="Most damaging run")
    assert set(conditions) <= set(timeline.locator(".legendtext").all_text_contents())
    assert timeline.locator(".ytitle").text_content() == f"{names[2]} [kN]"
    timeline.locator(".nsewdrag").first.hover(position={"x": 100, "y": 50})
    page.mouse.down()
    timeline.locator(".nsewdrag").first.hover(position={"x": 200, "y": 50}, force=True)
    page.mouse.up()
    expect(timeline.locator(".xtick").first).not_to_have_text("0")
    start, stop = timeline.evaluate("chart => chart.layout.xaxis.range")
    assert 0 < start < stop < 20
    assert timeline.evaluate("chart => chart.layout.yaxis3.anchor") == "x"

    table = page.locator("article", has=page.get_by_text("Every run", exact=True)).locator("table")
    table.get_by_role("button", name="FIT").click()
    assert table.locator("td:first-child").all_text_contents() == ["r1.5", "r1.2", "r1.1", "r1.0"]
