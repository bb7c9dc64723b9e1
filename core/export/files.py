"""Handing estimated loads on as files."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from ..estimation.estimate import Estimate
from ..formats.names import distinct, safe_stem
from ..formats.timebase.one_rate import at_one_rate
from ..formats.writing import write_run, writer_for
from ..progress import Progress, silent
from ..signals.checks.dropouts import find_dropouts
from ..signals.findings import Finding
from ..signals.gaps import mended
from ..signals.lining_up import clock_channel
from ..signals.places import joined
from ..signals.resampling import lies_on_grid
from ..signals.run import Channel, Run

POSTERIOR_ENDING = ".posterior.csv"


def estimate_as_run(estimate: Estimate, beside: Run | None = None) -> Run:
    """`<target>_est` for each target, with `_low` and `_high` where there is a band.

    The values include the static load. beside: a run whose own channels follow, with their samples
    as they are.
    """
    parts = {"est": estimate.values, "low": estimate.low, "high": estimate.high}
    channels = [
        Channel(f"{target}_{ending}", estimate.units[target], estimate.rate, values[target])
        for target in estimate.values
        for ending, values in parts.items()
        if target in values
    ]
    if beside is None:
        return Run(estimate.name, tuple(channels))
    loads = {channel.name for channel in channels}
    taken = {name.casefold() for name in (*loads, *beside.names)}
    # A run whose clock is a little off was not resampled, and must keep in step with its loads.
    clock = clock_channel(beside.channels, estimate.rate)
    pace = clock.rate if clock else estimate.rate
    own = [
        replace(
            c,
            name=distinct(c.name, taken) if c.name in loads else c.name,
            rate=c.rate if pace == estimate.rate else c.rate / pace * estimate.rate,
            start=c.start * (pace / estimate.rate),
        )
        for c in beside.channels
    ]
    return Run(estimate.name, (*channels, *own), path=beside.path)


def estimate_paths(folder: Path, stem: str, format: str) -> list[Path]:
    """Where `write_estimate` puts the loads and the posterior."""
    endings = (writer_for(format).suffix, POSTERIOR_ENDING)
    return [folder / (safe_stem(stem) + ending) for ending in endings]


def write_estimate(
    estimate: Estimate,
    folder: Path,
    stem: str,
    format: str,
    beside: Run | None = None,
    *,
    profiled: Run | None = None,
    progress: Progress = silent,
    notify: Callable[[Finding], object] = lambda finding: None,
) -> list[Path]:
    """Write the loads, and the posterior with a row per window and a column per condition.

    profiled: the loads as an export profile has them, to be written in place of the default ones.
    notify: is told what the format could not hold as it was.
    """
    loads_path, posterior_path = estimate_paths(folder, stem, format)
    loads = profiled or estimate_as_run(estimate, beside)
    first = loads.channels[0]
    findings: list[Finding] = []
    if writer_for(format).one_rate:
        if beside is not None:
            loads = _without_markers(loads, len(beside.channels), format == "rsp", findings.append)
        loads, resampled = at_one_rate(loads, first.rate, len(first.values))
        findings += resampled
    posterior = Run.from_array(
        estimate.posterior, estimate.conditions, estimate.rate / estimate.window
    )
    # The loads come last, so that they never exist without their posterior.
    write_run(posterior, posterior_path, "csv")
    for finding in (*findings, *write_run(loads, loads_path, format, progress=progress)):
        notify(finding)
    return [loads_path, posterior_path]


def _without_markers(run: Run, own: int, rounded: bool, notify: Callable[[Finding], object]) -> Run:
    """An invalid marker would ring through the resampler, and take all the range of 16 bits.

    own: how many channels at the run's end are no loads. rounded: the format has 16 bits.
    """
    rate, channels = run.channels[0].rate, list(run.channels)
    for index, channel in enumerate(channels[-own:], len(channels) - own):
        if not rounded and lies_on_grid(channel, rate, 0.0, len(channel.values)):
            continue
        (dropouts,) = find_dropouts([channel])
        if len(invalid := joined([dropouts.blank, dropouts.marked])):
            values = mended(channel.values, channel.rate, invalid)
            channels[index] = replace(channel, values=values)
            message = f'The invalid samples of "{channel.name}" are written bridged, or as gaps.'
            notify(Finding("invalid", message, "note", channel.name))
    return replace(run, channels=tuple(channels))
