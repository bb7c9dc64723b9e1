import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest
import redis
from flask import Flask

from app import create_app
from server.cache import Views
from server.settings import Settings
from tests.server.using import draw, free_port, listening, program


class Trap:
    """Leaves a file behind if it is ever unpickled."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


class InFiles:
    url = ""

    def __init__(self, workspace):
        self.folder = workspace.root / "view-cache"

    def entries(self):
        return {path: path.read_bytes()[4:] for path in self.folder.iterdir()}

    def put(self, path, content):
        path.write_bytes(bytes(4) + content)

    def stop(self):
        shutil.rmtree(self.folder)


class InRedis:
    def __init__(self, port, process):
        self.url, self.process = f"redis://127.0.0.1:{port}/0", process
        self.client = redis.from_url(self.url)
        self.put = self.client.set

    def entries(self):
        return {key: self.client.get(key) for key in self.client.scan_iter()}

    def stop(self):
        self.process.terminate()
        self.process.wait()


@pytest.fixture(params=["files", "redis"])
def store(request, workspace, tmp_path, monkeypatch):
    monkeypatch.setattr("server.cache._ANSWER_SECONDS", 120)  # A slow answer would be a miss.
    if request.param == "files":
        yield InFiles(workspace)
        return
    port = free_port()
    flags = ["--bind", "127.0.0.1", "--port", str(port), "--save", "", "--dir", str(tmp_path)]
    with listening([program("redis-server"), *flags], port) as process:
        yield InRedis(port, process)


def test_a_view_is_computed_once_also_across_a_restart(workspace, store):
    Views(Flask("a"), workspace, store.url).cached(("psd", 1), lambda: np.arange(3.0))
    views = Views(Flask("b"), workspace, store.url)
    assert views.cached(("psd", 1), lambda: 1 / 0).tolist() == [0, 1, 2]
    assert views.cached(("psd", 2), lambda: "other") == "other"


def test_a_damaged_swapped_or_planted_entry_is_a_miss(workspace, store, tmp_path):
    views = Views(Flask("a"), workspace, store.url)
    views.cached(("wrong",), lambda: "wrong load")
    (wrong,) = (content for content in store.entries().values() if b"wrong" in content)
    views.cached(("right",), lambda: "right load")
    trap = pickle.dumps(Trap(tmp_path / "sprung"))
    for planted in (b"", b"#7", wrong, wrong[:-3], trap, b"!" + trap, b"=" + bytes(32) + trap):
        for key in store.entries():
            store.put(key, planted)
        assert views.cached(("right",), lambda: "right load") == "right load"
    assert not (tmp_path / "sprung").exists()
    assert views.cached(("right",), lambda: "computed again") == "right load"


def test_no_view_outlasts_data_that_is_removed_for_good(workspace, campaign, store, monkeypatch):
    views = Views(Flask("a"), workspace, store.url)
    views.cached(("loads",), lambda: "secret")
    monkeypatch.setattr(views, "_store", lambda *_: 1 / 0)  # A failure pauses the cache.
    views.cached(("more",), lambda: "")
    assert any(b"secret" in content for content in store.entries().values())
    workspace.bin.purge(workspace.bin.delete([campaign.id]).id)
    assert not any(b"secret" in content for content in store.entries().values())


def test_the_folder_may_be_deleted_while_the_server_runs(workspace):
    views = Views(Flask("a"), workspace)
    InFiles(workspace).stop()
    assert [views.cached(("psd",), lambda n=n: n) for n in (1, 2)] == [1, 1]


def test_a_page_is_the_same_with_the_cache_and_after_it_has_gone(workspace, filled, store):
    client = create_app(workspace, Settings(redis=store.url)).server.test_client()
    before = len(store.entries())
    first = draw(client, "signals")
    assert len(store.entries()) > before and draw(client, "signals") == first
    store.stop()
    assert draw(client, "signals") == first
