import hashlib
import html
import re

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
        folder, "--title", "Rig <1>", "--author", "Lab", "--notes", "Wet", "--simulated"
    )
    assert result.code == 0
    assert "meets the limits in 1 of 2 unseen runs" in result.out
    text = words(folder / "out/report.html")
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
    assert "in both unseen runs" in result.out
    text = words(folder / "out/report.html")
    assert "1 h of driving" in text
    assert "Spectra" not in text


def test_one_command_writes_several_formats(folder):
    assert report(folder, "-o", folder / "a.PDF", "--section", "none", output="a.pptx").code == 0
    assert (folder / "a.PDF").read_bytes().startswith(b"%PDF")
    assert (folder / "a.pptx").read_bytes().startswith(b"PK")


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
