"""Putting a run's channels on one time axis, for the formats that have only one."""

from dataclasses import replace

from ...signals.arrays import Floats, allocate, release, spans
from ...signals.findings import Finding
from ...signals.lining_up import same_rate
from ...signals.resampling import lies_on_grid, onto_grid
from ...signals.run import Channel, Run
from ..series import quoted


def at_one_rate(run: Run, rate: float, samples: int | None = None) -> tuple[Run, list[Finding]]:
    """Every channel at `rate` from time 0, with NaN where it has not begun or has ended.

    samples: the length, by default the longest channel's. Channels that fit are not copied.
    """
    sources = [replace(c, rate=rate) if same_rate(c.rate, rate) else c for c in run.channels]
    samples = samples or max(round((c.start + c.duration) * rate) for c in sources)
    fits = [lies_on_grid(channel, rate, 0.0, samples) for channel in sources]
    rows = iter(allocate((fits.count(False), samples)))
    channels = []
    for source, fit in zip(sources, fits, strict=True):
        values = onto_grid(source, rate, 0.0, samples)
        channels.append(
            Channel(source.name, source.unit, rate, values if fit else _moved(values, next(rows)))
        )
    findings = []
    if moved := [channel.name for channel in sources if channel.rate != rate]:
        message = (
            f"The format has one time axis, so it holds {quoted(moved)} resampled to "
            f"{rate:.6g} Hz; MDF 4 and MATLAB keep each channel's own rate."
        )
        findings.append(Finding("rate", message, "note"))
    return replace(run, channels=tuple(channels)), findings


def _moved(values: Floats, row: Floats) -> Floats:
    """Into the shared table: a temporary file for each of a thousand channels would be too many."""
    for start, stop in spans(len(row)):
        row[start:stop] = values[start:stop]
        release(row)
        release(values)
    return row
