"""The version 4 file, which holds only matrices and text, through SciPy."""

from pathlib import Path
from typing import Any

import numpy as np
import scipy.io

from .variables import Store, Unread, Variable


def load(path: Path) -> dict[str, Variable]:
    store = Store(path)
    with path.open("rb") as file:
        loaded = scipy.io.loadmat(file, spmatrix=False)
    return {name: _variable(store, value) for name, value in loaded.items()}


def _variable(store: Store, value: Any) -> Variable:
    store.count_part(0)
    if not isinstance(value, np.ndarray):
        return Unread.ARRAY
    if value.dtype.kind == "U":
        rows: list[Variable] = [str(row).strip() for row in value.ravel()]
        return rows if rows[1:] else rows[0] if rows else ""
    return store.numbers(value)
