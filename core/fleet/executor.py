"""Hands a pure function and many items to an executor, a bounded number at a time."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, Protocol, TypeVar, cast

from ..errors import WheelforceError
from ..progress import Progress, silent
from .attempts import Attempt, attempt

Item = TypeVar("Item")
Value = TypeVar("Value")

_AHEAD = 4
"""Items in flight per thread: enough to keep all busy behind one long file."""
_POLL_SECONDS = 0.1


@dataclass(frozen=True)
class Outcome(Generic[Item, Value]):
    """What became of one item: its value, or the error that says why it has none."""

    item: Item
    value: Value | None
    error: WheelforceError | None

    def result(self) -> Value:
        if self.error:
            raise self.error
        return cast(Value, self.value)


class Workers(Protocol):
    """Threads or a cluster, bound to one function."""

    def threads(self) -> int:
        """How many items can be worked on now. Raises if no more work can be expected."""

    def submit(self, item: Any, progress: Progress) -> Future[Any]: ...

    def collect(self, item: Any, future: Future[Any]) -> Attempt: ...


def run_each(
    work: Callable[..., Value],
    items: Sequence[Item],
    *,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Iterator[Outcome[Item, Value]]:
    """Call `work(item, progress=...)` for each item, and yield the outcomes in the items' order.

    An item that fails does not stop the others. `progress` is called in the caller's thread only.
    scheduler: the address of a Dask scheduler; without one, a thread per core does the work.
        For a cluster, `work` is a function of this package or a partial of one.
    """
    if not items:
        return
    shares: dict[int, float] = {}
    stopped = threading.Event()

    def note(index: int, share: float, step: str) -> None:
        if stopped.is_set():
            raise CancelledError
        shares[index] = share

    with _open_workers(work, scheduler, len(items)) as workers:
        flying: deque[Future[Any]] = deque()
        try:
            for index, item in enumerate(items):
                while True:
                    limit = min(index + _AHEAD * max(workers.threads(), 1), len(items))
                    for new in range(index + len(flying), limit):
                        flying.append(workers.submit(items[new], partial(note, new)))
                    ahead = (
                        1 if f.done() else shares.get(i, 0) for i, f in enumerate(flying, index)
                    )
                    progress((index + sum(ahead)) / len(items), str(item))
                    if wait([flying[0]], _POLL_SECONDS).done:
                        break
                shares.pop(index, None)
                yield Outcome(item, *workers.collect(item, flying.popleft()))
        finally:
            stopped.set()


@dataclass(frozen=True)
class _Threads:
    work: Callable[..., object]
    pool: ThreadPoolExecutor
    count: int

    def threads(self) -> int:
        return self.count

    def submit(self, item: object, progress: Progress) -> Future[Attempt]:
        return self.pool.submit(attempt, self.work, item, progress)

    def collect(self, item: object, future: Future[Attempt]) -> Attempt:
        return future.result()


@contextmanager
def _open_workers(
    work: Callable[..., object], scheduler: str | None, items: int
) -> Iterator[Workers]:
    if scheduler:
        from .cluster import open_cluster

        with open_cluster(work, scheduler) as cluster:
            yield cluster
        return
    from threadpoolctl import threadpool_limits

    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    count = min(cores or 1, items)
    # With a run on every core, the threads of BLAS would only wait for each other.
    with threadpool_limits(1, "blas") if count > 1 else nullcontext():
        pool = ThreadPoolExecutor(count, "wheelforce")
        try:
            yield _Threads(work, pool, count)
        finally:
            pool.shutdown(cancel_futures=True)
