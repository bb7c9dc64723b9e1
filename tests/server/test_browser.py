"""Uploads, links and the proxy, in a real browser."""

import threading

import numpy as np
import pytest

from app import create_app
from core.errors import WheelforceError
from pages.shell.table import PAGES
from server.running import Server
from server.settings import Settings
from tests.core.workspace.making import samples, write
from tests.pages.browser import PATIENCE, settle, upload
from tests.server.using import (
    EDITOR_TOKEN,
    VIEWER_TOKEN,
    Remote,
    eventually,
    free_port,
    listening,
    program,
)

NGINX = """
daemon off; master_process off; pid {folder}/nginx.pid; events {{}}
http {{
  access_log {folder}/access.log;
  client_body_temp_path {folder}; proxy_temp_path {folder}; fastcgi_temp_path {folder};
  uwsgi_temp_path {folder}; scgi_temp_path {folder};
  server {{
    listen 127.0.0.1:{port};
    location /tools/wf/ {{ proxy_pass http://127.0.0.1:{upstream}; client_max_body_size 16m; }}
  }}
}}
"""

DROP = """([name, bytes]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
  const zone = document.querySelector("#page [data-upload-campaign]");
  zone.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


@pytest.fixture
def proxied(request, workspace, tmp_path):
    """The address behind nginx. With the parameter "/" it takes the prefix off."""
    port, folder = free_port(), tmp_path / "nginx"
    url = f"http://127.0.0.1:{port}/tools/wf/"
    settings = Settings(url=url, editor_token=EDITOR_TOKEN, viewer_token=VIEWER_TOKEN)
    folder.mkdir()
    with Server(create_app(workspace, settings)) as server:
        upstream = f"{server.port}{getattr(request, 'param', '')}"
        configuration = folder / "nginx.conf"
        configuration.write_text(NGINX.format(folder=folder, port=port, upstream=upstream), "utf-8")
        with listening([program("nginx"), "-e", "stderr", "-c", str(configuration)], port):
            yield url


@pytest.fixture
def served(workspace):
    with Server(create_app(workspace)) as server:
        yield server


@pytest.mark.parametrize("proxied", ["", "/"], indirect=True)
def test_the_proxy_may_keep_or_strip_the_prefix(proxied):
    visitor = Remote(proxied)
    assert visitor.get("/health").json()["status"] == "ok"
    answer = visitor.post("/sign-in?next=/bin", data={"token": VIEWER_TOKEN})
    assert (answer.status_code, answer.url) == (200, f"{proxied}bin")


def test_an_editor_uploads_and_a_viewer_follows_a_link_behind_nginx(
    proxied, page, workspace, filled, tmp_path
):
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    page.goto(f"{proxied}sign-in#token={EDITOR_TOKEN}")
    page.wait_for_selector("#page-runs")
    settle(page)
    upload(page, "Choose files", [write(tmp_path / "long.rsp", values=samples(9, 400_000))])
    page.get_by_role("link", name="long").first.wait_for()

    page.goto("about:blank")  # The open page would ask for news just as its session ends.
    page.goto(f"{proxied}sign-out")
    page.goto(f"{proxied}estimate?run={filled.lap.id}#token={VIEWER_TOKEN}")
    page.wait_for_selector("#page-estimate .main-svg")
    for name, entry in PAGES.items():
        if entry.part_of:
            page.goto(f"{proxied}{name}")
        else:
            page.locator(
                f'#side-bar a[href^="/tools/wf/{name}"], #header a[href^="/tools/wf/{name}"]'
            ).first.click()
        page.wait_for_selector(f"#page-{name}")
        settle(page)
        assert not page.locator("#page [data-upload-pick]").count(), entry.title
    assert all(url.startswith((proxied, "data:", "blob:")) for url in asked)
    assert VIEWER_TOKEN not in (tmp_path / "nginx" / "access.log").read_text("utf-8")


def test_a_dropped_file_and_a_chosen_folder_arrive(served, page, workspace, campaign, tmp_path):
    page.goto(served.url)
    settle(page)
    page.evaluate(DROP, ["dropped.rsp", list(write(tmp_path / "a.rsp").read_bytes())])
    page.get_by_role("link", name="dropped").first.wait_for()
    for seed in range(1, 7):
        write(tmp_path / "day" / "offline" / f"run{seed}.rsp", seed)
    upload(page, "Choose a folder", tmp_path / "day")
    page.get_by_role("link", name="run6").first.wait_for()
    assert [run.category for run in workspace.runs.all()] == ["", *["offline"] * 6]


def test_an_upload_outlasts_a_lost_connection_and_a_closed_tab(
    served, browser, workspace, campaign, tmp_path, monkeypatch
):
    path = write(tmp_path / "long.rsp", values=samples(9, 700_000))
    offsets, lost, closed, receive = [], [], threading.Event(), workspace.uploads.receive

    def receive_all_but_the_third(upload, offset, chunk):
        offsets.append(offset >> 20)
        if len(offsets) == 3:
            closed.wait(PATIENCE / 1000)
            raise WheelforceError("The tab has gone.")
        return receive(upload, offset, chunk)

    monkeypatch.setattr(workspace.uploads, "receive", receive_all_but_the_third)
    with browser.new_context() as context:
        context.set_default_timeout(PATIENCE)
        context.route(f"**/uploads/*/{4 << 20}", lambda route: lost.append(route.abort()), times=1)
        for finished in (lambda: len(offsets) == 3, workspace.runs.all):
            with context.new_page() as tab:
                tab.goto(served.url)
                with tab.expect_file_chooser() as chooser:
                    tab.get_by_text("Choose files").first.click()
                chooser.value.set_files(path)
                eventually(
                    lambda tab=tab, finished=finished: tab.wait_for_timeout(20) or finished()
                )
            closed.set()
    assert lost and offsets == [0, 4, 8, 8]
    (run,) = workspace.runs.all()
    np.testing.assert_array_equal(
        workspace.runs.load(run.id)["Fz"].values[:700_000], samples(9, 700_000)[:, 3]
    )
