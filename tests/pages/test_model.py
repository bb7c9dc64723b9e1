import pytest
from playwright.sync_api import expect

from tests.pages.browser import cell, click, key_number, open_page, pick, settle, traces, upload
from tests.pages.small_campaign import add_fitted, add_runs, samples, write


def test_the_form_fits_with_the_users_settings(page, dashboard, tmp_path):
    workspace = dashboard.workspace
    gains = {"soft, wet": 1.0, "stiff": 3.0}
    paths = [write(tmp_path / f"{name}.csv", samples(round(g), g)) for name, g in gains.items()]
    add_runs(workspace, paths)

    open_page(page, dashboard, "model", method="paper")
    page.get_by_text("Expert settings").click()
    page.get_by_label("Order", exact=True).fill("2.5")
    page.get_by_label("Order", exact=True).blur()
    settle(page)
    click(page, "Fit")
    expect(page.locator("#notices")).to_contain_text("must be a whole number")
    page.get_by_role("textbox", name="Name", exact=True).fill("Mine")
    for label, text in {"Order": "8", "Band up to [Hz]": "60", "stiff": "3"}.items():
        page.get_by_label(label, exact=True).fill(text)
        page.get_by_label(label, exact=True).blur()
        settle(page)
    click(page, "Fit")

    [record] = workspace.models.all()
    assert (record.name, record.order, record.preparation.band) == ("Mine", 8, (None, 60))
    expect(cell(page, "stiff", "prior")).to_have_text("75 %")
    expect(page.locator(".facts")).to_contain_text("60 Hz")
    assert float(key_number(page, "Held-out FIT")) > 95
    assert key_number(page, "Told apart") == "100 %"

    click(page, "Use")
    first, second = workspace.models.all()
    assert {first.auxiliary, second.auxiliary} == {"Acc", "Defl"}
    assert second.id in page.url


def test_the_response_is_the_known_gain(page, dashboard, tmp_path):
    add_fitted(dashboard.workspace, tmp_path)
    open_page(page, dashboard, "model")
    pick(page, "From the input", "Defl")
    assert traces(page, "response")[0]["y"] == pytest.approx([0.05] * 512, rel=0.05)


def test_each_kind_of_advice_is_worked_out_and_can_be_taken(page, dashboard, tmp_path):
    workspace = dashboard.workspace
    _, runs = add_fitted(workspace, tmp_path, medium=samples(3, 2.0), hard=samples(4, 4.0))
    open_page(page, dashboard, "model", tab="advice")
    for _ in range(3):
        click(page, "Work it out")
    page.get_by_label("How many").fill("2")
    click(page, "Propose")

    assert min(traces(page, "advice-sensors")[0]["x"]) > 5
    assert min(traces(page, "advice-order")[0]["y"]) > 95
    assert traces(page, "advice-conditions")[0]["x"] == [1, 2]
    expect(page.get_by_text("No held-out window is taken for another")).to_be_visible()
    click(page, "Use these", "link")
    expect(page.get_by_text("2 conditions: each gets its own model")).to_be_visible()

    workspace.runs.trim(runs["soft"], 0, 8)
    click(page, "Result", "link")
    expect(page.get_by_text("Out of date")).to_be_visible()
    click(page, "Fit it again")
    expect(page.get_by_text("Out of date")).to_have_count(0)


def test_a_model_file_travels_to_another_campaign(page, dashboard, tmp_path):
    add_fitted(dashboard.workspace, tmp_path)
    open_page(page, dashboard, "model")
    with page.expect_download() as download:
        click(page, "Model file", "link")
    download.value.save_as(tmp_path / "sent.wfm")

    campaign, _ = add_runs(dashboard.workspace, [write(tmp_path / "road.csv", samples(5)[:, :2])])
    open_page(page, dashboard, "model", campaign=campaign)
    upload(page, "Upload a model", tmp_path / "sent.wfm")
    click(page, "Estimate", "link")
    click(page, "Estimate all runs")
    expect(page.get_by_text("With no transducer there are no scores")).to_be_visible()
    assert "Measured" not in [trace["name"] for trace in traces(page, "timeline")]


def test_a_damaged_model_can_be_fitted_again(page, dashboard, tmp_path):
    model, _ = add_fitted(dashboard.workspace, tmp_path)
    dashboard.workspace.models.path(model).write_bytes(b"damaged")
    open_page(page, dashboard, "model")
    expect(page.get_by_role("alert")).to_contain_text("is damaged or missing")
    click(page, "Fit it again")
    settle(page)
    assert key_number(page, "Conditions") == "2"
