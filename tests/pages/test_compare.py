from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import expect

from core.evaluation.comparison.winners import standing
from core.wording import fit_text
from core.workspace.evidence import stored_comparison
from tests.core.workspace.making import done, fill, fitted
from tests.pages.browser import click, click_plot, open_page, settle

NAME = "<b>lap</b> %{x} & 路"


def test_one_click_compares_and_the_heat_map_opens_a_run(page, dashboard, tmp_path):
    workspace = dashboard.workspace
    filled = fill(workspace, tmp_path)
    workspace.runs.update(filled.lap.id, name=NAME)
    open_page(page, dashboard, "compare")
    click(page, "Compare all runs")
    expect(page.locator(".verdict h2")).to_contain_text("over 1 unseen run")
    result = standing(stored_comparison(workspace, filled.model.id).comparison, "Fz")
    expect(page.locator(".verdict h2")).to_contain_text("one average model in Fz")
    expect(page.locator(".verdict-words p")).to_have_text(result.headline)
    expect(page.get_by_text("Best model chosen")).to_be_hidden()
    page.get_by_text("The paper's classifiers").click()
    expect(page.get_by_text("Best model chosen")).to_be_visible()
    settle(page)

    heat_map = page.locator(".card", has_text="Every run").last
    expect(heat_map.locator(".ytick", has_text="gravel (fitted on)")).to_be_visible()
    row = heat_map.locator(".ytick text", has_text=NAME)
    row.scroll_into_view_if_needed()
    box = row.bounding_box()
    click_plot(page, box["x"] + box["width"] + 120, box["y"] + box["height"] / 2)
    page.wait_for_url("**/estimate?*")
    assert parse_qs(urlsplit(page.url).query)["run"] == [filled.lap.id]
    settle(page)

    workspace.runs.trim(filled.lap.id, 0, 8)
    open_page(page, dashboard, "compare")
    expect(page.get_by_text("Out of date.")).to_be_visible()


def test_two_of_ones_own_models_stand_side_by_side(page, dashboard, tmp_path):
    workspace = dashboard.workspace
    filled = fill(workspace, tmp_path)
    workspace.models.rename(filled.model.id, NAME)
    short = fitted(workspace, filled.offline[:1], order=1, inputs=("Ax", "Az"))
    open_page(page, dashboard, "compare", model=short.id)
    click(page, "Compare the two")
    expect(page.locator(".verdict h2")).to_have_text(f'"{NAME}" follows Fz more closely.')
    fit = fit_text(filled.estimate.scores["Fz"].fit)
    expect(page.locator(".verdict")).to_contain_text(f"against {fit} and")
    expect(page.locator(".verdict")).to_contain_text("Not counted: 2 runs fitted on.")
    workspace.runs.trim(filled.lap.id, 0, 8)
    open_page(page, dashboard, "compare")
    expect(page.get_by_text("changed since: 1 run")).to_be_visible()


def test_the_quarter_car_shows_both_scenarios(page, dashboard):
    done(dashboard.workspace, dashboard.workspace.campaigns.add_example("quarter-car"))
    open_page(page, dashboard, "compare")
    click(page, "Compare all runs")
    for windows in (8, 12):
        told = f"Bayes names the true condition in {windows} of {windows} windows, and the SVM in"
        expect(page.get_by_text(told)).to_be_visible()
