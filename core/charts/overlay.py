"""Several runs over one time axis, and a channel's spectrogram."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..signals.run import Channel, Run
from ..signals.spectra import Spectrogram
from ..signals.units import factor, quantity
from ..wording import listing
from .chart import Axis, Chart, Panel, stack, time_axis
from .histories import history, recorded_panel
from .layers import SPECTRAL, Cells, Line, Scale, Span

_MOST_DECADES = 6


@dataclass(frozen=True)
class Shifted:
    """A run that is drawn `shift` seconds later."""

    run: Run
    colour: str
    shift: float = 0.0


def overlaid(runs: Sequence[Shifted], channels: Sequence[Channel], span: Span) -> Chart:
    """A panel for each of `channels`, in its unit. Each run's time counts from its own start."""
    panels = [
        Panel(
            time_axis(span),
            Axis((quantity(like.unit) or "value").capitalize(), like.unit),
            [line for one in runs if (line := _line(one, like, span))],
            like.name,
        )
        for like in channels
    ]
    title = f"{listing([one.run.name for one in runs], 3)} overlaid"
    return stack(title, panels, [max(1.6 / len(panels), 0.5)] * len(panels))


def _line(one: Shifted, like: Channel, span: Span) -> Line | None:
    """None where the run lacks the channel, or has it in a clashing unit."""
    own = one.run.find(like.name)
    if own is None or (gain := factor(own.unit, like.unit)) is None:
        return None
    name = f"{one.run.name}, {one.shift:+g} s" if one.shift else one.run.name
    line = history(replace(own, start=own.start + one.shift), span, one.colour, name)
    return replace(line, y=np.asarray(line.y) * gain)


def spectrogram_chart(run: Run, channel: Channel, found: Spectrogram, span: Span) -> Chart:
    """Below the channel's history. span: in seconds of the recording."""
    step, density = found.frequency[1], found.density
    shown = density[np.isfinite(density) & (density > 0)]
    high = float(shown.max()) if len(shown) else 1.0
    low = max(float(np.percentile(shown, 2)) if len(shown) else 0.0, high / 10**_MOST_DECADES)
    scale = Scale(f"PSD [{found.unit}]", min(low, high / 10), high, SPECTRAL, log=True)
    edges = np.append(found.frequency, found.frequency[-1] + step) - step / 2
    frequency = Axis("Frequency", "Hz", limits=(0.0, float(found.frequency[-1])))
    cells = Panel(
        time_axis(span), frequency, [Cells(run.origin + found.time, edges, density, scale)]
    )
    panels = [recorded_panel(run, channel, span), cells]
    return stack(f"Spectrogram of {channel.name} in {run.name}", panels, [0.45, 1.35])
