"""A run: the channels of one recording."""

import difflib
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ..errors import WheelforceError
from ..wording import listing
from .arrays import Floats, allocate, spans
from .findings import Finding

_COPIED_ROWS = 4096
_ROUNDING = 1e-4
"""Of a sample: what arithmetic on times may be off by."""


@lru_cache(maxsize=4096)
def name_key(name: str) -> str:
    """What is left of a channel's name without letter case and spacing."""
    return "".join(name.casefold().replace("_", " ").split())


@dataclass(frozen=True, eq=False)
class Channel:
    """values: (samples,), evenly spaced at `rate` Hz, in `unit`; NaN marks a missing sample.

    start: the time of its first sample, in seconds after the run's.
    """

    name: str
    unit: str
    rate: float
    values: Floats
    start: float = 0.0

    @property
    def duration(self) -> float:
        return len(self.values) / self.rate


@dataclass(frozen=True, eq=False)
class Run:
    """Channels in file order, without time channels, each at its own rate.

    condition: the driving condition; blank means that the run is a condition of its own.
    path: the file that it was read from; blank for a run made in memory.
    sha256: of that file, where it is known already.
    findings: what reading and lining up had to report.
    origin: the time in its recording at which it starts; above 0 for a part that was cut out.
    started: the time that its file states for its first sample, in seconds since 1970 or, where
        there is no date, since midnight.
    """

    name: str
    channels: tuple[Channel, ...]
    condition: str = ""
    format: str = ""
    path: str = ""
    findings: tuple[Finding, ...] = ()
    sha256: str = ""
    origin: float = 0.0
    started: float | None = None

    @classmethod
    def from_array(
        cls,
        values: ArrayLike,
        names: Sequence[str] | None = None,
        rate: float | None = None,
        units: Sequence[str] | None = None,
        *,
        name: str = "",
        condition: str = "",
    ) -> "Run":
        """values: (samples, channels), at `rate` Hz. They are copied; masked ones are missing."""
        label = name or "The run"
        table = np.asarray(values)
        if table.dtype.kind not in "fiub" or table.ndim not in (1, 2) or table.size == 0:
            raise WheelforceError(
                f"{label} needs real numbers as samples × channels, "
                f"not {table.dtype} of shape {table.shape}."
            )
        if isinstance(values, np.ma.MaskedArray):
            table = np.where(values.mask, np.nan, table)
        table = table.reshape(len(table), -1)
        columns = (allocate if isinstance(values, np.memmap) else np.empty)(table.shape[::-1])
        for start, stop in spans(len(table), _COPIED_ROWS):
            columns[:, start:stop] = table[start:stop].T
        if rate is None or isinstance(rate, str) or not 0 < rate < math.inf:
            raise WheelforceError(f"{label} needs a rate above 0 Hz, not {rate!r}.")
        names = [f"ch{i + 1}" for i in range(len(columns))] if names is None else names
        units = [""] * len(columns) if units is None else units
        for texts in (names, units):
            if isinstance(texts, str) or not all(isinstance(text, str) for text in texts):
                raise WheelforceError(
                    f'{label} needs its names and units as lists of text, such as ["kN", ""], '
                    f"not {texts!r}."
                )
        if not len(names) == len(units) == len(columns):
            raise WheelforceError(
                f"{label} has {len(columns)} columns, {len(names)} names and {len(units)} units; "
                "give samples × channels, and one name and unit for each channel."
            )
        if len(set(names)) < len(names):
            raise WheelforceError(f"{label} has two channels of one name; give each its own.")
        channels = zip(names, units, columns, strict=True)
        return cls(name, tuple(Channel(n, u, float(rate), v) for n, u, v in channels), condition)

    @property
    def label(self) -> str:
        """What a message calls this run: its file's name where it has one."""
        return self.path.replace("\\", "/").rpartition("/")[2] or self.name or "The run"

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(channel.name for channel in self.channels)

    @property
    def units(self) -> tuple[str, ...]:
        return tuple(channel.unit for channel in self.channels)

    @property
    def rate(self) -> float:
        """The highest rate of its channels, in Hz."""
        return max(channel.rate for channel in self.channels)

    @property
    def duration(self) -> float:
        return max(channel.start + channel.duration for channel in self.channels)

    def find(self, name: str) -> Channel | None:
        """The channel of that name; failing that, the one that differs in case or spacing only."""
        exact = [channel for channel in self.channels if channel.name == name]
        alike = exact or [c for c in self.channels if name_key(c.name) == name_key(name)]
        if len(alike) > 1:
            raise WheelforceError(
                f'{self.label} has both "{alike[0].name}" and "{alike[1].name}" for "{name}"; '
                "set an alias for the one to use."
            )
        return alike[0] if alike else None

    def __getitem__(self, name: str) -> Channel:
        channel = self.find(name)
        if channel is None:
            by_key = {name_key(other): other for other in self.names}
            closest = difflib.get_close_matches(name_key(name), by_key, n=1, cutoff=0.4)
            missing = f'{self.label} has no channel "{name}"'
            if closest:
                raise WheelforceError(f'{missing}. Closest: "{by_key[closest[0]]}".')
            others = listing([f'"{other}"' for other in self.names], most=8)
            raise WheelforceError(f"{missing}, only {others}; name one of those, or set an alias.")
        return channel

    def trim(self, start: float, stop: float) -> "Run":
        """The part from `start` up to `stop` seconds, with time counted anew. Nothing is copied.

        It starts and ends on samples of the fastest channel, and the others keep their timing.
        """
        channels, begin, end = [], start, min(stop, self.duration + 1)
        if 0 <= start < end:
            clock = max(self.channels, key=lambda channel: channel.rate)
            begin, end = (
                max(clock.start + round((t - clock.start) * clock.rate) / clock.rate, 0.0)
                for t in (start, end)
            )
            channels = [_between(channel, begin, end) for channel in self.channels]
        if not any(len(channel.values) for channel in channels):
            raise WheelforceError(
                f"{self.label} has no samples from {start:g} to {stop:g} s; "
                f"choose a part within 0 to {self.duration:g} s."
            )
        findings = tuple(
            f
            if f.start is None or f.stop is None
            else replace(f, start=max(f.start, start) - start, stop=min(f.stop, stop) - start)
            for f in self.findings
            if f.start is None or f.stop is None or (f.start < stop and f.stop >= start)
        )
        return replace(
            self,
            channels=tuple(channels),
            findings=findings,
            origin=self.origin + begin,
            started=None if self.started is None else self.started + begin,
        )


def _between(channel: Channel, begin: float, end: float) -> Channel:
    """The samples that lie wholly from `begin` to `end`, timed from `begin`."""
    low, high = ((t - channel.start) * channel.rate for t in (begin, end))
    first = max(math.ceil(low - _ROUNDING), 0)
    last = max(math.floor(high + _ROUNDING), 0)
    if last <= first and 0 <= low < len(channel.values) and begin < end:
        # One sample outlasts the part, as that of a constant does.
        held = channel.values[int(low) : int(low) + 1]
        lasts = min(end, channel.start + channel.duration) - begin
        return replace(channel, rate=1 / lasts, values=held, start=0.0)
    values = channel.values[first:last]
    delay = (first - low) / channel.rate if len(values) and first - low > _ROUNDING else 0.0
    return replace(channel, values=values, start=delay)
