"""A channel's position on the vehicle, and a set of loads arranged as corners × components."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

Corner = Literal["FL", "FR", "RL", "RR", ""]
Place = Literal["body", "wheel", "suspension", ""]
Direction = Literal["x", "y", "z", ""]
Kind = Literal["force", "moment", "acceleration", "travel", ""]

CORNERS: tuple[Corner, ...] = ("FL", "FR", "RL", "RR")
CORNER_NAMES: Mapping[str, str] = {
    "FL": "Front left",
    "FR": "Front right",
    "RL": "Rear left",
    "RR": "Rear right",
}
COMPONENTS = ("Fx", "Fy", "Fz", "Mx", "My", "Mz")
CHOICES: Mapping[str, tuple[str, ...]] = {
    "corner": CORNERS,
    "place": ("body", "wheel", "suspension"),
    "direction": ("x", "y", "z"),
}
"""What a user can set each part of a position to, besides a blank."""


@dataclass(frozen=True)
class Position:
    """Blank is none, or not known. x is along the vehicle, y across it and z vertical.

    place: "suspension" is between body and wheel, as a travel is.
    """

    corner: Corner = ""
    place: Place = ""
    direction: Direction = ""
    kind: Kind = ""

    @property
    def component(self) -> str:
        """One of `COMPONENTS` for a force or moment with a direction; otherwise blank."""
        letter = {"force": "F", "moment": "M"}.get(self.kind)
        return letter + self.direction if letter and self.direction else ""


@dataclass(frozen=True)
class LoadGrid:
    """cells: (corner, component) → load. others: the loads that have no cell of their own."""

    corners: tuple[Corner, ...]
    components: tuple[str, ...]
    cells: Mapping[tuple[str, str], str]
    others: tuple[str, ...]


@dataclass(frozen=True)
class Layout:
    """positions: channel → its position, in the channels' order."""

    positions: Mapping[str, Position] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Position:
        return self.positions.get(name, Position())

    def only(self, names: Iterable[str]) -> "Layout":
        """The layout of those channels, in their order."""
        return Layout({name: self[name] for name in names})

    @property
    def corners(self) -> tuple[Corner, ...]:
        """Those that have a channel, front left first."""
        used = {position.corner for position in self.positions.values()}
        return tuple(corner for corner in CORNERS if corner in used)

    @property
    def several_corners(self) -> bool:
        """Whether there is anything to group by corner."""
        return len(self.corners) > 1

    def select(self, **wanted: str) -> tuple[str, ...]:
        """The channels whose position has these values: `select(corner="FL", component="Fz")`."""
        return tuple(
            name
            for name, position in self.positions.items()
            if all(getattr(position, key) == value for key, value in wanted.items())
        )

    def by_corner(self) -> dict[Corner, tuple[str, ...]]:
        """Corner → its channels. Those of no corner come last, under a blank."""
        order: tuple[Corner, ...] = (*CORNERS, "")
        return {corner: names for corner in order if (names := self.select(corner=corner))}

    def grid(self) -> LoadGrid:
        """The channels that have a corner and a component, each in its cell."""
        cells: dict[tuple[str, str], str] = {}
        for name, position in self.positions.items():
            if position.corner and position.component:
                cells.setdefault((position.corner, position.component), name)
        return LoadGrid(
            corners=tuple(c for c in CORNERS if any(c == corner for corner, _ in cells)),
            components=tuple(c for c in COMPONENTS if any(c == part for _, part in cells)),
            cells=cells,
            others=tuple(name for name in self.positions if name not in cells.values()),
        )

    def driver_of(self, load: str, inputs: Iterable[str]) -> str:
        """The input that should say most of a load: at its wheel, along the force behind it."""
        at = self[load]
        # A moment about x or z comes from the side force, and one about y from the fore-aft force.
        along = {"Mx": "y", "My": "x", "Mz": "y"}.get(at.component, at.direction)

        def nearness(name: str) -> tuple[bool, bool, bool]:
            other = self[name]
            return other.corner == at.corner, other.direction == along, other.place == "wheel"

        return max(inputs, key=nearness)
