"""The axes and signs of a wheel's loads, on each side of the vehicle."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from ..errors import WheelforceError
from ..signals.corners import COMPONENTS

ISO = "iso"

SYSTEMS: Mapping[str, str] = {
    ISO: "ISO 8855: X forward, Y left, Z up",
    "sae": "SAE J670: X forward, Y right, Z down",
    "iso-mirrored": "ISO 8855, mirrored left to right",
    "sae-mirrored": "SAE J670, mirrored left to right",
}

# The components whose sign is opposite to ISO 8855's. SAE J670 is half a turn about X. A mirror
# reverses the force across it, and the moments about the two axes that lie in it.
_SAE, _MIRROR = frozenset({"Fy", "Fz", "My", "Mz"}), frozenset({"Fy", "Mx", "Mz"})
_OPPOSITE = dict(zip(SYSTEMS, (frozenset[str](), _SAE, _MIRROR, _SAE ^ _MIRROR), strict=True))


@dataclass(frozen=True)
class Axes:
    """flipped: the components whose sign is opposite to the system's."""

    system: str = ISO
    flipped: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.system not in SYSTEMS or not set(self.flipped) <= set(COMPONENTS):
            raise _unknown(str(self))

    def __str__(self) -> str:
        return " ".join([self.system, *(f"-{component}" for component in self.flipped)])

    @property
    def description(self) -> str:
        return SYSTEMS[self.system] + f"; {', '.join(self.flipped)} flipped" * bool(self.flipped)

    def sign(self, component: str) -> int:
        """Of that component here, where it is positive in ISO 8855."""
        return -1 if (component in _OPPOSITE[self.system]) != (component in self.flipped) else 1


@dataclass(frozen=True)
class Sides:
    left: Axes = Axes()
    right: Axes = Axes()

    def at(self, corner: str) -> list[Axes]:
        """That corner's axes, or both sides' where the corner is not known."""
        return {"L": [self.left], "R": [self.right]}.get(corner[-1:], [self.left, self.right])


def read_axes(text: str) -> Axes:
    """As in "sae" or "iso-mirrored -Fz"."""
    plain = text.strip().casefold().replace("−", "-").replace("–", "-")
    found = re.fullmatch(
        r"(iso(?: ?8855)?|sae(?: ?j670)?)([-_, ]+mirrored)?((?:[ ,]+-[fm][xyz])*)", plain
    )
    if not found:
        raise _unknown(text)
    flipped = tuple(each for each in COMPONENTS if each.casefold() in found[3])
    return Axes(found[1][:3] + "-mirrored" * bool(found[2]), flipped)


def read_sides(both: str | None, left: str | None, right: str | None) -> Sides | None:
    """None where nothing is said. A side's own text overrules `both`."""
    left, right = left or both, right or both
    if left and right:
        return Sides(read_axes(left), read_axes(right))
    if left or right:
        given, other = ("left", "right") if left else ("right", "left")
        raise WheelforceError(f"Axes are given for the {given} side only; give the {other} too.")
    return None


def _unknown(text: str) -> WheelforceError:
    return WheelforceError(
        f'"{text}" are no known axes; give one of {", ".join(SYSTEMS)}, and after it any '
        'component whose sign is flipped, as in "sae -Fz".'
    )
