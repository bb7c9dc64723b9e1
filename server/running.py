"""Serving the app on a port, and keeping the log."""

import errno
import logging
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from io import TextIOWrapper
from logging.handlers import RotatingFileHandler
from pathlib import Path
from typing import Any, Self

from dash import Dash
from waitress import create_server, wasyncore

from core.errors import WheelforceError
from core.workspace.storage.disk import PRIVATE_FILE
from server.uploads import LARGEST_REQUEST

LOG_FILE = "wheelforce.log"


class Server:
    """Listens from the moment it is made. Port 0 takes a free one.

    As a context manager it serves from a thread.
    """

    def __init__(self, app: Dash, host: str = "127.0.0.1", port: int = 0) -> None:
        listener = _listen(host, port)
        self.port: int = listener.getsockname()[1]
        shown = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
        shown = f"[{shown}]" if ":" in shown else shown
        self.url = f"http://{shown}:{self.port}{app.config.requests_pathname_prefix}"
        self._channels: dict[int, Any] = {}
        self._waitress = create_server(
            app.server,
            self._channels,
            sockets=[listener],
            ident="Wheelforce",
            threads=16,
            connection_limit=400,
            asyncore_use_poll=True,
            max_request_body_size=LARGEST_REQUEST + 1,
            # A chunk stays in memory: a spill to a full disk would drop the connection unexplained.
            inbuf_overflow=(4 << 20) + 1,
            recv_bytes=1 << 18,
        )
        self._thread = threading.Thread(target=self._waitress.run, name="server", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def wait(self) -> None:
        """Until Ctrl+C, which on Windows does not interrupt a wait without a time-out."""
        while self._thread.is_alive():
            self._thread.join(0.5)

    def __exit__(self, *_: object) -> None:
        self._waitress.task_dispatcher.shutdown()
        self._waitress.trigger.pull_trigger(lambda: wasyncore.close_all(self._channels))
        self._thread.join(10)


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except OSError as error:
        if error.errno in (errno.EADDRINUSE, errno.EACCES):
            cause = "is in use" if error.errno == errno.EADDRINUSE else "is reserved"
            raise WheelforceError(f"Port {port} {cause}; choose another with --port.") from error
        raise WheelforceError(
            f'"{host}" is not an address of this machine; give one that is with --host.'
        ) from error


class _PrivateLog(RotatingFileHandler):
    """It names users, campaigns and runs."""

    def _open(self) -> TextIOWrapper:
        Path(self.baseFilename).touch(PRIVATE_FILE)
        return super()._open()


@contextmanager
def logging_to(folder: Path) -> Iterator[None]:
    """Everything to a file of bounded size; warnings and errors to the console too."""
    file = _PrivateLog(folder / LOG_FILE, maxBytes=5 << 20, backupCount=3, encoding="utf-8")
    console = logging.StreamHandler()
    console.setLevel(logging.WARNING)
    logging.raiseExceptions = False  # A log on a full disk must not drown the console.
    logging.getLogger("wheelforce").setLevel(logging.INFO)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    for handler in (file, console):
        handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(name)s: %(message)s"))
        logging.getLogger().addHandler(handler)
    try:
        yield
    finally:
        for handler in (file, console):
            logging.getLogger().removeHandler(handler)
            handler.close()
