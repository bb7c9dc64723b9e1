"""An upload from a Chromium tab whose requests nobody records.

Playwright copies every request's body, which makes a large upload slow and the tab large.
"""

import asyncio
import json
import os
import subprocess
import time
from contextlib import suppress
from urllib.request import urlopen

import psutil
from tornado.websocket import websocket_connect

from tests.pages.browser import FLAGS, find_chromium

_PATIENCE = 900
_PICK = "document.querySelector('[data-upload-pick=files]')"


def upload_in_plain_tab(url, file, profile):
    """The seconds until the run is listed, and the most megabytes that a browser process held."""
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    flags = [
        *FLAGS,
        *as_root,
        "--headless",
        "--remote-debugging-port=0",
        f"--user-data-dir={profile}",
    ]
    browser = psutil.Popen([find_chromium(), *flags, url], stderr=subprocess.DEVNULL)
    try:
        return asyncio.run(asyncio.wait_for(_upload(browser, file, profile), _PATIENCE))
    finally:
        browser.terminate()
        browser.wait()


async def _upload(browser, file, profile):
    tabs = []
    while not tabs:
        await asyncio.sleep(0.5)
        with suppress(OSError, IndexError):
            port = (profile / "DevToolsActivePort").read_text(encoding="ascii").split()[0]
            with urlopen(f"http://127.0.0.1:{port}/json") as answer:
                tabs = [tab for tab in json.load(answer) if tab["type"] == "page"]
    socket, sizes = await websocket_connect(tabs[0]["webSocketDebuggerUrl"]), []

    async def call(method, **params):
        await socket.write_message(json.dumps({"id": 1, "method": method, "params": params}))
        while "id" not in (answer := json.loads(await socket.read_message())):
            pass
        return answer.get("result", {}).get("result", {})

    async def until(expression):
        while not (await call("Runtime.evaluate", expression=f"!!({expression})")).get("value"):
            with suppress(psutil.NoSuchProcess):
                sizes.extend(p.memory_info().rss for p in [browser, *browser.children(True)])
            await asyncio.sleep(0.3)

    await until(_PICK)
    await call("Page.enable")
    await call("Page.setInterceptFileChooserDialog", enabled=True)
    await call("Runtime.evaluate", expression=f"{_PICK}.click()", userGesture=True)
    field = await call("Runtime.evaluate", expression="document.querySelector('body > input')")
    start = time.perf_counter()
    await call("DOM.setFileInputFiles", files=[str(file)], objectId=field["objectId"])
    await until(f"[...document.links].some((link) => link.innerText === {json.dumps(file.stem)})")
    return time.perf_counter() - start, max(sizes) / 1e6
