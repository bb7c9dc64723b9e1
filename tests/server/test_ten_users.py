import base64
import json
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import numpy as np

from app import create_app
from server.running import Server
from tests.core.workspace.making import samples, write
from tests.server.using import Remote, call, draw, drop, json_of, start_fit

USERS = 10


def values_of(trace):
    y = trace["y"]
    return np.frombuffer(base64.b64decode(y["bdata"]), y["dtype"]) if isinstance(y, dict) else y


def test_ten_users_upload_fit_and_zoom_at_once(workspace, tmp_path, caplog):
    campaigns = [workspace.campaigns.create(f"Vehicle {i}").id for i in range(USERS // 2)]
    together = Barrier(USERS, timeout=120)

    def work(user):
        client, campaign = Remote(server.url), campaigns[user // 2]
        content = write(tmp_path / f"{user}.rsp", user).read_bytes()
        together.wait()
        if user == 0:
            assert (
                workspace.jobs.wait(drop(client, campaign, "bad.rsp", b"\0\1\2")).state == "failed"
            )
        (run,) = workspace.jobs.wait(
            drop(client, campaign, f"user{user}.rsp", content, 4000)
        ).outputs
        fit = start_fit(client, campaign, [run])["job"]
        for second in range(user % 5, 15, 5):
            selection = {"campaign": campaign, "run": run, "channels": "Fz"}
            selection |= {"start": second, "stop": second + 1}
            answer = json_of(call(client, "zoom", ["timeline.figure"], "signals", selection))
            shown = np.float32(values_of(answer["response"]["timeline"]["figure"]["data"][0]))
            own = samples(user)[second * 128 : (second + 1) * 128, 3]
            assert np.isin(own, shown).all() and np.isin(shown, samples(user)[:, 3]).all()
        (model,) = workspace.jobs.wait(fit).outputs
        assert workspace.models.get(model).conditions == (f"user{user}",)
        page = json.dumps(draw(client, "runs", campaign=campaign))
        assert {other // 2 for other in range(USERS) if f"user{other}" in page} == {user // 2}

    with Server(create_app(workspace)) as server, ThreadPoolExecutor(USERS) as pool:
        list(pool.map(work, range(USERS)))
    assert not [record for record in caplog.records if record.levelname == "ERROR"]
