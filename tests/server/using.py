"""Using the server as its pages do, through a Flask test client or a `Remote`."""

import hashlib
import os
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager
from urllib.parse import urlencode

import pytest
import requests

HTML = {"Accept": "text/html"}
EDITOR_TOKEN, VIEWER_TOKEN = "editor-" * 4, "viewer-" * 4


class Remote(requests.Session):
    """Takes paths, like a test client."""

    def __init__(self, url):
        super().__init__()
        self.url, self.trust_env = url.rstrip("/"), False

    def request(self, method, url, **options):
        url = url if url.startswith("http") else self.url + url
        return super().request(method, url, **{"timeout": 120, **options})


def json_of(response):
    assert response.status_code == 200, response.text
    return response.json() if callable(response.json) else response.json


def upload(client, name, content, chunk=1 << 20):
    """Send what the server does not have yet, and return the upload's id."""
    key = hashlib.sha256(content).hexdigest()
    state = json_of(client.post("/uploads", json={"name": name, "size": len(content), "key": key}))
    while (offset := state["received"]) < len(content):
        piece = content[offset : offset + chunk]
        state = json_of(client.put(f"/uploads/{state['id']}/{offset}", data=piece))
    return state["id"]


def drop(client, campaign, name, content, chunk=1 << 20):
    """The id of the import job."""
    ids = [upload(client, name, content, chunk)]
    return json_of(client.post("/imports", json={"campaign": campaign, "uploads": ids}))["job"]


def call(client, store, outputs, page="runs", selection=(), **data):
    """Trigger the callback that follows a store of the shell."""
    targets = [dict(zip(("id", "property"), name.split("."), strict=True)) for name in outputs]
    value = {"address": f"/{page}?{urlencode(selection)}", "serial": 1, **data}
    body = {
        "output": outputs[0] if len(outputs) == 1 else f"..{'...'.join(outputs)}..",
        "outputs": targets[0] if len(outputs) == 1 else targets,
        "inputs": [{"id": store, "property": "data", "value": value}],
        "changedPropIds": [f"{store}.data"],
    }
    return client.post("/_dash-update-component", json=body)


def draw(client, page, **selection):
    outputs = ["header.children", "side-bar.children", "page.children", "drawn.data"]
    return json_of(call(client, "address", outputs, page, selection))["response"]["page"]


def act(client, campaign, action, **values):
    lists = {key: value if isinstance(value, list) else [value] for key, value in values.items()}
    selection = {"campaign": campaign}
    answer = call(
        client, "action", ["outcome.data"], "runs", selection, action=action, values=lists
    )
    return json_of(answer)["response"]["outcome"]["data"]


def start_fit(client, campaign, runs):
    settings = {"targets": "Fz", "inputs": ["Ax", "Az", "Defl"], "order": "4", "limit": "1e6"}
    return act(client, campaign, "fit", runs=runs, method="paper", **settings)


def eventually(condition):
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline, "it did not happen within two minutes"
        time.sleep(0.01)
    return value


def free_port():
    """Left in TIME_WAIT: for a minute the system gives it to nobody who does not name it."""
    with (
        socket.create_server(("127.0.0.1", 0)) as listener,
        socket.create_connection(listener.getsockname()),
    ):
        listener.accept()[0].close()
        return listener.getsockname()[1]


def program(name):
    """CI has to have it; elsewhere the test is skipped without it."""
    path = shutil.which(name) or shutil.which(name, path="/usr/sbin")
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"this test needs {name}")
    return path


@contextmanager
def listening(command, port):
    def answers():
        assert process.poll() is None, f"{command[0]} has ended"
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        try:
            eventually(answers)
            yield process
        finally:
            process.terminate()
