import json

from tests.core.workspace.making import write
from tests.server.using import act, draw, drop


def test_a_job_outlives_the_run_that_it_gave(workspace, campaign, client, tmp_path):
    content = write(tmp_path / "lap.rsp").read_bytes()
    first, again = (
        workspace.jobs.wait(drop(client, campaign.id, "lap.rsp", content)) for _ in range(2)
    )
    (run,) = first.outputs
    assert again.outputs == (run,)

    act(client, campaign.id, "delete", rows=run)
    act(client, campaign.id, "empty_bin")
    assert run not in workspace.catalogue.records
    assert "Already here: lap.rsp" in json.dumps(draw(client, "jobs", campaign=campaign.id))

    act(client, campaign.id, "dismiss_job", job=again.id)
    assert [job.id for job in workspace.jobs.all()] == [first.id]
    (anew,) = workspace.jobs.wait(drop(client, campaign.id, "lap.rsp", content)).outputs
    assert workspace.runs.get(anew).name == "lap"
