"""Tables below each other, as programs write them for each rate or each channel."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from ...errors import AmbiguousFile, WheelforceError
from ...signals.findings import Finding
from ...signals.run import Channel, Run, name_key
from ..headings import is_unit
from .assembly import Table

_LONGEST_FOOTER, _MOST_FOOTERS = 24, 100

Reader = Callable[[int], tuple[Table | None, int | None]]
"""Reads from a line on: the table unless it is a footer, and the line of the next one."""


def is_footer(line: int, rows: int) -> bool:
    """Whether a table from that line on is a summary or a list of events below the samples."""
    return line > 1 and rows < _LONGEST_FOOTER


def read_stacked(label: str, read_table: Reader) -> Run:
    """The channels of all tables, each at its place in time."""
    first, line = read_table(1)
    assert first is not None
    channels, findings, short = list(first.run.channels), list(first.run.findings), list[int]()
    while line is not None:
        try:
            table, following = read_table(line)
        except AmbiguousFile as question:
            if question.option == "rate":
                raise _refusal(label, line) from None
            raise
        if table is None:
            short.append(line)
            if len(short) > _MOST_FOOTERS:
                raise _refusal(label, short[0])
        else:
            if first.origin is None or table.origin is None or not _adds_to(channels, table.run):
                raise _refusal(label, line)
            shift = table.origin - first.origin
            channels += [replace(c, start=c.start + shift) for c in table.run.channels]
            findings += [_from_line(finding, line, shift) for finding in table.run.findings]
        line = following
    if short:
        message = f"The short table from line {short[0]:,} on is left out"
        more = f", like {len(short) - 1:,} more" if short[1:] else ""
        findings.append(Finding("skipped", f"{message}{more}.", "warning" if more else "note"))
    started = first.origin or None
    return replace(first.run, channels=tuple(channels), findings=tuple(findings), started=started)


def _adds_to(channels: Sequence[Channel], run: Run) -> bool:
    """Not if it goes on with the same channels in another order, or under a new row of units."""
    if all(map(is_unit, run.names)) or any(re.fullmatch(r"ch\d+", name) for name in run.names):
        return False
    return {name_key(c.name) for c in channels}.isdisjoint(map(name_key, run.names))


def _refusal(label: str, line: int) -> WheelforceError:
    return WheelforceError(
        f"{label} has a second table with other headings from line {line:,} on; "
        "save each table as a file of its own."
    )


def _from_line(finding: Finding, line: int, shift: float) -> Finding:
    start, stop = (None if at is None else at + shift for at in (finding.start, finding.stop))
    message = f"In the table from line {line:,} on: {finding.message}"
    return replace(finding, message=message, start=start, stop=stop)
