import hashlib
import os
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import PurePosixPath

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from core.errors import WheelforceError
from core.formats import LIMITS
from core.workspace import NotFound, Workspace
from core.workspace.storage.names import file_name, is_file_name
from core.workspace.uploads import _place
from tests.core.workspace.making import NAMES, add, done, ended, samples, write


def send(workspace, name, content):
    upload = workspace.uploads.begin(name, len(content), hashlib.sha256(content).hexdigest())
    return workspace.uploads.receive(upload.id, 0, content).id


def table_without_rate(path, seed):
    np.savetxt(path, samples(seed), delimiter=",", header=",".join(NAMES), comments="")
    return path


def test_a_run_keeps_its_samples_and_its_file(workspace, campaign, tmp_path):
    path = write(tmp_path / "lap.rsp", 3)
    (record,) = add(workspace, campaign, path)
    run = workspace.runs.load(record.id)
    assert (run.name, run.condition, run.names, record.duration) == ("lap", "lap", NAMES, 16)
    np.testing.assert_array_equal(np.column_stack([c.values for c in run.channels]), samples(3))
    assert record.channels[3].maximum == samples(3)[:, 3].max()
    assert workspace.runs.originals(record.id)[0].read_bytes() == path.read_bytes()
    assert record.sha256 == hashlib.sha256(path.read_bytes()).hexdigest()


def test_a_broken_upload_resumes_after_a_restart(tmp_path):
    content = write(tmp_path / "lap.rsp").read_bytes()
    with Workspace(tmp_path / "w") as workspace:
        campaign = workspace.campaigns.create("Vehicle")
        upload = workspace.uploads.begin("lap.rsp", len(content), "key")
        workspace.uploads.receive(upload.id, 0, content[:1000])
        with pytest.raises(WheelforceError, match="not arrived whole"):
            workspace.uploads.finish(campaign.id, [upload.id])
    with Workspace(tmp_path / "w") as workspace:
        assert workspace.uploads.begin("lap.rsp", len(content), "other file").received == 0
        assert workspace.uploads.begin("lap.rsp", len(content), "key").received == 1000
        # A chunk that is sent twice, or too early, changes nothing.
        assert workspace.uploads.receive(upload.id, 0, content[:1000]).received == 1000
        assert workspace.uploads.receive(upload.id, 2000, content[2000:]).received == 1000
        workspace.uploads.receive(upload.id, 1000, content[1000:])
        job = done(workspace, workspace.uploads.finish(campaign.id, [upload.id]))
        assert workspace.runs.originals(job.outputs[0])[0].read_bytes() == content
        assert workspace.uploads.finish(campaign.id, [upload.id]) == job


def test_an_upload_holds_no_more_than_it_announced(workspace):
    upload = workspace.uploads.begin("lap.rsp", 10, "key")
    with pytest.raises(WheelforceError, match="grew"):
        workspace.uploads.receive(upload.id, 0, bytes(11))


def test_one_byte_over_the_limit_names_the_limit(workspace):
    with pytest.raises(WheelforceError, match=r"big\.mf4 .* limit of 32 GB"):
        workspace.uploads.begin("big.mf4", LIMITS.file_bytes + 1, "key")


def test_an_upload_that_nobody_finishes_goes_after_a_week(tmp_path):
    with Workspace(tmp_path) as workspace:
        old, recent = (workspace.uploads.begin(name, 9, "key") for name in "ab")
    os.utime(tmp_path / "uploads" / f"{old.id}.part", (0, 0))
    with Workspace(tmp_path) as workspace:
        assert workspace.uploads.receive(recent.id, 0, b"abc").received == 3
        with pytest.raises(NotFound):
            workspace.uploads.receive(old.id, 0, b"abc")


def test_bytes_that_a_kill_left_without_a_description_go(tmp_path):
    with Workspace(tmp_path) as workspace:
        (tmp_path / "uploads" / f"{send(workspace, 'a', b'abc')}.json").unlink()
    Workspace(tmp_path).close()
    assert not any((tmp_path / "uploads").iterdir())


def test_asking_twice_at_once_imports_once(workspace, tmp_path):
    ids = [send(workspace, "lap.rsp", write(tmp_path / "lap.rsp").read_bytes())]
    with ThreadPoolExecutor(4) as pool:
        jobs = {job.id for job in pool.map(workspace.uploads.finish, [""] * 4, [ids] * 4)}
    assert len(jobs) == len(workspace.campaigns.all()) == 1


def test_the_same_file_is_already_here_until_it_is_deleted(workspace, campaign, tmp_path):
    (run,) = add(workspace, campaign, write(tmp_path / "lap.rsp"))
    (tmp_path / "b.rsp").write_bytes((tmp_path / "lap.rsp").read_bytes())
    again = done(workspace, workspace.uploads.add_files(campaign.id, [tmp_path / "b.rsp"]))
    assert [note.text for note in again.notes] == ['Already here: b.rsp is the run "lap".']
    workspace.bin.delete([run.id])
    (back,) = add(workspace, campaign, tmp_path / "lap.rsp")
    assert [r.id for r in workspace.runs.all(campaign.id)] == [back.id] != [run.id]


