"""From an MDF channel's raw numbers to its values, where asammdf would pass raw ones through.

It does so for a formula that it cannot evaluate, and for a label such as "signal not available".
"""

import ast
import re
from collections.abc import Callable
from typing import Any

import numpy as np
from asammdf.blocks.v4_blocks import ChannelConversion
from numpy.typing import NDArray

_LABELS_BY_VALUE_4, _LABELS_BY_RANGE_4, _LABELS_BY_RANGE_3 = 7, 8, 12
_ARITHMETIC: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
# Not ^, which is a power to some programs and an exclusive or to others; log is as unsettled.
_BITWISE: dict[type, Callable[..., Any]] = {
    ast.BitAnd: np.bitwise_and,
    ast.BitOr: np.bitwise_or,
    ast.LShift: np.left_shift,
    ast.RShift: np.right_shift,
}
_FUNCTIONS: dict[str, np.ufunc] = {"ln": np.log, "pow": np.power} | {
    name: getattr(np, name)
    for name in ("abs", "sqrt", "exp", "log10", "sin", "cos", "tan", "asin", "acos", "atan")
}


class UnknownFormula(ValueError):
    """The formula is not plain arithmetic."""


def physical(conversion: Any, raw: NDArray[Any]) -> NDArray[Any]:
    """Among scaled values, a labelled one is NaN. Without a scale it keeps its number."""
    if raw.dtype.kind not in "fiub":
        return raw
    if conversion.formula:
        return _by_formula(conversion.formula, raw)
    tables = (_LABELS_BY_VALUE_4, _LABELS_BY_RANGE_4)
    if not isinstance(conversion, ChannelConversion):
        return _by_version_3(conversion, raw)
    if conversion.conversion_type not in tables:
        return _by_library(conversion, raw)
    entries = conversion.referenced_blocks
    if not any(map(_is_scale, entries.values())):
        return raw
    values = _by_entry(entries["default_addr"], raw)
    for index in reversed(range(len(entries) - 1)):
        if conversion.conversion_type == _LABELS_BY_VALUE_4:
            chosen = raw == conversion[f"val_{index}"]
        else:
            chosen = _in_range(conversion, index, raw, is_closed=raw.dtype.kind != "f")
        values[chosen] = _by_entry(entries[f"text_{index}"], raw[chosen])
    return values


def _by_version_3(conversion: Any, raw: NDArray[Any]) -> NDArray[Any]:
    """It has no nested conversions, so CANape puts a formula in place of the default label."""
    if conversion.conversion_type != _LABELS_BY_RANGE_3:
        return _by_library(conversion, raw)
    default = conversion.referenced_blocks["default_addr"].decode("latin-1")
    if not (formula := re.search(r'"([^"]*\{X\}[^"]*)"', default)):
        return raw
    values = _by_formula(formula[1], raw)
    for index in range(conversion.ref_param_nr - 1):
        values[_in_range(conversion, index, raw, is_closed=True)] = np.nan
    return values


def _by_library(conversion: Any, raw: NDArray[Any]) -> NDArray[Any]:
    # Whole numbers would overflow in a polynomial; a table of ranges tells them from fractions.
    is_table = bool(conversion.referenced_blocks) or hasattr(conversion, "lower_0")
    wide = raw if is_table and raw.dtype.kind != "f" else raw.astype(np.float64)
    return np.asarray(conversion.convert(wide, ignore_value2text_conversions=True))


def _is_scale(entry: Any) -> bool:
    probe = np.array([0.0, 1.0, 100.0])
    return isinstance(entry, ChannelConversion) and not np.array_equal(
        physical(entry, probe), probe
    )


def _by_entry(entry: Any, raw: NDArray[Any]) -> NDArray[np.float64]:
    if isinstance(entry, ChannelConversion) and len(raw):
        return physical(entry, raw).astype(np.float64)
    return np.full(len(raw), np.nan)


def _in_range(conversion: Any, index: int, raw: NDArray[Any], is_closed: bool) -> NDArray[np.bool]:
    lower, upper = conversion[f"lower_{index}"], conversion[f"upper_{index}"]
    below = raw <= upper if is_closed or lower == upper else raw < upper
    return np.asarray((raw >= lower) & below)


def _by_formula(formula: str, raw: NDArray[Any]) -> NDArray[np.float64]:
    numbers = raw.astype(np.float64)

    def value(node: ast.expr) -> Any:
        match node:
            case ast.Name("x"):
                return numbers
            case ast.Constant(int(number) | float(number)):
                return float(number)
            case ast.UnaryOp(sign, operand) if type(sign) in _ARITHMETIC:
                return _ARITHMETIC[type(sign)](value(operand))
            case ast.BinOp(left, sign, right) if type(sign) in _ARITHMETIC:
                return _ARITHMETIC[type(sign)](value(left), value(right))
            case ast.BinOp(left, sign, right) if type(sign) in _BITWISE:
                bits = (np.asarray(value(side)).astype(np.int64) for side in (left, right))
                return _BITWISE[type(sign)](*bits).astype(np.float64)
            case ast.Call(ast.Name(name), arguments, []) if (
                name in _FUNCTIONS and len(arguments) == _FUNCTIONS[name].nin
            ):
                return _FUNCTIONS[name](*map(value, arguments))
        raise UnknownFormula(formula)

    # In version 3 asammdf may turn each x into X1: that of exp is mended, that of 0xFF is lost.
    if formula.count("X1") == formula.count("X") and "0X1" in formula:
        raise UnknownFormula(formula)
    text = re.sub(r"\{x\}|(?<!\d)x1", "x", formula.lower())
    try:
        tree = ast.parse(text.strip(), mode="eval")
    except (SyntaxError, ValueError):
        raise UnknownFormula(formula) from None
    return np.zeros(len(raw)) + np.asarray(value(tree.body), np.float64)
