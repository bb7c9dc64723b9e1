"""A layout from the channels' names, completed from their samples."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..run import Run
from .layout import CORNERS, Corner, Layout, Place, Position
from .motion import arrange, find_struts, spectra
from .spellings import read_position, sensor_of


def propose(units: Mapping[str, str], runs: Sequence[Run] = ()) -> Layout:
    """units: channel → its unit. runs: fill in what the names leave open, and overrule none."""
    named = Layout({name: read_position(name, unit) for name, unit in units.items()})
    if not runs or not _is_open(named):
        return named
    found = _from_motion(named, runs)
    by_sensor = {(sensor_of(name), _family(named[name])): at for name, at in found.items()}

    def completed(name: str, position: Position) -> Position:
        # The other axes of a sensor sit where its vertical one does.
        sensor = by_sensor.get((sensor_of(name), _family(position))) if position.direction else None
        other = found.get(name) or sensor or position
        return replace(
            position,
            corner=position.corner or other.corner,
            place=position.place or other.place,
            direction=position.direction or other.direction,
        )

    return Layout({name: completed(name, at) for name, at in named.positions.items()})


def _family(position: Position) -> str:
    return "force" if position.kind == "moment" else position.kind


def _is_open(layout: Layout) -> bool:
    travels = layout.select(kind="travel")
    return bool(travels) and any(
        at.kind and not (at.place and at.direction and (at.corner or len(travels) == 1))
        for at in layout.positions.values()
    )


def _from_motion(named: Layout, runs: Sequence[Run]) -> dict[str, Position]:
    """The positions of the vertical channels."""
    of = spectra(runs, [name for name, at in named.positions.items() if at.kind])
    live = named.only(of)
    travels, accelerations, forces = (
        [name for name in live.select(kind=kind) if live[name].direction in ("z", "")]
        for kind in ("travel", "acceleration", "force")
    )
    struts = find_struts(of, travels, accelerations, forces)
    corners: list[Corner] = [
        next((c for n in (s.travel, s.force, s.hub, s.body) if (c := named[n].corner)), "")
        for s in struts
    ]
    if len(struts) == len(CORNERS) and not any(corners):
        # Of the forces without a direction, only the side forces follow the body's roll.
        unknown = set(live.select(kind="force", direction="")) - {s.force for s in struts}
        sideways = [name for name in live.select(direction="y") if live[name].kind != "moment"]
        lateral = sideways or sorted(unknown)
        struts, corners = arrange(of, struts, lateral), list(CORNERS)
    found: dict[str, Position] = {}
    for strut, corner in zip(struts, corners, strict=True):
        places: dict[str, Place] = {strut.travel: "suspension", strut.body: "body"}
        places |= {strut.hub: "wheel", strut.force: "wheel"}
        found |= {name: Position(corner, place, "z") for name, place in places.items() if name}
    return found
