"""Spreading the blocks of one long run over the cores."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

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
