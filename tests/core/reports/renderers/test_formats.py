"""Each format is read back with a library of its own."""

import html
import io
import warnings
from dataclasses import replace
from itertools import combinations

import pytest
import typst
from PIL import Image
from pptx import Presentation
from pypdf import PdfReader

from core import WheelforceError
from core.reports.document import Section, Statements, Topic, table
from core.reports.renderers import fonts, write_reports
from core.reports.settings import DEFAULT_SECTIONS
from tests.core.reports.rig import key_figures, rig_model, rig_report, rig_run

TITLE = '<script>x</script> #let a = $b$ *c* "d" -- & _x0041_'
LOAD = "轮力 $F_{z$"
CONDITIONS = ("_гравий <b>", "자갈 サス")
RUN = r"Δρόμος #[1] \alpha"
FORMATS = (".html", ".pdf", ".pptx")


def squeezed(text):
    return "".join(text.split())


def slide_texts(slide):
    for shape in slide.shapes:
        if shape.has_text_frame:
            yield shape.text_frame.text
        elif shape.has_table:
            yield from (cell.text for row in shape.table.rows for cell in row.cells)


def pages(path):
    if path.suffix == ".pdf":
        return [page.extract_text() for page in PdfReader(path).pages]
    if path.suffix == ".pptx":
        return ["\n".join(slide_texts(slide)) for slide in Presentation(path).slides]
    return [html.unescape(path.read_text(encoding="utf-8").partition("<footer>")[0])]


@pytest.fixture(scope="module")
def report():
    names = ("body", "تسارع", LOAD, "My")
    logo = io.BytesIO()
    Image.new("RGB", (30, 10), "red").save(logo, "PNG")
    return rig_report(
        [rig_run(RUN, 10, gain=1.25, names=names)],
        rig_model(CONDITIONS, names),
        title=TITLE,
        author="bell\a \udc80",
        notes="= one\n- two",
        simulated=True,
        sections=(*DEFAULT_SECTIONS, "model", "appendix"),
        logo=logo.getvalue(),
    )


@pytest.fixture(scope="module")
def written(report, tmp_path_factory):
    paths = {suffix: tmp_path_factory.mktemp("report") / f"report{suffix}" for suffix in FORMATS}
    with warnings.catch_warnings():
        warnings.filterwarnings("error", message=".*Glyph.*missing")
        assert write_reports(report, list(paths.values())) == []
    return paths


@pytest.mark.parametrize("suffix", FORMATS)
def test_the_first_page_has_the_verdict_and_the_key_figures(report, written, suffix):
    first = squeezed(pages(written[suffix])[0])
    questions = [topic.title for topic in report.summary.answers]
    for text in (TITLE, report.summary.headline, *questions, *key_figures(report).values()):
        assert squeezed(text) in first


@pytest.mark.parametrize("suffix", FORMATS)
def test_names_come_out_as_typed(written, suffix):
    whole = squeezed("".join(pages(written[suffix])))
    for text in (LOAD, RUN, *CONDITIONS, "= one", "- two", "ab" * 32, "bell[U+0007] [U+DC80]"):
        assert squeezed(text) in whole


@pytest.mark.parametrize("suffix", FORMATS)
def test_every_page_calls_simulated_data_simulated(written, suffix):
    assert all("Simulated data" in page for page in pages(written[suffix]))


def assert_tidy(deck):
    for slide in deck.slides:
        boxes = [(s.left, s.top, s.left + s.width, s.top + s.height) for s in slide.shapes]
        assert all(b[2] <= deck.slide_width and b[3] <= deck.slide_height for b in boxes)
        for a, b in combinations(boxes, 2):
            across, down = (min(a[i + 2], b[i + 2]) - max(a[i], b[i]) for i in (0, 1))
            assert min(across, down) < 100_000, slide.shapes.title.text


def test_slides_have_real_titles_and_tables_and_nothing_overlaps(written):
    deck = Presentation(written[".pptx"])
    assert all(slide.shapes.title.text for slide in deck.slides)
    assert sum(shape.has_table for slide in deck.slides for shape in slide.shapes) >= 7
    assert_tidy(deck)


def test_long_tables_and_notes_run_on_and_lose_nothing(report, tmp_path):
    names = [f"run {i:03} " + "long name " * (i % 25) for i in range(90)]
    topics = (
        Topic("Runs", "", table(["Run", "FIT"], [[name, "1.0"] for name in names])),
        Topic("Notes", "", Statements(("word " * 3000 + "last",), listed=False)),
    )
    paths = [tmp_path / "long.pdf", tmp_path / "long.pptx"]
    write_reports(replace(report, sections=(Section("Long", topics),)), paths)
    for path in paths:
        whole = squeezed("".join(pages(path)))
        assert all(squeezed(name) in whole for name in names)
        assert whole.count("word") == 3000
    assert_tidy(Presentation(paths[1]))


def test_a_table_too_wide_for_the_page_is_split_and_keeps_its_first_column(report, tmp_path):
    loads = [f"WFT_front_left_load_{number:02}" for number in range(12)]
    wide = table(["Run", *loads], [["lap_7", *map(str, range(700, 712))]], range(1, 13))
    paths = [tmp_path / "wide.pdf", tmp_path / "wide.pptx"]
    write_reports(replace(report, sections=(Section("S", (Topic("FIT", "", wide),)),)), paths)
    for path in paths:
        words = " ".join(pages(path)).split()
        assert set(loads) | set(map(str, range(700, 712))) <= set(words)
        assert words.count("lap_7") > 1


def test_a_character_that_no_font_has_is_named_and_not_boxed(report, tmp_path):
    unassigned = replace(report, title="Lap \U00050000", sections=())
    (warning,) = write_reports(unassigned, [tmp_path / "odd.pdf"])
    assert "[U+50000]" in warning
    first = squeezed(pages(tmp_path / "odd.pdf")[0])
    assert "Lap[U+50000]" in first
    assert squeezed(warning) in first


def test_a_machine_without_fonts_still_has_the_common_scripts(report, tmp_path, monkeypatch):
    real = typst.Fonts
    monkeypatch.setattr(typst, "Fonts", lambda **given: real(include_system_fonts=False, **given))
    fonts.installed.cache_clear()
    try:
        spectra = replace(report, sections=report.sections[1:2])
        with warnings.catch_warnings():
            warnings.filterwarnings("error", message=".*Glyph.*missing")
            assert write_reports(spectra, [tmp_path / "bare.pdf"]) == []
    finally:
        fonts.installed.cache_clear()
    assert squeezed(LOAD) in squeezed(pages(tmp_path / "bare.pdf")[0])


def test_a_cancelled_report_leaves_the_earlier_file(report, tmp_path):
    def cancel(share, step):
        raise WheelforceError("Cancelled.")

    (tmp_path / "report.pdf").write_bytes(b"earlier")
    with pytest.raises(WheelforceError):
        write_reports(report, [tmp_path / "report.pdf"], cancel)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"earlier"]
