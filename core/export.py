"""Handing estimated loads on as files."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from .estimation.estimate import Estimate
from .formats.names import distinct, safe_stem
from .formats.one_rate import at_one_rate
from .formats.writing import write_run, writer_for
from .progress import Progress, silent
from .signals.findings import Finding
from .signals.run import Channel, Run

__all__ = ["estimate_as_run", "estimate_paths", "safe_stem", "write_estimate"]


def estimate_as_run(estimate: Estimate, beside: Run | None = None) -> Run:
    """`<target>_est` for each target, with `_low` and `_high` where there is a band.

    The values include the static load. beside: a run whose own channels follow, as they are.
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
    own = [
        replace(c, name=distinct(c.name, taken)) if c.name in loads else c for c in beside.channels
    ]
    return Run(estimate.name, (*channels, *own), path=beside.path)


def estimate_paths(folder: Path, stem: str, format: str) -> list[Path]:
    """Where `write_estimate` puts the loads and the posterior."""
    endings = (writer_for(format).suffix, ".posterior.csv")
    return [folder / (safe_stem(stem) + ending) for ending in endings]


def write_estimate(
    estimate: Estimate,
    folder: Path,
    stem: str,
    format: str,
    beside: Run | None = None,
    *,
    progress: Progress = silent,
    notify: Callable[[Finding], object] = lambda finding: None,
) -> list[Path]:
    """Write the loads, and the posterior with a row per window and a column per condition.

    notify: is told what the format could not hold as it was.
    """
    loads_path, posterior_path = estimate_paths(folder, stem, format)
    loads = estimate_as_run(estimate, beside)
    findings: list[Finding] = []
    if writer_for(format).one_rate:
        loads, findings = at_one_rate(loads, estimate.rate, estimate.samples)
    posterior = Run.from_array(
        estimate.posterior, estimate.conditions, estimate.rate / estimate.window
    )
    # The loads come last, so that they never exist without their posterior.
    write_run(posterior, posterior_path, "csv")
    for finding in (*findings, *write_run(loads, loads_path, format, progress=progress)):
        notify(finding)
    return [loads_path, posterior_path]
