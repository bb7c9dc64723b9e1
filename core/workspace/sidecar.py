"""A second process, at low priority, for a job's heavy work.

Python runs one thread at a time, so a thread that parses a large file makes every page wait.
"""

import json
import os
import pickle
import queue
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, Self, TypeVar

from ..errors import WheelforceError
from ..progress import Progress
from .storage.disk import disk_errors

Value = TypeVar("Value")

WORTH_BYTES = 16 * 10**6
"""Less input than this is done with before another process has started."""

_POLL_SECONDS = 0.1
_NICENESS = 10
_START = (
    "import importlib, json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    "importlib.import_module(sys.argv[2]).serve()"
)


class Sidecar:
    """Starts with the first call, and ends with the `with` block or with this process.

    size: the bytes that the job has to read. For few, the calls stay in the caller's thread.
    """

    def __init__(self, size: int) -> None:
        self._is_worth_it = size >= WORTH_BYTES
        self._process: subprocess.Popen[bytes] | None = None
        self._news: queue.Queue[Any] = queue.Queue()

    def call(self, work: Callable[[Progress], Value], name: str, progress: Progress) -> Value:
        """work: a function of this package or a partial of one, which must not need the catalogue.

        name: what it works on, for the sentence if the process is ended from outside.
        """
        if not self._is_worth_it:
            return work(progress)
        try:
            is_done, result = self._wait_for(work, name, progress)
        except BaseException:
            self._stop()  # Before the caller removes the folder that it writes to.
            raise
        if not is_done:
            raise result
        value: Value = result
        return value

    def _wait_for(self, work: object, name: str, progress: Progress) -> tuple[bool, Any]:
        process = self._process or self._start()
        with suppress(OSError):  # If it has died, its news say so.
            _send(process.stdin, work)
        latest = (0.0, "")
        while True:
            try:
                kind, content = self._news.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                kind, content = "progress", latest
            if kind == "ended":
                raise WheelforceError(
                    f"The work on {name} was ended by the system, for lack of memory or by a "
                    "crash; close other programs, or export it in parts."
                )
            if kind != "progress":
                return kind == "done", content
            progress(*(latest := content))

    def _start(self) -> subprocess.Popen[bytes]:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, json.dumps([*map(str, sys.path)]), __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            # Its own group keeps Ctrl+C from it, so that the job ends as interrupted, not failed.
            creationflags=getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0)
            | getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            process_group=None if sys.platform == "win32" else 0,
        )
        news = self._news = queue.Queue[Any]()
        _listen(self._process.stdout, news, lambda: news.put(("ended", None)))
        return self._process

    def _stop(self) -> None:
        process, self._process = self._process, None
        if process and process.stdin:
            # It ends itself at this. A kill would reach only a virtual environment's launcher on
            # Windows, and is the last resort.
            with suppress(OSError):
                process.stdin.close()
            try:
                process.wait(2)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop()


def serve() -> None:
    """In the second process: do each piece of work that arrives."""
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    # The pipes get descriptors of their own: libraries print, and on Windows some of them hang
    # as they load while a thread reads the standard input.
    orders, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    waiting: queue.Queue[bytes] = queue.Queue()
    _listen(orders, waiting, lambda: os._exit(0), bytes)
    lock = threading.Lock()

    def tell(kind: str, content: object) -> None:
        with lock, suppress(BrokenPipeError):
            _send(answers, (kind, content))

    while True:
        order = waiting.get()
        try:
            with disk_errors():
                value = pickle.loads(order)(lambda share, step: tell("progress", (share, step)))
        except (WheelforceError, MemoryError) as error:
            tell("failed", error)
        except BaseException:
            tell("failed", RuntimeError(traceback.format_exc()))
        else:
            tell("done", value)


def _send(pipe: IO[bytes] | None, content: object) -> None:
    assert pipe is not None
    pickle.dump(pickle.dumps(content), pipe)
    pipe.flush()


def _listen(
    pipe: IO[bytes] | None,
    heard: queue.Queue[Any],
    at_end: Callable[[], object],
    read: Callable[[bytes], object] = pickle.loads,
) -> None:
    def listen(pipe: IO[bytes]) -> None:
        try:
            with pipe, suppress(EOFError, OSError, pickle.UnpicklingError):
                while True:
                    heard.put(read(pickle.load(pipe)))
        finally:
            at_end()

    threading.Thread(target=listen, args=[pipe], name="sidecar", daemon=True).start()
