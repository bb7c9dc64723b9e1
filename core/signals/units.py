"""Units as loggers and people spell them: what they measure, and the factors between them."""

import math
import re
import unicodedata
from functools import lru_cache
from typing import Literal, NamedTuple

GRAVITY = 9.80665
"""Standard gravity in m/s²."""


class Unit(NamedTuple):
    """size: in SI units. powers: of length, force, time, angle and voltage."""

    size: float
    powers: tuple[int, ...]


_POUND = 0.45359237 * GRAVITY
_LENGTHS = {
    "m meter meters metre metres": 1.0,
    "mm millimeter millimeters millimetre millimetres": 1e-3,
    "cm centimeter centimeters centimetre centimetres": 1e-2,
    "um micron microns": 1e-6,
    "km": 1e3,
    'in inch inches "': 0.0254,
    "thou": 2.54e-5,
    "ft foot feet": 0.3048,
}
_FORCES = {
    "n newton newtons": 1.0,
    "dan": 10.0,
    "kn kilonewton kilonewtons": 1e3,
    "millinewton": 1e-3,
    "meganewton": 1e6,
    "lbf lb lbs pound pounds": _POUND,
    "kip kips klbf": 1e3 * _POUND,
    "kgf kp": GRAVITY,
    "tf": 1e3 * GRAVITY,
}
_FAMILIES: dict[str, tuple[tuple[int, ...], dict[str, float]]] = {
    "length": ((1, 0, 0, 0, 0), _LENGTHS),
    "force": ((0, 1, 0, 0, 0), _FORCES),
    "moment": (
        (1, 1, 0, 0, 0),
        {
            "nm": 1.0,
            "nmm": 1e-3,
            "ncm": 1e-2,
            "danm mdan": 10.0,
            "knm": 1e3,
            "knmm": 1.0,
            "kgfm kpm": GRAVITY,
            "lbft lbfft ftlb ftlbf ftlbs": 0.3048 * _POUND,
            "lbin lbfin inlb inlbf inlbs": 0.0254 * _POUND,
        },
    ),
    "time": (
        (0, 0, 1, 0, 0),
        {
            "s sec secs second seconds sek sekunde sekunden seg 秒 с": 1.0,  # noqa: RUF001
            "ms msec msecs millis millisecond milliseconds мс": 1e-3,
            "us usec micros microsecond microseconds": 1e-6,
            "ns nsec nanos nanosecond nanoseconds": 1e-9,
            "min mins minute minutes": 60.0,
            "h hr hrs hour hours": 3600.0,
        },
    ),
    "velocity": ((1, 0, -1, 0, 0), {"kph kmh kmph": 1 / 3.6, "mph": 0.44704, "mps": 1.0}),
    "acceleration": (
        (1, 0, -2, 0, 0),
        {
            "g gn gs g's grav": GRAVITY,
            "mg": 1e-3 * GRAVITY,
            "ug": 1e-6 * GRAVITY,
            "gal": 1e-2,
            "mps2 mss": 1.0,
        },
    ),
    "angle": (
        (0, 0, 0, 1, 0),
        {"rad radians": 1.0, "mrad": 1e-3, "deg ° degree degrees": math.pi / 180, "rev": math.tau},
    ),
    "angular velocity": ((0, 0, -1, 1, 0), {"rpm": math.tau / 60, "dps": math.pi / 180}),
    "angular acceleration": ((0, 0, -2, 1, 0), {}),
    "frequency": ((0, 0, -1, 0, 0), {"hz": 1.0, "khz": 1e3}),
    "pressure": (
        (-2, 1, 0, 0, 0),
        {"pa": 1.0, "hpa mbar": 1e2, "kpa": 1e3, "mpa": 1e6, "bar": 1e5, "psi": _POUND / 0.0254**2},
    ),
    "power": ((1, 1, -1, 0, 0), {"w": 1.0, "kw": 1e3}),
    "voltage": ((0, 0, 0, 0, 1), {"v volt volts": 1.0, "mv": 1e-3, "uv": 1e-6}),
    "ratio": ((0, 0, 0, 0, 0), {"% percent": 1e-2, "ue uε ustrain microstrain": 1e-6}),
}
_QUANTITIES = {powers: name for name, (powers, _) in _FAMILIES.items()}
_ATOMS = {
    name: Unit(size, powers)
    for powers, sizes in _FAMILIES.values()
    for spellings, size in sizes.items()
    for name in spellings.split()
}
_SYNONYMS = {
    "ms-2": "m/s2",
    "ms-1": "m/s",
    "ms2": "m/s2",
    "m/ss": "m/s2",
    "g-force": "g",
    "pound-force": "lbf",
    "lb_f": "lbf",
    "degc": "°c",
    "deg c": "°c",
    "degf": "°f",
    "deg f": "°f",
    "м/с2": "m/s2",  # noqa: RUF001
    "мм": "mm",
    "кн": "kn",
    "н": "n",
}
_MASSES = {"kg", "kgs", "t", "tonne", "tonnes"}
_TEMPERATURES = {"°c", "°f", "c", "f", "k", "degk", "celsius", "fahrenheit", "kelvin"}
_BLANKS = {"", "-", "--", "?", "none", "n/a", "na", "unitless", "no units", "unknown", "eu"}


