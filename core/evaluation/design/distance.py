"""How far a run went, from its speed channel."""

import numpy as np

from ...errors import WheelforceError
from ...signals.arrays import release, spans
from ...signals.cutting.standstills import speed_channels
from ...signals.run import Channel, Run
from ...signals.units import factor, quantity

_FASTEST = 150.0
"""m/s. A logger marks invalid samples with values beyond any vehicle's speed."""
_ONE_WAY = 0.5
"""A vehicle goes mostly one way. A damper's or a body's velocity averages out."""
_LEAST_VALID = 0.8


def distance_of(run: Run, duration: float, speed: str = "") -> tuple[float | None, str]:
    """Kilometres in `duration` seconds, and the channel that says so; None without a speed.

    speed: the channel to use. By default the likeliest that has a unit and keeps its sign.
    """
    if speed:
        channel = run[speed]
        if quantity(channel.unit) != "velocity":
            raise WheelforceError(
                f'"{channel.name}" of {run.label} is in "{channel.unit}", which is no speed; '
                "name a channel in km/h, mph or m/s."
            )
        candidates = [channel]
    else:
        candidates = [run[name] for name in speed_channels(run)]
    # A unit as small as mm/s is a damper's.
    sizes = {c.name: factor(c.unit, "m/s") or 0.0 for c in candidates}
    plausible = [c for c in candidates if speed or sizes[c.name] > 0.25]
    for channel in plausible:
        net, mean, valid = _means(channel, sizes[channel.name])
        if valid >= _LEAST_VALID and (speed or abs(net) >= _ONE_WAY * mean > 0):
            return mean * duration / 1000, channel.name
    return None, ""


def _means(channel: Channel, size: float) -> tuple[float, float, float]:
    """In m/s, with and without sign; and the share of samples that are valid."""
    net = total = count = 0.0
    for start, stop in spans(len(channel.values)):
        block = np.asarray(channel.values[start:stop], np.float64) * size
        block = block[np.abs(block) < _FASTEST]
        net, total, count = net + block.sum(), total + np.abs(block).sum(), count + len(block)
        release(channel.values)
    return (
        float(net / max(count, 1)),
        float(total / max(count, 1)),
        count / max(len(channel.values), 1),
    )
