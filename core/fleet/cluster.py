"""An existing Dask cluster as the workers of `run_each`."""

import logging
import math
import operator
import pickle
import pkgutil
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from typing import Any

from ..errors import WheelforceError
from ..progress import Progress
from ..version import __version__
from .attempts import Attempt, explain
from .transport import ENTRY, unpack

CONNECT_SECONDS = 10.0
IDLE_SECONDS = 120.0
"""How long a cluster may be without workers: time for one to restart, or for a pool to scale up."""
_ASK_SECONDS = 1.0


class Cluster:
    """Dask's executor, bound to one function. Dask repeats the items of a worker that dies."""

    def __init__(self, work: Callable[..., object], client: Any, address: str) -> None:
        self._client = client
        self._address = address
        self._executor = client.get_executor(pure=False)
        # As tasks, these reach each worker once, and are made again if their worker dies. They
        # name only the standard library, so the scheduler needs no Wheelforce.
        self._entry = client.submit(pkgutil.resolve_name, ENTRY, pure=False)
        self._work = client.submit(bytes, pickle.dumps(work), pure=False)
        self._threads = 0
        self._asked = -math.inf
        self._last_seen = time.monotonic()

    def threads(self) -> int:
        now = time.monotonic()
        if now - self._asked > _ASK_SECONDS:
            self._asked = now
            try:
                self._threads = sum(self._client.nthreads().values())
            except (OSError, RuntimeError, AttributeError):
                raise self._lost() from None
            if self._threads:
                self._last_seen = now
            elif now - self._last_seen > IDLE_SECONDS:
                raise WheelforceError(
                    f"The Dask cluster at {self._address} has no workers; "
                    f"start one with: dask worker {self._address}"
                )
        return self._threads

    def submit(self, item: object, progress: Progress) -> Future[bytes]:
        if self._client.status != "running":
            raise self._lost()
        future: Future[bytes] = self._executor.submit(
            operator.call, self._entry, __version__, self._work, pickle.dumps(item)
        )
        return future

    def collect(self, item: object, future: Future[bytes]) -> Attempt:
        from distributed import KilledWorker

        if future.cancelled():
            raise self._lost()
        try:
            attempt: Attempt = unpack(future.result())
        except ImportError as error:
            raise WheelforceError(
                f"A worker of {self._address} cannot run Wheelforce {__version__} ({error}); "
                "install that version on every worker."
            ) from None
        except KilledWorker:
            return None, WheelforceError(
                f"{item} ended every worker that took it; give the workers more memory."
            )
        except Exception as error:
            return None, explain(error, str(item))
        return attempt

    def _lost(self) -> WheelforceError:
        return WheelforceError(
            f"The Dask scheduler at {self._address} went away; start it and try again."
        )


@contextmanager
def open_cluster(work: Callable[..., object], address: str) -> Iterator[Cluster]:
    try:
        from distributed import Client
    except ImportError:
        raise WheelforceError(
            'A scheduler needs the "cluster" extra; in the Wheelforce folder, install it with: '
            'pip install ".[cluster]"'
        ) from None
    # Dask logs a traceback for each failure that is reported here in a sentence.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    connect: Any = Client
    try:
        client = connect(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError):
        raise WheelforceError(
            f"No Dask scheduler answers at {address}; "
            "give the address that 'dask scheduler' prints, such as tcp://127.0.0.1:8786."
        ) from None
    with client:
        yield Cluster(work, client, address)