def spelling(unit: str) -> str:
    """The unit without what varies from one writer to the next."""
    text = unicodedata.normalize("NFKC", unit.replace("º", "°")).strip().strip("[]{}").strip()
    if len(text) > 1 and text[0] + text[-1] in ('""', "''", "()"):
        text = text[1:-1].strip()
    # Letter case is too unreliable to go by, except that "mN" must never be read as "MN".
    text = re.sub(r"\bMN(?=m?\b)", "meganewton ", text)
    text = re.sub(r"\bmN(?=m?\b)", "millinewton ", text).casefold().strip(". ")
    for old, new in (("μ", "u"), ("−", "-"), ("\u2215", "/"), (" per ", "/"), (" squared", "2")):
        text = text.replace(old, new)
    text = re.sub(r" *(?:\^|\*\*)[ {]*(-?\d)}?| +(?=\d$)", r"\1", text)
    return _SYNONYMS.get(text, text)


@lru_cache(maxsize=1024)
def in_si(unit: str) -> Unit | None:
    """None for a unit that is not known here."""
    size, powers = 1.0, [0] * 5
    for place, product in enumerate(spelling(unit).split("/")):
        for term in re.split(r"[\s*·⋅.×_]+|-(?!\d)", product.strip(" ()")):
            match = re.fullmatch(r"(.+?)(-?[1-4])?", term)
            name, power = (term, 1) if term in _ATOMS or not match else (match[1], match[2] or 1)
            atom = _ATOMS.get(name)
            if atom is None:
                return None
            exponent = -int(power) if place else int(power)
            size *= atom.size**exponent
            powers = [have + exponent * add for have, add in zip(powers, atom.powers, strict=True)]
    return Unit(size, tuple(powers))


def is_blank(unit: str) -> bool:
    """Whether the unit is empty, or a placeholder such as "-"."""
    return spelling(unit) in _BLANKS


def factor(from_unit: str, to_unit: str) -> float | None:
    """What turns samples in `from_unit` into `to_unit`; None where the two clash.

    A unit that is not known here, or is blank, converts to itself only.
    """
    if spelling(from_unit) == spelling(to_unit) or (is_blank(from_unit) and is_blank(to_unit)):
        return 1.0
    source, goal = in_si(from_unit), in_si(to_unit)
    if source is None or goal is None or source.powers != goal.powers:
        return None
    return source.size / goal.size


def quantity(unit: str) -> str | None:
    """What the unit measures, such as "acceleration", "length", "force", "moment" or "time"."""
    parsed = in_si(unit)
    return _QUANTITIES.get(parsed.powers) if parsed else None


def is_temperature(unit: str) -> bool:
    return spelling(unit) in _TEMPERATURES


def vibrates(unit: str) -> bool:
    """Whether a signal in this unit swings about a steady level on a moving vehicle."""
    kinds = ("acceleration", "force", "moment", "length", "voltage", "ratio")
    return is_blank(unit) or (quantity(unit) in kinds and unit.strip() not in ("%", "km"))


def propose_role(unit: str) -> Literal["input", "target"]:
    """Forces and moments are what a transducer measures, and load cells are often read in kg."""
    load = quantity(unit) in ("force", "moment") or spelling(unit) in _MASSES
    return "target" if load else "input"
