"""Which channels of a logger's export can serve as inputs, judged from units and samples.

Names have no say, since every logger spells them differently.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...signals.arrays import Floats, release
from ...signals.checks.dropouts import HUGE
from ...signals.run import Channel, Run
from ...signals.units import factor, is_blank, is_temperature, propose_role, quantity
from ...wording import listing

_FRAME_SECONDS = 2.0
_LEAST_FRAME = 64
_MOST_FRAMES = 48

# With fewer distinct values a channel is a switch, a gear or a count of satellites.
_FEWEST_LEVELS = 12
# A motion rises as often as it falls. A counter of four bits rises in 94 % of its steps.
_ONE_WAY = 0.85
# No part of a suspension is further than this from its zero, in metres.
_LONGEST_TRAVEL = 2.0

# A driver acts below this frequency, and a suspension moves above it.
_DRIVER_HERTZ = 2.0
# The least share of a channel's variance above it. Speed and steering have 1 %, but so has a
# travel on a smooth slalom, so a channel that may be a travel needs far less.
_LIVELY = 0.05
_LIVELY_IF_UNKNOWN = 0.002

_SENSORS = ("acceleration", "length", "angular acceleration")
_SLOW = "too slow to follow a load, like speed or steering"


@dataclass(frozen=True)
class Proposal:
    """left_out: channel → why, as a clause. Forces, moments and clocks go without saying."""

    inputs: tuple[str, ...]
    left_out: Mapping[str, str]


def propose_inputs(run: Run, targets: Collection[str], kept: Collection[str] = ()) -> Proposal:
    """kept: channels that the user has made inputs, whatever they look like."""
    loads = {run[name].unit for name in targets}
    probes = {
        channel: frames
        for channel in run.channels
        if channel.name not in targets
        and (channel.name in kept or quantity(channel.unit) not in ("force", "moment", "time"))
        and (frames := _frames(channel)).size
    }
    reasons = {c: _unfit(c, frames, loads) for c, frames in probes.items()}
    # Where no unit tells of a motion, as on a test bench, a slow channel may be all there is.
    if sensors := [c for c, reason in reasons.items() if not reason and _is_sensor(c)]:
        rate = float(np.median([sensor.rate for sensor in sensors]))
        reasons = {c: reason or _idle(c, probes[c], rate) for c, reason in reasons.items()}
    left_out = {c.name: reason for c, reason in reasons.items() if reason and c.name not in kept}
    return Proposal(tuple(c.name for c in probes if c.name not in left_out), left_out)


def left_out_text(left_out: Mapping[str, str], most: int = 6) -> str:
    """Such as '"T1" and "T2" (temperatures); "Lap" (counters or ramps)'."""
    by_reason: dict[str, list[str]] = {}
    for name, reason in left_out.items():
        by_reason.setdefault(reason, []).append(f'"{name}"')
    return "; ".join(f"{listing(names, most)} ({reason})" for reason, names in by_reason.items())


def _is_sensor(channel: Channel) -> bool:
    return quantity(channel.unit) in _SENSORS or factor(channel.unit, "microstrain") == 1


def _unfit(channel: Channel, frames: Floats, load_units: Collection[str]) -> str:
    """Why no model can use the channel, if so."""
    unit = channel.unit
    like_target = unit in load_units and not is_blank(unit) and not quantity(unit)
    if propose_role(unit) == "target" or like_target:
        return "measured loads, which later runs lack"
    if is_temperature(unit):
        return "temperatures"
    if metres := factor(unit, "m"):
        far = np.abs(frames).max() * metres > _LONGEST_TRAVEL
        return "positions or distances" if far and _liveliness(channel, frames) < _LIVELY else ""
    if _is_sensor(channel) or np.ptp(frames) == 0:
        return ""
    if len(np.unique(frames)) < min(_FEWEST_LEVELS, frames.size // 8):
        return "flags or switches"
    steps = np.sign(np.diff(frames))
    if abs(steps.sum()) > (2 * _ONE_WAY - 1) * np.count_nonzero(steps):
        return "counters or ramps"
    return ""


def _idle(channel: Channel, frames: Floats, sensor_rate: float) -> str:
    """Why the channel adds nothing beside sensors of the vehicle's motion, if so."""
    if _is_sensor(channel):
        return ""
    if channel.unit.strip() == "%" or channel.rate < sensor_rate / 2:
        return _SLOW
    known = quantity(channel.unit) not in (None, "voltage", "ratio")
    return (
        _SLOW if _liveliness(channel, frames) < (_LIVELY if known else _LIVELY_IF_UNKNOWN) else ""
    )


def _liveliness(channel: Channel, frames: Floats) -> float:
    """The share of the variance that is faster than a driver, and stands above the noise."""
    size = frames.shape[1]
    taper = np.hanning(size + 2)[1:-1]
    power = (np.abs(np.fft.rfft((frames - frames.mean()) * taper)) ** 2).mean(axis=0)
    cycles = np.fft.rfftfreq(size)
    if not power.sum() > 0:
        return 0.0
    noise = np.median(power[len(power) // 2 :])
    # Fewer frames leave a rougher spectrum, whose chance peaks are no signal.
    above = np.maximum(power - noise * (2 + 6 / len(frames)), 0)
    return float(above[cycles * channel.rate > _DRIVER_HERTZ].sum() / power.sum())


def _frames(channel: Channel) -> Floats:
    """(frames, samples), spread over the channel and without gaps; empty if it holds nothing."""
    values = channel.values
    size = min(max(round(_FRAME_SECONDS * channel.rate), _LEAST_FRAME), len(values))
    starts: Sequence[int] = np.linspace(
        0, len(values) - size, min(len(values) // max(size, 1), _MOST_FRAMES), dtype=np.intp
    ).tolist()
    frames = np.array([values[start : start + size] for start in starts], np.float64, ndmin=2)
    release(values)
    valid = np.abs(frames) < HUGE
    if valid.all(axis=1).any() and size > 1:
        return frames[valid.all(axis=1)]
    return frames[valid][None] if valid.sum() > 1 else np.empty((0, 0))
