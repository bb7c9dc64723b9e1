"""The arithmetic of units: what a product or a power of quantities measures."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ..units import in_si, is_blank, spelling

_BASES = ("m", "N", "s", "rad", "V")
_MASS = {"m": -1.0, "N": 1.0, "s": 2.0}
_MASSES = {"kg": 1.0, "t": 1e3}
_USUAL = ("N", "Nm", "m", "m/s", "m/s²", "s", "Hz", "rad", "rad/s", "rad/s²", "Pa", "W", "V", "kg")

Dimension = frozenset[tuple[str, float]]
"""Base units and their powers. A unit that is not known is a base of its own."""

PLAIN: Dimension = frozenset()
ANGLE: Dimension = frozenset({("rad", 1.0)})


class Measure(NamedTuple):
    """size: in the base units."""

    size: float
    dimension: Dimension


def measure(unit: str) -> Measure:
    """A blank unit is a plain number. A kilogram is a mass, so that it makes a force with g."""
    if is_blank(unit) or unit == "1":
        return Measure(1.0, PLAIN)
    if known := in_si(unit):
        return Measure(known.size, _dimension(dict(zip(_BASES, known.powers, strict=True))))
    if size := _MASSES.get(spelling(unit)):
        return Measure(size, _dimension(_MASS))
    return Measure(1.0, _dimension({spelling(unit): 1.0}))


def product(first: Dimension, second: Dimension) -> Dimension:
    powers = dict(first)
    for base, exponent in second:
        powers[base] = powers.get(base, 0.0) + exponent
    return _dimension(powers)


def power(dimension: Dimension, exponent: float) -> Dimension:
    return _dimension({base: own * exponent for base, own in dimension})


def converts(dimension: Dimension, goal: Dimension) -> bool:
    """A radian is a ratio of lengths, so a wheel's speed times its radius is a velocity."""
    has_length = "m" in dict(dimension)
    return goal == dimension or (has_length and goal == {p for p in dimension if p[0] != "rad"})


def unit_for(dimension: Dimension, liked: Iterable[str] = ()) -> str:
    """The first of the `liked` units that measures it, else an SI unit."""
    if dimension == PLAIN:
        return ""
    for unit in (*liked, *_USUAL):
        if converts(dimension, measure(unit).dimension):
            return unit
    ordered = sorted(dimension)
    above, below = (
        [f"{base}^{abs(n):g}".removesuffix("^1") for base, n in ordered if n * sign > 0]
        for sign in (1, -1)
    )
    return "/".join(["·".join(above) or "1", *below])


def _dimension(powers: Mapping[str, float]) -> Dimension:
    return frozenset((base, round(float(n), 6)) for base, n in powers.items() if abs(n) > 1e-6)
