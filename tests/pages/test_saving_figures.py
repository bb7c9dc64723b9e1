import csv
import io
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from scipy.signal import welch

from core.workspace.storage.records import FitSettings
from tests.pages.browser import open_page
from tests.pages.small_campaign import RATE, add_runs, finish, samples, write

NAME = '=1+1 <b>&"x",%{y}'


def saved(page, figure, choice):
    page.locator(".figure", has=page.locator(f"#{figure}")).get_by_role("button").last.click()
    with page.expect_download() as download:
        page.get_by_role("menuitem", name=choice).click()
    return download.value.suggested_filename, download.value.path().read_bytes()


def columns(content):
    header, *rows = csv.reader(io.StringIO(content.decode("utf-8-sig")))
    return dict(zip(header, zip(*rows, strict=True), strict=True))


def colours(page):
    script = "plot => Object.fromEntries(plot.data.map(trace => [trace.name, trace.line.color]))"
    return page.locator("#psd .js-plotly-plot").evaluate(script)


def test_a_figure_is_saved_with_its_title_legend_units_and_numbers(page, dashboard, tmp_path):
    workspace, values = dashboard.workspace, samples(1)
    paths = [write(tmp_path / f"{name}.csv", samples(seed)) for seed, name in enumerate("abc", 1)]
    campaign, runs = add_runs(workspace, paths)
    workspace.runs.rename(runs["a"], NAME)
    page.emulate_media(color_scheme="dark")
    open_page(page, dashboard, "signals", channels="Defl", resolution=2)

    name, drawing = saved(page, "psd", "Save as SVG")
    words = " ".join(ElementTree.fromstring(drawing).itertext())
    assert name == "PSD of Defl.svg"
    assert all(text in words for text in ("PSD of Defl", "[mm²/Hz]", "Frequency [Hz]", "Noise"))

    name, picture = saved(page, "timeline", "Save as PNG")
    assert name == "Time histories of =1+1 _b_&_x_,%{y}.png"
    image = Image.open(io.BytesIO(picture)).convert("L")
    assert (image.getpixel((2, 2)), image.width > 1500) == (255, True)
    assert np.asarray(image)[:70].min() < 80, "the title is dark, also in the dark theme"

    table = columns(saved(page, "psd", "Save the numbers as CSV")[1])
    _, density = welch(values[:, 1], RATE, nperseg=round(RATE / 2))
    own = np.array(table[f"Defl: {NAME}: PSD [mm²/Hz]"], float)
    np.testing.assert_allclose(own, density[1:], rtol=1e-3)

    name, content = saved(page, "timeline", "Save the numbers as CSV")
    time, travel = (np.array(column, float) for column in columns(content).values())
    assert name.endswith(" (peaks only).csv")
    assert (time[travel.argmax()], travel.max()) == pytest.approx(
        (values[:, 1].argmax() / RATE, values[:, 1].max()), rel=1e-4
    )

    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.get_by_role("button", name="Save the figure: PSD of Defl").press("Enter")
    page.get_by_role("menuitem", name="Copy the picture").click()
    page.get_by_text("The picture is on the clipboard.").wait_for()
    assert page.evaluate("navigator.clipboard.read().then(items => items[0].types)") == [
        "image/png"
    ]

    before = colours(page)
    settings = FitSettings((runs["c"], runs["b"]), ("Fz",), method="paper", order=3)
    finish(workspace, workspace.models.fit(campaign, settings))
    open_page(page, dashboard, "signals", channels="Defl")
    assert colours(page) == before


def test_a_name_is_no_formula_in_a_figures_csv(page, dashboard, tmp_path):
    path = write(tmp_path / "a.csv", samples(1), names=("@SUM(1)", "Defl", "Fz"))
    add_runs(dashboard.workspace, [path])
    open_page(page, dashboard, "signals", start=1, stop=2)
    name, content = saved(page, "timeline", "Save the numbers as CSV")
    time, first, *_ = table = columns(content)
    assert (name, time) == ("Time histories of a.csv", "Time [s]")
    assert first.lstrip("'").startswith("@SUM(1)") and first.startswith("'")
    whole = samples(1)[round(RATE) : round(2 * RATE) + 1, 0]
    np.testing.assert_allclose(np.array(table[first], float), whole, rtol=1e-4, atol=1e-5)
