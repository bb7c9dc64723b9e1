"""Tables, timetables, timeseries and strings, through mat-io."""

import os
import pickle
import re
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matio.utils.matclass import MatlabOpaque
from numpy.typing import NDArray

from ...signals.units import factor
from ..headings import bare_unit, split_heading
from ..metadata import single_number
from ..text.layout import Field
from ..text.long_tables import check_wide
from .variables import Store, Unread, Variable, unread_names

_CHILD = (sys.executable, "-P", str(Path(__file__).with_name("child.py")))
_PATIENCE = 600.0


def with_objects(path: Path, variables: dict[str, Variable]) -> dict[str, Variable]:
    """Where the library fails, the objects stay unread and cost no other variable."""
    names = [key for key, variable in variables.items() if unread_names(variable, Unread.OBJECT)]
    try:
        loaded = _from_child(path, names)
    except Exception:
        return variables
    return variables | _converted(path, loaded)


def _from_child(path: Path, names: list[str]) -> Any:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        result = Path(folder, "variables")
        subprocess.run(
            [*_CHILD, str(path), str(result)],
            input="\n".join(names).encode(),
            # The library would lock a version 7.3 file, which some network shares cannot do.
            env=os.environ | {"HDF5_USE_FILE_LOCKING": "FALSE"},
            capture_output=True,
            check=True,
            timeout=_PATIENCE,
        )
        with result.open("rb") as file:
            return pickle.load(file)


def _converted(path: Path, loaded: Mapping[str, Any]) -> dict[str, Variable]:
    converter = _Converter(Store(path))
    return {k: converter.variable(v, 0) for k, v in loaded.items() if not k.startswith("__")}


class _Converter:
    def __init__(self, store: Store) -> None:
        self.store = store

    def variable(self, value: Any, depth: int) -> Variable:
        self.store.count_part(depth)
        if isinstance(value, pd.DataFrame):
            return self.table(value)
        if isinstance(value, MatlabOpaque):
            is_series = value.classname == "timeseries" and isinstance(value.properties, dict)
            return self.timeseries(value.properties) if is_series else Unread.OBJECT
        if not isinstance(value, np.ndarray):
            return Unread.OBJECT
        if value.dtype.kind in "fiubmM":
            return self.store.numbers(value)
        parts: list[Variable]
        if value.dtype.kind in "UT":
            parts = [text.strip() if isinstance(text, str) else "" for text in value.ravel("F")]
        elif keys := value.dtype.names:
            rows = value.ravel("F")
            parts = [{key: self.variable(row[key], depth + 1) for key in keys} for row in rows]
        elif value.dtype == object:
            return [self.variable(part, depth + 1) for part in value.ravel("F")]
        else:
            return Unread.ARRAY
        return parts if parts[1:] else parts[0] if parts else ""

    def table(self, frame: Any) -> Variable:
        columns = [frame[heading].to_numpy() for heading in frame.columns]
        headings = [split_heading(heading) for heading in frame.columns]
        is_number = [column.dtype.kind in "fiubmM" for column in columns]
        fields = [
            Field(*heading, "number" if is_number[i] else "text")
            for i, heading in enumerate(headings)
        ]
        check_wide(self.store.path, fields, lambda index: _codes(columns[index]))
        plain: dict[str, Variable] = {}
        units: dict[str, Variable] = {}
        if frame.index.dtype.kind in "mM":
            plain["time"], units["time"] = self.store.numbers(frame.index.to_numpy()), "s"
        for (name, unit), column, stated, heading in zip(
            headings, columns, _column_units(frame), frame.columns, strict=True
        ):
            name = "time" if column.dtype.kind == "M" and "time" not in plain else name
            name = f"{heading}_2" if name in plain else name
            plain[name] = (
                self.store.numbers(column) if column.dtype.kind in "fiubmM" else Unread.ARRAY
            )
            units[name] = "s" if column.dtype.kind in "mM" else stated or unit
        return plain | {"channel units": units}

    def timeseries(self, properties: Mapping[str, Any]) -> Variable:
        """Even time is stored as its start, step and length."""
        axis, data = _properties(properties.get("TimeInfo")), properties.get("Data_")
        stamps = (owner.get("Time_") for owner in (properties, axis))
        time = next((t for t in stamps if isinstance(t, np.ndarray) and t.size), None)
        start, step, length = (
            single_number(axis.get(key)) for key in ("Start_", "Increment_", "Length")
        )
        seconds = factor(_text(axis.get("Units")), "s")
        if not isinstance(data, np.ndarray) or seconds is None:
            return Unread.OBJECT
        if time is None and step and length in data.shape:
            time = (start or 0.0) + step * np.arange(length or 0)
        if time is None:
            return Unread.OBJECT
        unit = _properties(properties.get("DataInfo")).get("Units")
        name = _text(properties.get("Name"))
        return {
            "time": self.store.numbers(time * seconds),
            "time_unit": "s",
            "values": self.store.numbers(data),
            "name": "" if name == "unnamed" else name,
            # Simulink has an object for a unit.
            "unit": _text(_properties(unit).get("Name", unit)),
        }


def _codes(column: NDArray[Any]) -> NDArray[Any]:
    texts = [_text(cell) or None for cell in column]
    return np.asarray(pd.factorize(np.array(texts, object))[0])


def _column_units(frame: Any) -> list[str]:
    """The library makes Acc_1, Acc_2 of a variable with two columns, but keeps one unit."""
    units = [
        bare_unit(u) for u in frame.attrs.get("VariableUnits", frame.attrs.get("varUnits", []))
    ]
    if len(units) == len(frame.columns):
        return units
    starts = [not re.search(r"_(?!1$)\d+$", heading) for heading in frame.columns]
    if sum(starts) != len(units):
        return [""] * len(starts)
    return [units[count - 1] for count in np.cumsum(starts)]


def _properties(value: Any) -> Mapping[str, Any]:
    is_object = isinstance(value, MatlabOpaque) and isinstance(value.properties, dict)
    return value.properties if is_object else {}


def _text(value: Any) -> str:
    while isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    return value.strip() if isinstance(value, str) else ""
