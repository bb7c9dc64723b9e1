"""The rate that a title block states, in whatever words."""

import re
from collections.abc import Sequence

from ...signals.units import factor
from ..headings import is_unit
from ..text.cells import read_number, value_of

_RATE = (
    r"(?:sampl(?:e|ing)|scan|data|log(?:ging)?|acquisition|^update)[ _]?(?:rate|freq(?:uency)?)|"
    r"abtast(?:rate|frequenz)|messrate|fréquence d.échantillonnage|fs|^rate"
)
_STEP = (
    r"(?:sampl(?:e|ing)|time|scan|log)[ _]?(?:interval|period|step|increment)|abtastintervall|"
    r"(?P<or_length>sampl(?:e|ing)[ _]?time)|dt|delta[ _]?[xt]|[hx][ _]?(?:resolution|increment)|"
    r"^interval|^delta"
)
_UNIT = r"k?hz|k?sa?/s|[mµun]?s(?:ec(?:onds?)?)?|min"
_OTHER_UNIT = re.compile(
    r"(?:[kmg]?(?:bits?|bps|baud|bd|b/s)|[mg]hz|k|cpm|1?/min)\b", re.IGNORECASE
)
_STATEMENT = re.compile(
    rf"\b(?:(?P<rate>{_RATE})|{_STEP})(?:[ _]*[\[(]?(?P<before>{_UNIT})\b[\])]?)?[\s:=]*"
    # "2 048 Hz" may be what a comma as separator has left of "2,048 Hz".
    r"(?P<number>\d\d?[ '’]\d{3}(?:\.\d+)?(?= ?(?:hz|sa?(?:mples)?/s))|\d[\d.,]*+(?:e[-+]?\d+)?)"
    rf"(?:\s*[\[(]?(?P<after>{_UNIT}))?(?![\w:/-])(?=[\s\d.,]*[\[(]?(?P<following>[^\s,;]*))",
    re.IGNORECASE,
)


def stated_rate(text: str, decimal: str | None) -> float | None:
    """The rate in "Sample Rate 60 Hz", "fs=2.048 kHz" or "dt =20 ms"."""
    for match in _STATEMENT.finditer(text.lstrip("#%/ ")):
        number = read_number(match["number"].rstrip(".,"))
        value = value_of(number, decimal) if number else None
        unit = re.sub("sa?/s", "hz", (match["after"] or match["before"] or "").lower())
        if not value or not 1e-12 < value < 1e12:
            continue
        # "Delta X 0.01 m" is the step of a road profile, and "Rate 5 mm/min" a rig's speed.
        if not unit and _is_other_unit(match["following"]):
            continue
        # "FS 10" is a full scale.
        bare_rate = match["rate"] and not match[0].startswith("FS")
        if scale := factor(unit or ("Hz" if bare_rate else ""), "Hz"):
            return value * scale
        # A bare step of 2 may well be milliseconds.
        scale = factor(unit or ("s" if value < 0.2 else ""), "s")
        # A sampling time of 10 s is more often the length of the run.
        if scale and not (match["or_length"] and value * scale >= 1):
            return float(f"{1 / (value * scale):.13g}")
    return None


def _is_other_unit(word: str) -> bool:
    is_known = is_unit(word.partition("/")[0]) and 1 not in (factor(word, "Hz"), factor(word, "s"))
    return is_known or _OTHER_UNIT.match(word) is not None


def title_rate(title: Sequence[Sequence[str]], decimal: str | None) -> float | None:
    """None where its rows state several, as for a GPS receiver and the analogue inputs."""
    rates = list(filter(None, (stated_rate(" ".join(cells), decimal) for cells in title)))
    return rates[0] if rates and max(rates) < 1.03 * min(rates) else None


def column_rates(
    title: Sequence[Sequence[str]], width: int, decimal: str | None
) -> list[float | None]:
    """Each column's rate, from a row with "dt =20 ms" in every cell or with "Rate, 500, 50"."""
    for cells in title:
        if len(cells) >= max(width - 1, 2) and all(stated_rate(c, decimal) for c in cells[:2]):
            return [stated_rate(cell, decimal) for cell in [*cells, ""][:width]]
        numbers = [cell for cell in cells[1:] if cell]
        if len(numbers) in (width - 1, width) and numbers[1:] and all(map(read_number, numbers)):
            rates = [stated_rate(f"{cells[0]} {cell}", decimal) for cell in numbers]
            if all(rates) and len(set(rates)) > 1:
                return [None, *rates][-width:]
    return [None] * width
