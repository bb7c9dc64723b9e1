"""Putting a run's channels on one time axis, for the formats that have only one."""

from dataclasses import replace

from ..signals.findings import Finding
from ..signals.lining_up import same_rate
from ..signals.resampling import onto_grid
from ..signals.run import Channel, Run
from .series import quoted


def at_one_rate(run: Run, rate: float, samples: int | None = None) -> tuple[Run, list[Finding]]:
    """Every channel at `rate` from time 0, with NaN where it has not begun or has ended.

    samples: the length, by default the longest channel's. Channels that fit are not copied.
    """
    sources = [replace(c, rate=rate) if same_rate(c.rate, rate) else c for c in run.channels]
    samples = samples or max(round((c.start + c.duration) * rate) for c in sources)
    channels = tuple(
        Channel(c.name, c.unit, rate, onto_grid(c, rate, 0.0, samples)) for c in sources
    )
    findings = []
    if moved := [channel.name for channel in sources if channel.rate != rate]:
        message = (
            f"The format has one time axis, so it holds {quoted(moved)} resampled to "
            f"{rate:.6g} Hz; MDF 4 and MATLAB keep each channel's own rate."
        )
        findings.append(Finding("rate", message, "note"))
    return replace(run, channels=channels), findings