def test_folders_zips_and_a_bad_file_in_one_drop(workspace, campaign, tmp_path):
    write(tmp_path / "day" / "am" / "lap.rsp", 1)
    write(tmp_path / "day" / "pm" / "lap.rsp", 2)
    (tmp_path / "day" / "notes.md").write_text("dry", encoding="utf-8")
    with zipfile.ZipFile(tmp_path / "more.zip", "w") as archive:
        archive.write(write(tmp_path / "kerb.rsp", 3), "inner/kerb.rsp")
    (tmp_path / "bad.rsp").write_bytes(bytes(range(256)))
    paths = [tmp_path / name for name in ("day", "more.zip", "bad.rsp")]
    job = done(workspace, workspace.uploads.add_files(campaign.id, paths))
    assert workspace.campaigns.conditions(campaign.id) == ["lap", "lap (2)", "kerb"]
    assert [run.category for run in workspace.runs.all()] == ["am", "pm", "inner"]
    (error,) = (note.text for note in job.notes if note.level == "error")
    assert error.startswith("bad.rsp") and str(workspace.root) not in error
    assert len(list((workspace.root / "data").iterdir())) == 3


def test_the_offline_and_online_runs_of_a_drop_keep_their_names_and_come_first(
    workspace, campaign, tmp_path
):
    for seed, path in enumerate(("laden/kerb", "laden/lap", "Offline/lap", "online/kerb")):
        write(tmp_path / "car" / f"{path}.rsp", seed)
    done(workspace, workspace.uploads.add_files(campaign.id, [tmp_path / "car"]))
    runs = workspace.runs.all(campaign.id)
    assert [(run.category, run.name) for run in runs] == [
        ("Offline", "lap"),
        ("online", "kerb"),
        ("laden", "kerb (2)"),
        ("laden", "lap (2)"),
    ]
    workspace.states.assign([run.id for run in runs[2:]], "Laden")
    assert [state.name for state in workspace.states.all(campaign.id)] == ["Base", "Laden"]


def test_dac_files_dropped_together_are_one_run(workspace, campaign, shared):
    files = sorted((shared / "formats").rglob("*.dac"))
    from core.formats import find_runs, read_run

    expected = [
        read_run(group).names for group in find_runs(files, workspace.root) if len(group) > 1
    ]
    runs = add(workspace, campaign, *files)
    assert expected
    assert [workspace.runs.load(r.id).names for r in runs if len(r.files) > 1] == expected


def test_a_drop_of_nothing_readable_fails_with_the_reason(workspace, campaign):
    job = ended(workspace, workspace.uploads.finish(campaign.id, [send(workspace, "a.csv", b"")]))
    assert (job.state, job.error) == ("failed", "a.csv is empty; copy or export it again.")


def test_files_without_a_rate_wait_for_one_answer(workspace, campaign, tmp_path):
    paths = [table_without_rate(tmp_path / f"run{seed}.csv", seed) for seed in (1, 2)]
    done(workspace, workspace.uploads.add_files(campaign.id, paths))
    first, _ = workspace.uploads.questions(campaign.id)
    assert (first.option, first.preview[0], workspace.runs.all()) == ("rate", NAMES, [])
    for wrong in ("fast", "-5", "nan"):
        with pytest.raises(WheelforceError, match="rate must be"):
            workspace.uploads.answer(first.id, wrong)
    done(workspace, workspace.uploads.answer(first.id, "204,8", all_alike=True))
    assert [(run.name, run.rate) for run in workspace.runs.all()] == [
        ("run1", 204.8),
        ("run2", 204.8),
    ]
    assert not workspace.uploads.questions(campaign.id)


def test_a_time_column_answers_the_question_of_the_rate(workspace, campaign, tmp_path):
    table = np.c_[samples(1), 3 + np.arange(2048) / 50]
    np.savetxt(tmp_path / "a.csv", table, delimiter=",", header="A,B,C,D,E", comments="")
    done(workspace, workspace.uploads.add_files(campaign.id, [tmp_path / "a.csv"]))
    (question,) = workspace.uploads.questions(campaign.id)
    wrong = ended(workspace, workspace.uploads.answer(question.id, "Z", option="time_column"))
    assert wrong.state == "failed" and workspace.uploads.questions(campaign.id) == [question]
    done(workspace, workspace.uploads.answer(question.id, "E", option="time_column"))
    assert workspace.runs.all()[0].rate == pytest.approx(50)


def test_no_name_leaves_the_workspace_and_each_stays_as_typed(workspace, campaign, tmp_path):
    names = {
        "../../../up.rsp": "up",
        f"{tmp_path}/absolute.rsp": "absolute",
        "..\\..\\C:\\windows.rsp": "windows",
        "CON.rsp": "CON",
        "<img src=x>'; DROP TABLE records;--.rsp": "<img src=x>'; DROP TABLE records;--",
        "耐久 試験.rsp": "耐久 試験",
        "é" * 300 + ".rsp": "é" * 200,
    }
    contents = [write(tmp_path / "x.rsp", seed).read_bytes() for seed in range(len(names))]
    ids = [send(workspace, name, content) for name, content in zip(names, contents, strict=True)]
    done(workspace, workspace.uploads.finish(campaign.id, ids))
    assert {run.name for run in workspace.runs.all()} == set(names.values())
    assert {path.name for path in tmp_path.iterdir()} == {"workspace", "x.rsp"}


@pytest.mark.parametrize("bad", ["../catalogue", "", "A" * 16, "0" * 16 + "\n", "0" * 16])
def test_an_upload_id_is_no_path(workspace, bad):
    with pytest.raises(NotFound):
        workspace.uploads.receive(bad, 0, b"x")


@given(st.lists(st.text("aA./\\: \0CON", max_size=8) | st.text(), max_size=6))
@example(["a", "a/b", "A/b/c", "x/y", "x", ". ./nul .txt"])
def test_any_names_get_places_of_their_own(names):
    taken = set()
    places = [PurePosixPath(_place(name, taken).casefold()) for name in names]
    assert len(set(places)) == len(places)
    assert all(is_file_name(part) for place in places for part in place.parts)
    assert not any(one in other.parents for one in places for other in places)
    assert all(is_file_name(file_name(name)) for name in names)
