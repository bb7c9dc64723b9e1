"""A long recording with its stretches: over time, and on the map of its track."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..palette import ACCENT, NEUTRAL
from ..signals.arrays import Floats
from ..signals.cutting.gates import Surface, facing
from ..signals.cutting.spots import Spots
from ..signals.cutting.stretches import Stretch
from ..signals.cutting.track import Track
from ..signals.run import Channel, Run
from ..wording import shortened
from .chart import Axis, Chart, Panel, single, stack
from .histories import history_panel
from .layers import Layer, Line, Note, Points, Scale, Span, Zones

_CHARACTER_PIXELS, _MARGIN_PIXELS = 7, 100
_DAMAGE_DECADES = 4
_SPOT = 7


def stretches_over_time(
    run: Run,
    channels: Sequence[Channel],
    span: Span,
    stretches: Sequence[Stretch],
    colours: Mapping[str, str],
    width: int,
) -> Chart:
    """span: in the recording's seconds. colours: by condition, or by name where there is none.

    width: in pixels, by which the names are shortened.
    """
    shown = [s for s in stretches if s.stop > span[0] and s.start < span[1]]
    tints: dict[str, list[Span]] = {}
    for stretch in shown:
        tints.setdefault(_colour(stretch, colours), []).append((stretch.start, stretch.stop))
    zones = [Zones("x", spans, colour, opacity=0.25) for colour, spans in tints.items()]
    names = []
    for stretch in shown:
        start, stop = max(stretch.start, span[0]), min(stretch.stop, span[1])
        pixels = (width - _MARGIN_PIXELS) * (stop - start) / (span[1] - span[0])
        if text := _fitting(stretch.condition or stretch.name, int(pixels / _CHARACTER_PIXELS)):
            names.append(Note(start, None, text, _colour(stretch, colours), tip=stretch.name))
    panels: list[Panel] = []
    for channel in channels:
        panel = history_panel(replace(channel, start=run.origin + channel.start), span)
        panels.append(replace(panel, layers=[*panel.layers, *zones, *(() if panels else names)]))
    heights = [max(1.0 / len(channels), 0.35)] * len(channels)
    return stack(f"Stretches of {run.name}", panels, heights)


def speed_spots(track: Track, spots: Spots) -> list[Layer]:
    speeds = 3.6 * spots.means(track.speed)
    scale = Scale("Speed [km/h]", 0, max(float(np.nanmax(speeds, initial=0)), 1.0))
    return [replace(_points(track, spots.first, NEUTRAL), values=speeds, scale=scale)]


def damage_spots(track: Track, spots: Spots, per_metre: Floats, target: str) -> list[Layer]:
    """per_metre: (points of the track,), NaN where there is no estimate."""
    damage = spots.means(per_metre)
    known = np.isfinite(damage)
    least = 10.0**-_DAMAGE_DECADES
    shares = np.maximum(damage[known] / (damage[known].max(initial=0) or 1.0), least)
    scale = Scale(f"{target} damage per m ÷ worst", least, 1.0, log=True)
    rest = replace(_points(track, spots.first[~known], NEUTRAL, "Not estimated"), size=3)
    return [rest, replace(_points(track, spots.first[known], NEUTRAL), values=shares, scale=scale)]


def condition_spots(
    track: Track, spots: Spots, stretches: Sequence[Stretch], colours: Mapping[str, str]
) -> list[Layer]:
    """A place that several stretches cover shows the first one's condition."""
    times, free = track.time[spots.points], np.ones(len(spots.first), bool)
    groups: dict[str, list[int]] = {}
    for stretch in (stretch for stretch in stretches if stretch.kept):
        passed = np.unique(
            spots.spot[slice(*np.searchsorted(times, [stretch.start, stretch.stop]))]
        )
        own = groups.setdefault(stretch.condition or stretch.name, [])
        own += spots.first[passed[free[passed]]].tolist()
        free[passed] = False
    layers: list[Layer] = [replace(_points(track, spots.first[free], NEUTRAL), size=3)]
    for name, points in groups.items():
        layers.append(_points(track, np.array(points, np.intp), colours[name], name))
    return layers


def track_map(
    name: str, track: Track, spots: Sequence[Layer], surfaces: Sequence[Surface], view: Span | None
) -> Chart:
    """view: the seconds to which the time plot is zoomed, which are traced on the map."""
    layers = list(spots)
    if view:
        first, last = np.searchsorted(track.time, view)
        part = slice(first, last, max((last - first) // 2000, 1))
        layers.append(Line(track.east[part], track.north[part], ACCENT, about="In the time plot"))
    reach = 50 + 0.2 * max(np.nanmax(row) - np.nanmin(row) for row in (track.east, track.north))
    lines: list[tuple[float, float]] = []
    for surface in surfaces:
        for gate in (surface.entry, surface.exit):
            east, north = track.metres(gate.latitude, gate.longitude)
            # The gates of another proving ground would shrink this one to a dot.
            if np.nanmin(np.hypot(track.east - east, track.north - north)) > reach:
                continue
            heading, half = math.radians(facing(track, gate)), surface.width / 2
            across = (half * math.cos(heading), -half * math.sin(heading))
            ends = [(east + side * across[0], north + side * across[1]) for side in (-1, 1)]
            lines += [*ends, (math.nan, math.nan)]
            if gate is surface.entry:
                layers.append(Note(*max(ends), shortened(surface.name, 14)))
    if lines:
        x, y = np.array(lines).T
        layers.append(Line(x, y, NEUTRAL, weight="heavy", about="Gates"))
    panel = Panel(Axis("East", "m"), Axis("North", "m"), layers, shape="equal")
    return single(f"Track of {name}", panel, 1.15)


def _fitting(name: str, room: int) -> str:
    """The name in so many characters; of "surface_B" or "day_3", the end tells most."""
    if len(name) <= room:
        return name
    if len(end := name.rpartition("_")[2]) <= room:
        return end
    return f"{name[: room - 1]}…" if room > 2 else ""


def _colour(stretch: Stretch, colours: Mapping[str, str]) -> str:
    return colours[stretch.condition or stretch.name] if stretch.kept else NEUTRAL


def _points(track: Track, points: NDArray[np.intp], colour: str, name: str = "") -> Points:
    return Points(track.east[points], track.north[points], colour, name, size=_SPOT)
