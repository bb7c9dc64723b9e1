"""Channels over time, with their findings marked."""

from collections.abc import Sequence
from dataclasses import replace

from ..palette import ACCENT, BAD, CAUTION, NEUTRAL
from ..signals.findings import Finding
from ..signals.repair.applying import REPAIR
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


def time_histories(run: Run, channels: Sequence[Channel], span: Span, height: float = 1.5) -> Chart:
    """span: in seconds of the recording, whose time a part of it keeps. height: of all panels."""
    panels = [recorded_panel(run, channel, span) for channel in channels]
    heights = [max(height / len(channels), 0.42)] * len(channels)
    return stack(f"Time histories of {run.name}", panels, heights)


def recorded_panel(run: Run, channel: Channel, span: Span) -> Panel:
    """One of the run's channels with its findings, over that span of the recording's time."""
    findings = [
        replace(f, start=run.origin + f.start, stop=run.origin + f.stop)
        for f in _findings_of(run, channel)
        if f.start is not None and f.stop is not None
    ]
    return history_panel(replace(channel, start=run.origin + channel.start), span, findings)


def before_and_after(run: Run, channel: Channel, before: Channel | None, span: Span) -> Chart:
    """A channel of the run, over what it was before its repairs."""
    panel = recorded_panel(run, channel, span)
    if before and any(f.kind == REPAIR and f.channel == channel.name for f in run.findings):
        old, new = (replace(one, start=run.origin + one.start) for one in (before, channel))
        lines = history(old, span, NEUTRAL, "As recorded"), history(new, span, ACCENT, "Repaired")
        panel = replace(panel, layers=[*lines, *panel.layers[1:]])
    return stack(f"{channel.name} in {run.name}", [panel], [1.2])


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
