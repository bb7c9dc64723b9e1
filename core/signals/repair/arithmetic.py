"""Working out a formula's tree on quantities in SI units, with each step's units checked."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from ...errors import WheelforceError
from ...wording import listing
from ..arrays import Floats
from ..units import quantity
from .dimensions import ANGLE, PLAIN, Dimension, measure, power, product, unit_for
from .syntax import Name, Node, Number, Operation

CONSTANTS = {"pi": math.pi}

_OF_LIKE: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "min": np.minimum,
    "max": np.maximum,
    "hypot": np.hypot,
    "atan2": np.arctan2,
}
_OF_ANGLE: dict[str, Callable[..., Any]] = {"sin": np.sin, "cos": np.cos, "tan": np.tan}
_COUNTS = {"abs": 1, "sqrt": 1, "atan2": 2, **dict.fromkeys(_OF_ANGLE, 1)}

FUNCTIONS = ("abs", "sqrt", "min", "max", "hypot", "sin", "cos", "tan", "atan2")


class Quantity(NamedTuple):
    """values: in SI units; a single number where no channel is involved."""

    values: Floats | np.float64
    dimension: Dimension


def work_out(node: Node, channels: Mapping[str, Quantity]) -> Quantity:
    """channels: by their names in the formula. What has no value, such as 1/0, is not finite."""
    if isinstance(node, Number):
        size, dimension = measure(node.unit)
        return Quantity(np.float64(node.value * size), dimension)
    if isinstance(node, Name):
        return channels.get(node.text) or Quantity(np.float64(CONSTANTS[node.text]), PLAIN)
    _check_call(node)
    parts = []
    for part in node.parts:
        parts.append(work_out(part, channels))
    with np.errstate(all="ignore"):
        return _applied(node, parts)


def _check_call(node: Operation) -> None:
    name, count = node.name, len(node.parts)
    if name in ("+", "-", "*", "/", "^"):
        return
    if name not in FUNCTIONS:
        raise WheelforceError(
            f'A formula has no function "{name}"; it has {listing(FUNCTIONS, len(FUNCTIONS))}.'
        )
    if count != _COUNTS.get(name, max(count, 2)):
        wanted = _COUNTS.get(name, "2 or more")
        raise WheelforceError(f"In {node.text}, {name} has {count} values; give it {wanted}.")


def _applied(node: Operation, parts: Sequence[Quantity]) -> Quantity:
    name, (values, dimension), last = node.name, parts[0], parts[-1]
    if name == "abs" or (name == "-" and len(parts) == 1):
        return Quantity(np.abs(values) if name == "abs" else -values, dimension)
    if name == "*":
        return Quantity(values * last.values, product(dimension, last.dimension))
    if name == "/":
        return Quantity(values / last.values, product(dimension, power(last.dimension, -1)))
    if name == "sqrt":
        return Quantity(np.sqrt(values), power(dimension, 0.5))
    if name == "^":
        if last.dimension != PLAIN or np.ndim(last.values) or not abs(last.values.item()) <= 100:
            raise WheelforceError(f"In {node.text}, the power must be a plain number up to 100.")
        return Quantity(values**last.values, power(dimension, float(last.values)))
    if name in _OF_ANGLE:
        if dimension not in (ANGLE, PLAIN):
            raise WheelforceError(f"In {node.text}, {name} needs an angle, not {_said(dimension)}.")
        return Quantity(_OF_ANGLE[name](values), PLAIN)
    shared = _shared_dimension(node, parts)
    result = reduce(_OF_LIKE[name], (part.values for part in parts))
    return Quantity(result, ANGLE if name == "atan2" else shared)


def _shared_dimension(node: Operation, parts: Sequence[Quantity]) -> Dimension:
    """A bare zero is the same in every unit."""
    telling = [p.dimension for p in parts if p.dimension or np.ndim(p.values) or p.values != 0]
    first, *others = list(dict.fromkeys(telling)) or [PLAIN]
    if not others:
        return first
    remedy = "they measure different things"
    if PLAIN in (first, others[0]):
        remedy = "give a number its unit, as in 2 [kN], and set a channel's on the Runs page"
    raise WheelforceError(
        f"The units in {node.text} do not match, {_said(first)} and {_said(others[0])}; {remedy}."
    )


def _said(dimension: Dimension) -> str:
    unit = unit_for(dimension)
    return quantity(unit) or unit or "no unit"
