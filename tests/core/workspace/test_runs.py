import numpy as np
import pytest

from core.errors import WheelforceError
from core.workspace import NotFound
from core.workspace.storage.samples import open_samples, write_samples
from tests.core.workspace.making import add, samples, write


@pytest.fixture
def run(workspace, campaign, tmp_path):
    return add(workspace, campaign, write(tmp_path / "lap.rsp"))[0]


def load(workspace, run, name="Fz"):
    return workspace.runs.load(run.id)[name].values


def test_trims_add_up_and_can_be_undone(workspace, run):
    workspace.runs.trim(run.id, 2, 12)
    assert workspace.runs.trim(run.id, 1, 99).trim == (3, 12)
    np.testing.assert_array_equal(load(workspace, run), samples(0)[3 * 128 : 12 * 128, 3])
    assert workspace.runs.untrim(run.id).duration == 16


@pytest.mark.parametrize("part", [(5, 5), (-1, 3), (16, 20), (0, np.nan), (3, 3.001)])
def test_a_trim_without_samples_is_refused(workspace, run, part):
    with pytest.raises(WheelforceError, match="no samples"):
        workspace.runs.trim(run.id, *part)


def test_split_parts_share_no_sample_and_outlive_each_other(workspace, run):
    first, second = workspace.runs.split(run.id, 10.3)
    assert (first.name, second.name, second.condition) == ("lap fitting", "lap validation", "lap")
    joined = np.r_[load(workspace, first), load(workspace, second)]
    np.testing.assert_array_equal(joined, samples(0)[:, 3])
    workspace.bin.purge(workspace.bin.delete([first.id]).id)
    assert load(workspace, second)[-1] == samples(0)[-1, 3]


def test_findings_follow_the_trim(workspace, campaign, tmp_path):
    values = samples(0)
    values[1280:1536, 1] = values[1280, 1]
    (run,) = add(workspace, campaign, write(tmp_path / "stuck.rsp", values=values))
    assert run.findings[0].start == pytest.approx(10, abs=0.05)
    assert workspace.runs.trim(run.id, 4, 16).findings[0].start == pytest.approx(6, abs=0.05)
    assert not workspace.runs.trim(run.id, 0, 5).findings


def test_labels_are_checked(workspace, campaign, run, tmp_path):
    (other,) = add(workspace, campaign, write(tmp_path / "kerb.rsp", 1))
    assert workspace.runs.update(run.id, condition=" Pavé\n", category="road").condition == "Pavé"
    assert workspace.runs.update(run.id, condition="").condition == "lap"
    for name, reason in (("lap", "already"), (" ", "blank"), ("x" * 201, "200")):
        with pytest.raises(WheelforceError, match=reason):
            workspace.runs.rename(other.id, name)


@pytest.mark.parametrize("bad", [None, "", "../x", ["a"], 7])
def test_an_unknown_id_is_not_found(workspace, campaign, bad):
    for shelf in (workspace.runs, workspace.jobs, workspace.models):
        assert shelf.find(bad) is None and shelf.find(campaign.id) is None
        with pytest.raises(NotFound):
            shelf.get(bad)


def test_a_campaigns_steps_join_channels_and_propose_roles(workspace, campaign, run, tmp_path):
    names, units = ("ax", "Az", "Travel", "Fz"), ("g", "g", "", "N")
    (other,) = add(workspace, campaign, write(tmp_path / "b.rsp", 1, names=names, units=units))
    before = workspace.runs.stamp(run.id), workspace.runs.stamp(other.id)
    workspace.campaigns.update(campaign.id, aliases={"Travel": "Defl"})
    assert workspace.runs.stamp(run.id) == before[0]
    assert workspace.runs.stamp(other.id) != before[1]
    workspace.campaigns.update(
        campaign.id, units={"Defl": "mm"}, scales={"Az": -2}, roles={"Ax": "ignored"}
    )
    assert [
        (c.name, c.role, c.scale, c.runs) for c in workspace.campaigns.channels(campaign.id)
    ] == [
        ("Ax", "ignored", 1, 2),
        ("Az", "input", -2, 2),
        ("Defl", "input", 1, 2),
        ("Fz", "target", 1, 2),
    ]
    assert workspace.runs.load(other.id)["Defl"].unit == "mm"
    np.testing.assert_array_equal(load(workspace, run, "Az"), -2 * samples(0)[:, 1])


@pytest.mark.parametrize(
    "change",
    [
        {"scales": {"Az": 0}},
        {"scales": {"Az": np.nan}},
        {"roles": {"Az": "x"}},
        {"aliases": {"Az": ""}},
    ],
)
def test_steps_that_make_no_sense_are_refused(workspace, campaign, run, change):
    with pytest.raises(WheelforceError):
        workspace.campaigns.update(campaign.id, **change)
    assert workspace.campaigns.get(campaign.id) == campaign


def test_arrays_of_any_length_stride_and_precision_come_back(tmp_path, monkeypatch):
    monkeypatch.setattr("core.workspace.storage.samples._PASS_SAMPLES", 50)
    table = np.random.default_rng(0).standard_normal((101, 2))
    arrays = [table[:, 0], table[:7, 1].astype(">f4"), np.empty(0), table[::-2, 1]]
    for back, values in zip(
        open_samples(tmp_path, write_samples(tmp_path, arrays, "x"), "x"), arrays, strict=True
    ):
        np.testing.assert_array_equal(back, values)


@pytest.mark.parametrize("keep", [0, 20, 1000])
def test_damaged_samples_are_named(workspace, run, keep):
    (path,) = workspace.catalogue.folder(run).glob("*.npy")
    path.write_bytes(path.read_bytes()[:keep])
    with pytest.raises(WheelforceError, match='samples of "lap" are damaged'):
        workspace.runs.load(run.id)
