"""`wheelforce info`: what a file holds."""

from pathlib import Path
from typing import Annotated

import typer

from cli.options import AllFindings, AsJson, Reading
from cli.output import print_json, print_table, progress_bar, say, warn
from core.wording import count, duration_text, number, rate_text


def info(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A run's file, or a folder or zip with one run.")
    ],
    reading: Reading,
    as_json: AsJson = False,
    all_findings: AllFindings = False,
) -> None:
    """List a file's channels, and check them for faults."""
    from core.formats import read_run
    from core.signals.checks.quality import check_run
    from core.signals.findings import told
    from core.signals.statistics import recorded_rate, summarise_recorded

    with progress_bar() as progress:
        run = read_run(file, reading.options(), progress=progress)
        progress(1.0, "Checking")
        findings = told((*run.findings, *check_run(run)), all_findings)
        summaries = [(channel, summarise_recorded(channel)) for channel in run.channels]
    if as_json:
        channels = [
            {"name": c.name, "unit": c.unit, "rate_hz": recorded_rate(c), "samples": s.samples}
            | {"min": s.min, "max": s.max, "mean": s.mean}
            for c, s in summaries
        ]
        print_json({"format": run.format, "findings": findings, "channels": channels})
        return
    size = f"{count(len(run.channels), 'channel')}, {duration_text(run.duration)}"
    say(f"{run.label}: {run.format}, {size}\n")
    print_table(
        ("Channel", "Unit", "Rate", "Samples", "Min", "Max", "Mean"),
        (
            [c.name, c.unit, rate_text(recorded_rate(c)), str(s.samples)]
            + [number(figure, digits=4) for figure in (s.min, s.max, s.mean)]
            for c, s in summaries
        ),
    )
    for finding in findings:
        warn(finding)
