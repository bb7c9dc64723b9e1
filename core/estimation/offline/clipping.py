"""Keeping the clipped stretches of a measured load out of fits and scores."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ...signals.arrays import Floats, allocate, release, spans
from ...signals.checks.clipping import clipped_places
from ...signals.findings import Finding
from ...signals.places import Places, covered, joined, lengths
from ...signals.run import Channel, Run
from ...wording import count, duration_text


def without_clipping(lined_up: Run, recorded: Run, targets: Collection[str]) -> Run:
    """The lined-up run with a gap wherever a target is clipped, and a finding for each such one.

    recorded: the same channels before lining up, since resampling hides a flat top.
    """
    channels, findings = [], list(lined_up.findings)
    for channel in lined_up.channels:
        source = recorded[channel.name]
        if channel.name in targets and len(places := clipped_places(source)):
            findings = [f for f in findings if (f.kind, f.channel) != ("clipping", channel.name)]
            findings.append(_finding(source, places))
            blanked = _blanked(channel.values, on_grid(places, source, channel.rate))
            channels.append(replace(channel, values=blanked))
        else:
            channels.append(channel)
    return replace(lined_up, channels=tuple(channels), findings=tuple(findings))


def on_grid(places: Places, source: Channel, rate: float) -> Places:
    """A channel's stretches, in samples of its run at that rate. Resampling spreads each."""
    spread = 0 if source.rate == rate else 1
    seconds = source.start + (places + np.array([-spread, spread])) / source.rate
    return joined([np.rint(seconds * rate).astype(np.int64).clip(0)])


def _blanked(values: Floats, places: Places) -> Floats:
    result = allocate(len(values))
    for start, stop in spans(len(values)):
        result[start:stop] = np.where(covered(places, start, stop), np.nan, values[start:stop])
        release(values)
        release(result)
    return result


def _finding(source: Channel, places: Places) -> Finding:
    start, stop = (source.start + int(places.ravel()[end]) / source.rate for end in (0, -1))
    message = (
        f'"{source.name}" is clipped for {duration_text(lengths(places).sum() / source.rate)} in '
        f"{count(len(places), 'place')}; fits and scores leave those out, and the estimate may "
        "rightly go beyond the limit there."
    )
    return Finding("clipping", message, "warning", source.name, start, stop)
