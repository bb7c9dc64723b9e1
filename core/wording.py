"""How figures are written, so that pages, commands and reports show the same digits."""

import math
import re
from collections.abc import Sequence

MISSING = "–"
"""Stands for a figure that does not exist, such as the FIT of a run without a transducer."""


def number(value: float | None, unit: str = "", digits: int = 3) -> str:
    """`digits` significant digits, or all whole ones: 0.0123, 4.50 kN, 12346 N, 1.23e+09."""
    if value is None or not math.isfinite(value):
        return MISSING
    scientific = f"{value:.{digits - 1}e}"
    exponent = int(scientific.partition("e")[2])
    if value == 0:
        text = "0"
    elif -4 < exponent < 6:
        text = f"{value:.{max(digits - 1 - exponent, 0)}f}"
    else:
        text = scientific
    return f"{text} {unit}".rstrip()


def fixed(value: float | None, decimals: int, signed: bool = False) -> str:
    """That many decimals, and never a negative zero."""
    if value is None or not math.isfinite(value):
        return MISSING
    return f"{value:{'+' if signed else ''}z.{decimals}f}"


def fit_text(fit: float | None) -> str:
    """A FIT, to one decimal."""
    return fixed(fit, 1)


def ratio_text(ratio: float | None) -> str:
    """A damage ratio: two decimals, or two significant digits where it is far from 1."""
    if ratio is not None and not 0.1 <= ratio < 10:
        return number(ratio, digits=2)
    return fixed(ratio, 2)


def percent(share: float | None, decimals: int = 0, signed: bool = False) -> str:
    """A share from 0 to 1: 0.123 gives "12 %", or "+12 %" where signed."""
    text = fixed(None if share is None else 100 * share, decimals, signed)
    return text if text == MISSING else f"{text} %"


def duration_text(seconds: float) -> str:
    """As in "0.25 s", "40 s", "2 min 5 s" and "1 h 30 min"."""
    if round(seconds, 1) < 100:
        return f"{seconds:.3g} s"
    minutes, rest = divmod(round(seconds), 60)
    if minutes < 60:
        return f"{minutes} min {rest} s" if rest else f"{minutes} min"
    hours, rest = divmod(round(seconds / 60), 60)
    return f"{hours} h {rest} min" if rest else f"{hours} h"


def rate_text(rate: float) -> str:
    """As in "512 Hz" and "204.8 Hz"."""
    return f"{rate:.7g} Hz"


def with_unit(quantity: str, unit: str) -> str:
    """An axis or column title: "Fz [kN]", or the quantity alone where the unit is blank."""
    return f"{quantity} [{unit}]" if unit else quantity


def count(amount: int, noun: str) -> str:
    """As in "1 run" and "53 runs"."""
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def listing(names: Sequence[str], most: int = 5) -> str:
    """As in "a, b and c". Names past the first `most` are counted: "a, b and 7 more"."""
    shown = [*names[:most], f"{len(names) - most} more"] if len(names) > most + 1 else names
    return " and ".join([", ".join(shown[:-1]), shown[-1]] if len(shown) > 1 else shown)


def typeset(figure: str) -> str:
    """A figure with a true minus sign, and never parted from its unit."""
    return re.sub(r"(?<![\w.])-", "−", figure).replace(" ", "\xa0")


def shortened(text: str, most: int = 28) -> str:
    """For a place with little room. Names tend to differ at their ends, so the middle goes."""
    half = most // 2
    return text if len(text) <= most else f"{text[: half - 1]}…{text[-half:]}"
