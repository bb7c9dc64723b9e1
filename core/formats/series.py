"""From what a file recorded, each channel on a clock of its own, to a run."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..signals.arrays import Floats
from ..signals.findings import Finding
from ..signals.run import Channel, Run
from ..wording import listing
from .headings import time_heading
from .timebase.even_samples import Column, NoTimeBase, even_channels


@dataclass(frozen=True, eq=False)
class Series:
    """A channel as its file holds it: at `rate` Hz from `start` seconds on, or with stamps.

    time: (samples,), in seconds after `start`. Series that share stamps share this array.
    rate: beside stamps, the rate that the file states.
    group: where in the file it is, outermost first.
    is_clock: it holds time whatever its name, as its type or its place shows.
    """

    name: str
    unit: str
    values: Floats
    rate: float | None = None
    start: float = 0.0
    time: Floats | None = None
    group: tuple[str, ...] = ()
    is_clock: bool = False

    @property
    def is_timed(self) -> bool:
        return bool(self.rate) or (self.time is not None and len(self.time) > 1)

    @property
    def first_instant(self) -> float:
        stamps = np.zeros(0) if self.time is None else self.time[:1000]
        stamps = stamps[np.abs(stamps) < 1e18]
        return self.start + (float(stamps[0]) if len(stamps) else 0.0)

    @property
    def duration(self) -> float:
        if self.time is not None and len(self.time) > 1:
            return abs(float(self.time[-1]) - float(self.time[0]))
        return len(self.values) / self.rate if self.rate else 0.0


def assemble(path: Path, series: Sequence[Series], findings: Sequence[Finding] = ()) -> Run:
    """Channels in the order given, with time counted from the first sample of any.

    A series with a single value or none becomes one sample that lasts as long as the run.
    """
    origin = min((one.first_instant for one in series if one.is_timed), default=0.0)
    channels: dict[Series, Channel] = {}
    stamped: dict[int, list[Series]] = {}
    for one in series:
        if one.time is not None and len(one.time) > 1:
            stamped.setdefault(id(one.time), []).append(one)
        elif one.rate and len(one.values):
            channels[one] = Channel(one.name, one.unit, one.rate, one.values, one.start - origin)
    found: list[tuple[list[Series], Finding]] = []
    remarks = list(findings)
    for sharing in stamped.values():
        try:
            even, on_stamps = _evened(sharing, origin)
        except NoTimeBase as error:
            remarks += left_out(path, [one.name for one in sharing], str(error), matters=True)
        else:
            channels.update(zip(sharing, even, strict=True))
            found += [(sharing, finding) for finding in on_stamps]
    remarks += _on_stamps(found, channels)
    duration = max((c.start + c.duration for c in channels.values()), default=0.0)
    for one in series:
        if len(one.values) < 2 and one not in channels and duration:
            value = np.array(one.values) if len(one.values) else np.full(1, np.nan)
            channels[one] = Channel(one.name, one.unit, 1 / duration, value)
    ordered = tuple(channels[one] for one in series if one in channels)
    return Run(path.stem, ordered, findings=tuple(remarks), started=origin or None)


def told_apart(series: Sequence[Series], separator: str) -> list[Series]:
    """Where one name occurs in several groups, each of those is prefixed with its group."""
    groups: dict[str, set[tuple[str, ...]]] = {}
    for one in series:
        groups.setdefault(one.name, set()).add(one.group)

    def full_name(one: Series) -> str:
        shared = len(os.path.commonprefix(list(groups[one.name])))  # noqa: RUF071
        outer = (part for part in one.group[shared:] if part != one.name)
        return separator.join((*outer, one.name))

    return [
        one if time_heading(one.name, one.unit) is not None else replace(one, name=full_name(one))
        for one in series
    ]


def left_out(
    path: Path, names: Sequence[str], reason: str, *, matters: bool = False
) -> list[Finding]:
    """reason: what follows the names, such as "only numbers are"."""
    if not names:
        return []
    message = f"{path.name} is read without {quoted(names)}: {reason}."
    return [Finding("skipped", message, "warning" if matters else "note")]


def quoted(names: Sequence[str]) -> str:
    return listing([f'"{name}"' for name in names], most=3)


def _evened(sharing: Sequence[Series], origin: float) -> tuple[list[Channel], list[Finding]]:
    first = sharing[0]
    assert first.time is not None
    columns = [Column(one.name, one.unit, one.values) for one in sharing]
    return even_channels(first.time, columns, origin=origin - first.start, nominal_rate=first.rate)


def _on_stamps(
    found: Sequence[tuple[list[Series], Finding]], channels: Mapping[Series, Channel]
) -> list[Finding]:
    """Each finding with the channels it is about; but one note for all slow signals, such as
    those of a bus or a GPS receiver, whose stamps are never even."""
    fastest = max((channel.rate for channel in channels.values()), default=0.0)
    findings, slow = [], dict[str, None]()
    for sharing, finding in found:
        names = [one.name for one in sharing]
        if len(sharing) == len(channels):
            findings.append(finding)
        elif channels[sharing[0]].rate < fastest / 3:
            slow |= dict.fromkeys(names)
        else:
            message = f"In {quoted(names)}, {finding.message[0].lower()}{finding.message[1:]}"
            findings.append(
                replace(finding, message=message, channel=None if names[1:] else names[0])
            )
    if slow:
        message = f"Uneven time steps or gaps in {quoted(list(slow))} are put on an even grid."
        findings.append(Finding("uneven steps", message, "note"))
    return findings
