import pytest

from core import load_model
from core.evaluation.summary_table import SUMMARY_FILE
from core.formats.writing import write_run
from tests.cli.running import wheelforce
from tests.core.estimation.adaptation import vehicles


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("states")
    vehicles.model().save(folder / "base.wfm")
    for state in ("base", "laden", "firmer"):
        (folder / state).mkdir()
        for run in vehicles.ordinary(state):
            write_run(run, folder / state / f"{run.name}.rsp", "rsp")
    write_run(vehicles.lent("firmer"), folder / "lent.rsp", "rsp")
    return folder


def estimated(model, runs, folder):
    return wheelforce("estimate", model, runs, "-o", folder, "--format", "rsp", "--json").json


def test_a_payload_is_noticed_and_adapted_to(files, tmp_path):
    assert estimated(files / "base.wfm", files / "base", tmp_path / "a")["vehicle"] == {
        "changed": False,
        "findings": [],
    }
    before = estimated(files / "base.wfm", files / "laden", tmp_path / "b")
    assert before["vehicle"]["changed"]
    assert "about 25 % heavier" in before["vehicle"]["findings"][0]
    assert "ok" not in {load["status"] for run in before["runs"] for load in run["loads"].values()}

    scales = [f"--static={name}={load}" for name, load in vehicles.scales("laden").items()]
    done = wheelforce(
        "adapt", files / "base.wfm", files / "laden", *scales, "-o", tmp_path / "l.wfm"
    )
    assert done.code == 0
    assert "Adapted from: base.wfm" in done.out
    assert "What changed: the body is about 25 % heavier" in done.out
    assert load_model(tmp_path / "l.wfm").static == pytest.approx(vehicles.scales("laden"))
    assert not estimated(tmp_path / "l.wfm", files / "laden", tmp_path / "c")["vehicle"]["changed"]


def test_runs_that_are_skipped_still_count_for_the_vehicle(files, tmp_path):
    first, again = (estimated(files / "base.wfm", files / "firmer", tmp_path) for _ in range(2))
    assert "firmer" in first["vehicle"]["findings"][0]
    assert again == first
    assert "firmer" in (tmp_path / SUMMARY_FILE).read_text(encoding="utf-8-sig")


def test_a_transducer_is_learnt_from_unless_it_is_ignored(files, tmp_path):
    command = ("adapt", files / "base.wfm", files / "lent.rsp", "-o", tmp_path / "new.wfm")
    assert "lent, with a transducer" in wheelforce(*command).out
    assert "FIT" in wheelforce(*command).out
    assert "lent, without a transducer" in wheelforce(*command, "--ignore-transducer").out


def test_neither_the_parent_nor_a_run_is_overwritten(files):
    for victim in (files / "base.wfm", files / "lent.rsp"):
        kept = victim.read_bytes()
        refused = wheelforce("adapt", files / "base.wfm", files / "lent.rsp", "-o", victim)
        assert "would be overwritten" in refused.sentence
        assert victim.read_bytes() == kept
