"""The names under which people and programs note a rate or a unit beside their data."""

import math
import re
from collections.abc import Mapping

import numpy as np

_SAMPLING = r"(?:sampl(?:e|ing)|samp|scan|acq|acquisition|data|log|logging)"
_RATE = re.compile(
    rf"(?:fs|sr|srate|fsamp(?:le|ling)?|rate|{_SAMPLING}(?:rate|freq|frequency)|samplespersecond"
    r"|abtastrate|abtastfrequenz|messrate)(?P<unit>k?hz)?"
)
_STEP = re.compile(
    rf"(?:dt|ts|deltat|tinterval|timestep|increment|{_SAMPLING}(?:time|interval|period))"
    r"(?P<unit>m?s)?"
)
_UNIT_KEYS = ("unitstring", "niunitdescription", "unit", "units", "engineeringunits", "einheit")
_SCALES = {None: 1.0, "hz": 1.0, "khz": 1e3, "s": 1.0, "ms": 1e-3}


def plain_key(key: str) -> str:
    """`Sample_Rate [Hz]` and `sampleRateHz` are the same key."""
    return re.sub(r"[\W_]+", "", key.casefold())


def single_number(value: object) -> float | None:
    """A finite number, be it typed as one, as an array of one, or as text."""
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if isinstance(value, str):
        # Before exactly three digits a comma may separate thousands, so that stays unread.
        value = re.sub(r",(?!\d{3}$)", ".", value.strip())
    try:
        number = float(value) if isinstance(value, str | int | float | np.number) else math.nan
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def stated_rate(notes: Mapping[str, object]) -> float | None:
    """In Hz. A rate counts before a step, and a step over 0.2 needs its unit."""
    for pattern in (_RATE, _STEP):
        for key, value in notes.items():
            match = pattern.fullmatch(plain_key(key))
            number = single_number(value) if match else None
            if match and number and 1e-9 < number < 1e12:
                if pattern is _RATE:
                    return number * _SCALES[match["unit"]]
                if match["unit"] or number <= 0.2:
                    return float(f"{1 / (number * _SCALES[match['unit']]):.12g}")
    return None


def stated_unit(notes: Mapping[str, object]) -> str:
    texts = {plain_key(key): value for key, value in notes.items() if isinstance(value, str)}
    return next((texts[key].strip() for key in _UNIT_KEYS if texts.get(key, "").strip()), "")
