import os
import re
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from core.errors import WheelforceError
from core.workspace import Workspace
from tests.cli.running import wheelforce
from tests.server.using import Remote, act, draw


def test_a_port_in_use_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = wheelforce("serve", "--workspace", tmp_path, "--port", str(port), "--no-browser")
    assert (result.code, result.err) == (1, f"Port {port} is in use; choose another with --port.\n")


def test_a_second_server_on_a_workspace_is_refused(tmp_path):
    with Workspace(tmp_path):
        result = wheelforce("serve", "--workspace", tmp_path, "--port", "0", "--no-browser")
    assert result.code == 1 and result.err.startswith("Another Wheelforce has the workspace")


@pytest.mark.skipif(sys.platform == "win32", reason="there is no gentle stop from outside")
def test_app_py_takes_its_settings_from_the_environment_and_starts_the_demo(tmp_path):
    settings = {"WORKSPACE": str(tmp_path), "PORT": "0", "SIGN_IN": "1", "NO_BROWSER": "1"}
    environment = os.environ | {f"WHEELFORCE_{name}": value for name, value in settings.items()}
    command = [sys.executable, Path(__file__).parents[2] / "app.py"]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as server:
        try:
            said = "".join(server.stdout.readline() for _ in range(4))
            url, token = re.search(
                r"editors: (http://127\.0\.0\.1:\d+)/sign-in#token=(\S+)", said
            ).groups()
            client = Remote(url)
            assert client.get("/").status_code == 401
            client.post("/sign-in", data={"token": token})
            assert "Simulate demo vehicle" in str(draw(client, "jobs"))
            act(client, "", "new_campaign", name="Mule\n2")
        finally:
            server.terminate()
    assert server.returncode == 0
    log = (tmp_path / "wheelforce.log").read_text(encoding="utf-8")
    assert "signed in as editor" in log and "new_campaign" in log and token not in log
    with Workspace(tmp_path) as workspace:
        assert [campaign.simulated for campaign in workspace.campaigns.all()] == [True, False]


def test_the_lists_of_people_come_from_flags_or_variables(monkeypatch):
    def stop(settings):
        raise WheelforceError(f"{settings.editors} {settings.viewers}")

    monkeypatch.setattr("server.settings.Provider.__post_init__", stop)
    monkeypatch.setenv("WHEELFORCE_VIEWER", "*@a.example group:b")
    result = wheelforce("serve", "--editor", "c@a.example", "--editor", "group:d")
    assert result.err == "('c@a.example', 'group:d') ('*@a.example', 'group:b')\n"
