"""Starting the child that reads an imc or Dewesoft file, and making a run of what it sends."""

import json
import re
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, TypeVar

import numpy as np

from ...errors import WheelforceError
from ...progress import Progress
from ...signals.arrays import Floats, release, spans
from ...signals.findings import Finding
from ...signals.run import Run
from ...signals.units import factor
from ..limits import check_counts, check_room, check_unpacked
from ..options import ReadOptions
from ..parsing import decode, rate_of_step, respelled, room_for, unquoted
from ..series import Series, assemble, left_out, quoted
from ..table import first_bytes
from ..timebase.stated_starts import at_stated_starts
from ..timebase.time_channels import scale_in_place
from .imc_keys import Described, described_channels

_CHILD = (sys.executable, "-P", str(Path(__file__).with_name("child.py")))

Value = TypeVar("Value")

_SECTOR = 512

_PATIENCE = 120.0
"""Seconds without an answer after which the library is taken to hang."""


@dataclass(frozen=True)
class _Entry:
    """clock: the same for channels that share time stamps. step, start: in `axis_unit`.

    place: of its name in the file. scalings: the factor and offset applied to values and stamps.
    """

    name: str
    unit: str
    is_numeric: bool
    count: int
    clock: str | None = None
    step: float = 0.0
    start: float = 0.0
    axis_unit: str = "s"
    trigger: float = 0.0
    is_unreadable: bool = False
    place: int = -1
    scalings: Sequence[Sequence[float]] = ()

    @property
    def seconds(self) -> float | None:
        """In one unit of its axis; None if that is not time."""
        return factor(unquoted(self.axis_unit) or "s", "s")


def read_dewesoft(path: Path, options: ReadOptions, progress: Progress) -> Run:
    entries, series = _read(path, "dewesoft", progress)
    entries = [replace(entry, name=respelled(entry.name)) for entry in entries]
    findings = left_out(path, [e.name for e in entries if not e.is_numeric], "only numbers are")
    # The file is made of pages of whole sectors, and the library overlooks a lost end.
    if path.stat().st_size % _SECTOR and first_bytes(path).startswith(b"MULTI_STREAM"):
        message = f"{path.name} seems cut short; copy it again, and compare the run's length."
        findings.append(Finding("cut short", message))
    if unreadable := [entry.name for entry in entries if entry.is_unreadable]:
        message = (
            f"Dewesoft's library cannot decode {quoted(unreadable)} of {path.name}, as with CAN "
            "channels outside Windows; export them from Dewesoft as MDF 4 if you need them."
        )
        findings.append(Finding("skipped", message, "note"))
    return assemble(
        path, [one for e, one in zip(entries, series, strict=True) if e.is_numeric], findings
    )


def read_imc(path: Path, options: ReadOptions, progress: Progress) -> Run:
    """Its channels start at their time of day, so that the files of one trial line up."""
    entries, series = _read(path, "imc", progress)
    described = described_channels(path)
    kept, triggers, others = [], [], []
    for entry, one in zip(entries, series, strict=True):
        if entry.is_numeric and entry.seconds:
            kept.append(_as_described(one, entry, described.get(entry.place)))
            triggers.append(entry.trigger)
        else:
            others.append(entry.name)
    kept, findings = at_stated_starts(path, kept, triggers)
    findings += left_out(path, others, "only continuous time histories are")
    origin = min((one.first_instant for one in kept if one.is_timed), default=0.0)
    origin += min(triggers, default=0.0)
    run = replace(assemble(path, kept, findings), started=origin or None)
    return replace(run, channels=tuple(replace(c, start=c.start + origin) for c in run.channels))


def _as_described(one: Series, entry: _Entry, described: Described | None) -> Series:
    """With the file's own spelling, and without a scaling that its header switches off."""
    if described is None:
        return replace(one, name=unquoted(one.name), unit=unquoted(one.unit))
    arrays, seconds = (one.values, one.time), (1.0, entry.seconds or 1.0)
    for own, array, (gain, offset), unit in zip(
        described.ranges, arrays, entry.scalings, seconds, strict=False
    ):
        if not own.is_scaled and array is not None:
            scale_in_place(array, 1 / (gain or 1.0), -offset * unit / (gain or 1.0))
    unit_text = described.ranges[0].unit if described.ranges else unquoted(one.unit)
    return replace(one, name=described.name or one.name, unit=unit_text)


