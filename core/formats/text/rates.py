"""The rate that a title block states, in whatever words."""

import re
from collections.abc import Sequence

from ...signals.units import factor
from .cells import read_number, value_of

_RATE = (
    r"(?:sampl(?:e|ing)|scan|data|log(?:ging)?|acquisition)[ _]?(?:rate|freq(?:uency)?)|"
    r"abtast(?:rate|frequenz)|messrate|fréquence d.échantillonnage|fs|^rate"
)
_STEP = (
    r"(?:sampl(?:e|ing)|time|scan|log)[ _]?(?:interval|period|step|increment)|abtastintervall|"
    r"sampl(?:e|ing)[ _]?time|dt|delta[ _]?[xt]|[hx][ _]?(?:resolution|increment)|^interval"
)
_UNIT = r"k?hz|k?sa?/s|[mµun]?s(?:ec(?:onds?)?)?|min"
_STATEMENT = re.compile(
    rf"\b(?:(?P<rate>{_RATE})|{_STEP})(?:[ _]*[\[(]?(?P<before>{_UNIT})\b[\])]?)?[\s:=]*"
    rf"(?P<number>\d[\d.,]*+(?:e[-+]?\d+)?)(?:\s*[\[(]?(?P<after>{_UNIT}))?(?![\w:/-])",
    re.IGNORECASE,
)


def stated_rate(text: str, decimal: str | None) -> float | None:
    """The rate in "Sample Rate 60 Hz", "fs=2.048 kHz" or "dt =20 ms"."""
    for match in _STATEMENT.finditer(text.lstrip("#%/ ")):
        number = read_number(match["number"].rstrip(".,"))
        value = value_of(number, decimal or ".") if number else None
        unit = re.sub("sa?/s", "hz", (match["after"] or match["before"] or "").lower())
        if not value or not 1e-12 < value < 1e12:
            continue
        # "FS 10" is a full scale.
        bare_rate = match["rate"] and not match[0].startswith("FS")
        if scale := factor(unit or ("Hz" if bare_rate else ""), "Hz"):
            return value * scale
        # A bare step of 2 may well be milliseconds.
        if scale := factor(unit or ("s" if value < 0.2 else ""), "s"):
            return float(f"{1 / (value * scale):.13g}")
    return None


def column_rates(
    title: Sequence[Sequence[str]], width: int, decimal: str | None
) -> list[float | None]:
    """Each column's rate, from a row such as catman's with "dt =20 ms" in every cell."""
    for cells in title:
        if len(cells) >= max(width - 1, 2) and all(stated_rate(c, decimal) for c in cells[:2]):
            return [stated_rate(cell, decimal) for cell in [*cells, ""][:width]]
    return [None] * width
