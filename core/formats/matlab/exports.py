"""The layouts of particular programs, put as plain structs of values, name and unit."""

import re
from collections.abc import Mapping

import numpy as np

from ...signals.units import factor
from ..metadata import single_number
from ..timebase.time_channels import scale_in_place
from .variables import Struct, Unread, Variable


def in_plain_form(struct: Struct) -> Struct:
    """The struct itself if it is of no such program."""
    for layout in (_wheelforce, _catman, _testlab, _dewesoft, _control_desk):
        if (plain := layout(struct)) is not None:
            return plain
    return struct


def _at(variable: Variable | Struct, *keys: str) -> Variable:
    """What is at the end of those fields; blank if anything is missing on the way."""
    for key in keys:
        variable = variable.get(key, "") if isinstance(variable, Mapping) else ""
    return dict(variable) if isinstance(variable, Mapping) else variable


def _each(variable: Variable) -> list[Variable]:
    """A struct array of one element loads as that element."""
    return variable if isinstance(variable, list) else [variable]


def _wheelforce(struct: Struct) -> Struct | None:
    """`channels` says what each variable is called, where MATLAB's names cannot."""
    listed = [part for part in _each(_at(struct, "channels")) if isinstance(part, dict)]
    keys = [
        key for part in listed if isinstance(key := part.get("variable"), str) and key in struct
    ]
    if not keys or len(keys) < len(listed):
        return None
    own = {
        key: {
            "values": struct[key],
            "exact_name": _at(part, "name"),
            **{field: _at(part, field) for field in ("unit", "rate_hz", "start_s")},
        }
        for key, part in zip(keys, listed, strict=True)
    }
    added = {k: v for k, v in struct.items() if k not in (*keys, "channels", "time", "rate")}
    return {**own, **added, **({"rate": _at(struct, "rate")} if added else {})}


def _catman(struct: Struct) -> Struct | None:
    """`Channel_1_Data` beside `Channel_1_Header`, as catman and Brüel & Kjær write them."""
    numbers = sorted(int(m[1]) for key in struct if (m := re.fullmatch(r"Channel_(\d+)_Data", key)))
    if not numbers:
        return None
    plain: dict[str, Variable] = {"header": _at(struct, "File_Header")}
    for number in numbers:
        header = _at(struct, f"Channel_{number}_Header")
        plain[f"Channel_{number}"] = {
            "values": _at(struct, f"Channel_{number}_Data"),
            "name": _at(header, "SignalName"),
            "unit": _at(header, "Unit"),
        }
    own = re.compile(r"Channel_\d+_(Data|Header)|File_Header")
    return plain | {key: variable for key, variable in struct.items() if not own.fullmatch(key)}


def _testlab(struct: Struct) -> Struct | None:
    """Simcenter Testlab stores SI values, with the factor that gives the unit of their label."""
    values, axis = _at(struct, "y_values", "values"), _at(struct, "x_values")
    if not isinstance(values, np.ndarray) or not isinstance(axis, dict):
        return None
    axis_unit = _at(axis, "quantity", "label")
    if not isinstance(axis_unit, str) or factor(axis_unit or "s", "s") is None:
        return {"values": Unread.ARRAY}
    quantity = _at(struct, "y_values", "quantity")
    scale, offset = (
        single_number(_at(quantity, "unit_transformation", k)) for k in ("factor", "offset")
    )
    scale_in_place(values.reshape(-1), scale or 1.0, offset or 0.0)
    records = _each(_at(struct, "function_record"))
    return {
        "values": values,
        "names": [name for record in records for name in _each(_at(record, "name"))],
        "unit": _at(quantity, "label"),
        "increment_s": _at(axis, "increment"),
        "start_s": _at(axis, "start_value"),
        "time": _at(axis, "values"),
    }


def _dewesoft(struct: Struct) -> Struct | None:
    """`Data1_Fz` beside `Data1_time_Fz`; a time vector may serve several channels."""
    if not any(key.startswith("Data1_time") for key in struct):
        return None
    return {key.removeprefix("Data1_"): variable for key, variable in struct.items()}


def _control_desk(struct: Struct) -> Struct | None:
    """dSPACE has its time axes in `X` and its channels in `Y`, which name their axis by XIndex."""
    axes, channels = _each(_at(struct, "X")), _each(_at(struct, "Y"))
    if not all(isinstance(_at(part, "Data"), np.ndarray) for part in (axes[0], channels[0])):
        return None
    plain: dict[str, Variable] = {}
    for number, axis in enumerate(axes, 1):
        own = [c for c in channels if (single_number(_at(c, "XIndex")) or 1) == number]
        plain[f"X{number}"] = {
            "time": _at(axis, "Data"),
            "time_unit": _at(axis, "Unit"),
            "Y": [{key: _at(channel, key) for key in ("Data", "Name", "Unit")} for channel in own],
        }
    return plain | {key: variable for key, variable in struct.items() if key not in ("X", "Y")}
