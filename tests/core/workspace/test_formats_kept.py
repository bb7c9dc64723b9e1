"""A workspace, an archive and model files of every format version so far still work."""

import shutil

import numpy as np
import pytest

from core.workspace import Workspace
from core.workspace.catalogue import FORMAT_VERSION
from tests.core.workspace.keep_samples import LENGTH, SAMPLES
from tests.core.workspace.making import done, estimated, samples

pytestmark = pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))


def check_campaign(workspace):
    (campaign,) = workspace.campaigns.all()
    lap = next(run for run in workspace.runs.all() if run.name == "lap")
    run, truth = workspace.runs.load(lap.id), samples(2, LENGTH)[: 6 * 128]
    assert run.names == ("Ax", "Az", "Travel", "Fz") and campaign.settings == {
        "sample": {lap.id: 3}
    }
    np.testing.assert_array_equal(
        np.transpose([c.values for c in run.channels]), truth * [-1, 1, 1, 1]
    )
    (result,) = workspace.results.all()
    assert workspace.results.data(result.id) == {"run": lap.id}
    assert not workspace.results.outdated(result.id)
    assert [model.method for model in workspace.models.all()] == ["paper", "adaptive"]
    for model in workspace.models.all():
        assert not workspace.models.outdated(model.id)
        then = workspace.estimates.of(model.id, lap.id)
        loads = np.array(workspace.estimates.load(then.id).values["Fz"])
        # The same model file still means the same loads.
        now = estimated(workspace, model, lap, static={"Fz": then.static["Fz"] + 100})
        np.testing.assert_allclose(
            workspace.estimates.load(now.id).values["Fz"], loads + 100, rtol=1e-4
        )
        assert now.scores["Fz"].fit > 90
    (question,) = workspace.uploads.questions(campaign.id)
    done(workspace, workspace.uploads.answer(question.id, "10"))
    assert workspace.runs.all()[-1].duration == 4


def test_a_workspace_opens(tmp_path, version):
    shutil.unpack_archive(SAMPLES / f"format-{version}" / "workspace.zip", tmp_path)
    with Workspace(tmp_path) as workspace:
        interrupted = workspace.jobs.all()[0]
        check_campaign(workspace)
        workspace.bin.restore(workspace.bin.all()[0].id)
        assert "b validation" in [run.name for run in workspace.runs.all()]
        assert interrupted.state == "interrupted"
        done(workspace, workspace.jobs.rerun(interrupted.id))


def test_an_archive_imports(workspace, version):
    archive = SAMPLES / f"format-{version}" / "campaign.wfc"
    done(workspace, workspace.uploads.add_files("", [archive]))
    check_campaign(workspace)
