import hashlib
import html
import re

import openpyxl
import pytest

from core.formats import write_run
from tests.cli.running import wheelforce
from tests.core.reports.rig import rig_model, rig_run


@pytest.fixture
def folder(tmp_path):
    rig_model()[0].save(tmp_path / "rig.wfm")
    (tmp_path / "runs").mkdir()
    for name, seed, gain in (("true", 10, 1.0), ("high", 11, 1.25)):
        write_run(rig_run(name, seed, gain=gain), tmp_path / "runs" / f"{name}.csv", "csv")
    return tmp_path


def report(folder, *flags, output="out/report.html"):
    return wheelforce("report", folder / "rig.wfm", folder / "runs", "-o", folder / output, *flags)


def words(path):
    body = path.read_text(encoding="utf-8").partition("<body>")[2].partition("<footer>")[0]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", body)).split())


def test_the_report_has_the_figures_of_estimate_and_the_hashes_of_its_files(folder):
    result = report(
        folder,
        "--title",
        "Rig <1>",
        "--author",
        "Lab",
        "--notes",
        "Wet",
        "--simulated",
        "--appendix",
    )
    assert result.code == 0
    text = words(folder / "out/report.html")
    assert result.out.strip() in text
    assert "The transducer disagrees on a load in 1 of the 2 runs" in text
    assert text.startswith("Rig <1> Lab")
    assert "Notes Wet" in text
    assert "Simulated data" in text
    estimated = wheelforce(
        "estimate", folder / "rig.wfm", folder / "runs", "-o", folder / "e", "--json"
    )
    for run in estimated.json["runs"]:
        score = run["scores"]["Fz"]
        assert f"{run['name']} Fz {score['fit']:.1f} {score['damage_ratio']:.2f}" in text
    for path in (folder / "rig.wfm", *(folder / "runs").iterdir()):
        assert hashlib.sha256(path.read_bytes()).hexdigest() in text


def test_limits_schedule_and_sections_are_flags(folder):
    lenient = ("--acceptable", "0.2", "5", "--rms-error", "30", "--peak-error", "30")
    result = report(folder, *lenient, "--section", "durability", "--repeats", "high=180")
    assert "Fz can be used for peak loads and fatigue" in result.out
    text = words(folder / "out/report.html")
    assert "1 h of driving" in text
    assert "Spectra" not in text


def test_one_command_writes_several_formats(folder):
    assert report(folder, "-o", folder / "a.PDF", "--section", "none", output="a.pptx").code == 0
    assert (folder / "a.PDF").read_bytes().startswith(b"%PDF")
    assert (folder / "a.pptx").read_bytes().startswith(b"PK")


def test_states_get_their_own_models_and_the_workbook_has_every_run(folder):
    rig_model(("other", "roads"))[0].save(folder / "laden.wfm")
    flags = ("--state", "+Laden=high", "--state-model", f"+Laden={folder / 'laden.wfm'}")
    assert report(folder, *flags, "-o", folder / "a.xlsx", "--section", "damage").code == 0
    assert "+Laden 1 run, 20 s laden.wfm" in words(folder / "out/report.html")
    book = openpyxl.load_workbook(folder / "a.xlsx")
    header, *rows = list(book["Every run and load"].iter_rows(min_row=4))
    high = {title.value: cell for title, cell in zip(header, rows[0], strict=True)}
    assert (high["State"].value, high["State"].data_type) == ("+Laden", "s")
    assert high["Damage ratio"].value == pytest.approx(0.8**5, rel=0.01)
    assert high["Verdict"].value != "OK"
    hashes = {row[-1] for row in book["Files"].iter_rows(values_only=True)}
    for path in (folder / "rig.wfm", folder / "laden.wfm", *(folder / "runs").iterdir()):
        assert hashlib.sha256(path.read_bytes()).hexdigest() in hashes


def test_a_bad_file_is_listed_and_the_rest_go_on(folder):
    (folder / "runs/bad.csv").write_text("no samples", encoding="utf-8")
    result = report(folder, "--section", "runs")
    assert result.code == 1
    assert "bad.csv" in result.err
    assert "Runs that were left out" in words(folder / "out/report.html")


@pytest.mark.parametrize(
    ("flags", "sentence"),
    [
        (("-o", "report.docx"), "report.docx names no report format"),
        (("--section", "psd"), 'no section "psd"'),
        (("--logo", __file__), "test_report.py is not an image"),
        (("--logo", "absent.png"), "absent.png"),
        (("--repeats", "lap=2"), 'no run "lap"'),
        (("--template", __file__), "test_report.py is not a PowerPoint file"),
        (("--state", "Laden"), "--state takes a form such as Laden=laden"),
        (("--state", "Laden=heavy"), 'matches "heavy"'),
        (("--repeats", "*=0"), "drives none"),
        (("--slope", "0"), "slope"),
        (("--cycles", "0"), "cycles"),
    ],
)
def test_bad_input_gets_one_sentence_and_no_file(folder, flags, sentence):
    result = report(folder, *flags)
    assert result.code == 1
    assert sentence in result.err
    assert len(result.err.splitlines()) == 1
    assert not (folder / "out").exists()
