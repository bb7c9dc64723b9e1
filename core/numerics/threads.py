"""Spreading the blocks of one long run over the cores."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any, TypeVar

import numpy as np

from ..signals.arrays import Floats

Item = TypeVar("Item")
Result = TypeVar("Result")

# Beyond four threads the blocks wait for the interpreter lock more than they compute.
_THREADS = min(os.cpu_count() or 1, 4)
_WORTH_THREADS = 4
_BATCH = 64


def in_parallel(work: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
    """`map` in order, with a bounded number of results waiting."""
    if len(items) < _WORTH_THREADS:
        yield from map(work, items)
        return
    with ThreadPoolExecutor(_THREADS) as pool:
        for first in range(0, len(items), _BATCH):
            yield from pool.map(work, items[first : first + _BATCH])


def product(tall: Floats, other: Floats) -> Floats:
    """`tall @ other`, its rows shared among the cores. It is for use within `one_core_each`."""
    pieces = np.array_split(tall, _WORTH_THREADS)
    return np.concatenate(list(in_parallel(lambda rows: rows @ other, pieces)))


_lock, _holders, _limit = threading.Lock(), list[None](), ExitStack()


@contextmanager
def one_core_each() -> Iterator[None]:
    """Keep each matrix product on its own thread: a small one on every core beats the reverse.

    The limit is the whole process's, so the last of several holders lifts it.
    """
    with _lock:
        if not _holders:
            _limit.enter_context(_libraries().limit(limits=1, user_api="blas"))
        _holders.append(None)
    try:
        yield
    finally:
        with _lock:
            _holders.pop()
            if not _holders:
                _limit.close()


@cache
def _libraries() -> Any:
    """Finding them takes milliseconds. SciPy brings a library of its own, which must be loaded."""
    import scipy.linalg  # noqa: F401
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