def _read(path: Path, library: str, progress: Progress) -> tuple[list[_Entry], list[Series]]:
    with (
        _under_ascii_name(path) as source,
        tempfile.TemporaryFile() as log,
        subprocess.Popen(
            [*_CHILD, library, str(source)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=log,
        ) as child,
    ):
        pipe = child.stdout
        assert pipe is not None

        def in_time(wait: Callable[[], Value]) -> Value:
            watchdog = threading.Timer(_PATIENCE, child.kill)
            watchdog.start()
            try:
                return wait()
            finally:
                watchdog.cancel()

        def failure() -> WheelforceError:
            # The child closes its pipe first, and only then says why.
            in_time(child.wait)
            return _failure(path, source.name, log)

        def receive(size: int) -> bytes:
            if len(raw := in_time(lambda: pipe.read(size))) < size:
                raise failure()
            return raw

        try:
            if not (listed := in_time(pipe.readline)).endswith(b"\n"):
                raise failure()
            entries = [_Entry(**entry) for entry in json.loads(listed)]
            return entries, _receive_samples(path, entries, receive, progress)
        finally:
            child.kill()


@contextmanager
def _under_ascii_name(path: Path) -> Iterator[Path]:
    """On Windows the libraries open no other name. The child sees to the folder's own."""
    if path.name.isascii():
        yield path
        return
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        other = Path(folder, "recording" + path.suffix * path.suffix.isascii())
        try:
            other.hardlink_to(path)
        except OSError:
            check_room(path, path.stat().st_size, other.parent)
            shutil.copyfile(path, other)
        yield other


def _failure(path: Path, opened_as: str, log: IO[bytes]) -> WheelforceError:
    log.seek(max(log.seek(0, 2) - 1000, 0))
    last = (decode(log.read()).splitlines() or ["its library stopped"])[-1]
    if last.startswith("NotImplementedError: Unsupported platform"):
        return WheelforceError(
            f"{path.name} needs Dewesoft's library, which does not run on this system; "
            "export it as MDF 4."
        )
    cause = re.sub(r"^[\w.]*(Error|Exception): ", "", last).replace(opened_as, "it")[:120]
    return WheelforceError(
        f"{path.name} is damaged, cut short or of a kind that is not read ({cause}); "
        "copy it again, or export it as MDF 4 or RPC III."
    )


def _receive_samples(
    path: Path, entries: list[_Entry], receive: Callable[[int], bytes], progress: Progress
) -> list[Series]:
    counts = [entry.count for entry in entries]
    check_counts(path, len(entries), sum(counts))
    check_unpacked(path, sum(counts))
    clock_lengths = {entry.clock: entry.count for entry in entries if entry.clock is not None}
    lengths = [*counts, *clock_lengths.values()]
    rooms = room_for(path, lengths, [np.float64] * len(lengths))
    clocks: dict[str | None, Floats] = dict(zip(clock_lengths, rooms[len(counts) :], strict=True))
    unfilled, series = dict(clocks), []
    for done, (entry, values) in enumerate(zip(entries, rooms, strict=False)):
        time, seconds = unfilled.pop(entry.clock, None), entry.seconds or 1.0
        width = 1 if time is None else 2
        for start, stop in spans(entry.count):
            progress((done + start / entry.count) / len(entries), f"Reading {path.name}")
            block = np.frombuffer(receive(8 * width * (stop - start))).reshape(-1, width)
            values[start:stop] = block[:, -1]
            if time is not None:
                time[start:stop] = block[:, 0] * seconds
            release(values)
        rate = rate_of_step(path, entry.step * seconds) if entry.step else None
        stamps = clocks.get(entry.clock)
        series.append(Series(entry.name, entry.unit, values, rate, entry.start * seconds, stamps))
    return series
