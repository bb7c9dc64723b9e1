"""Channels over time, with their findings marked."""

from collections.abc import Sequence
from dataclasses import replace

from ..palette import BAD, CAUTION, NEUTRAL
from ..signals.findings import Finding
from ..signals.run import Channel, Run
from ..signals.units import quantity
from ..signals.zoom import envelope
from .chart import Axis, Chart, Panel, stack, time_axis
from .layers import Layer, Line, Note, Span, Weight, Zones

_TINTS = {"fault": BAD, "warning": CAUTION, "note": NEUTRAL}
_MOST_FLAGS = 12
_POINTS = 1400


def history(
    channel: Channel, span: Span, colour: str = NEUTRAL, name: str = "", weight: Weight = "thin"
) -> Line:
    """Every sample of a short span, and every peak of a long one."""
    time, values = envelope(channel, *span, _POINTS)
    thinned = len(time) > 1 and (time[-1] - time[0]) * channel.rate > len(time)
    return Line(time, values, colour, name, weight, thinned=thinned, about=name or channel.name)


def history_panel(channel: Channel, span: Span, findings: Sequence[Finding] = ()) -> Panel:
    value = Axis((quantity(channel.unit) or "value").capitalize(), channel.unit)
    layers = [history(channel, span), *finding_marks(findings, span)]
    return Panel(time_axis(span), value, layers, channel.name)


def time_histories(run: Run, channels: Sequence[Channel], span: Span) -> Chart:
    panels = [history_panel(channel, span, _findings_of(run, channel)) for channel in channels]
    heights = [max(1.5 / len(channels), 0.42)] * len(channels)
    return stack(f"Time histories of {run.name}", panels, heights)


def finding_marks(findings: Sequence[Finding], span: Span, edge: bool = False) -> list[Layer]:
    """A tint for each finding in view, and as many flags as fit. edge: tint only the top edge."""
    placed = [
        (finding.start, finding.stop, finding)
        for finding in findings
        if finding.start is not None and finding.stop is not None
        if finding.stop >= span[0] and finding.start <= span[1]
    ]
    marks: list[Layer] = [
        Zones("x", stretches, tint, edge=edge)
        for severity, tint in _TINTS.items()
        if (stretches := [(a, b) for a, b, finding in placed if finding.severity == severity])
    ]
    length, taken = span[1] - span[0], -float("inf")
    for start, _, finding in sorted(placed, key=lambda one: one[0]):
        at = max(start, span[0])
        if at - taken > length / _MOST_FLAGS:
            flag = Note(at, None, finding.kind, _TINTS[finding.severity], tip=finding.message)
            marks.append(flag if at - span[0] < 0.9 * length else replace(flag, side="left"))
            taken = at
    return marks


def _findings_of(run: Run, channel: Channel) -> list[Finding]:
    """A channel without one valid sample is marked from end to end, to explain its empty plot."""
    return [
        replace(f, start=0.0, stop=run.duration) if f.kind == "dead" and f.start is None else f
        for f in run.findings
        if f.channel in (None, channel.name)
    ]
