"""Stretches of a recording, and the runs that they become."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from string import ascii_uppercase

from ...errors import WheelforceError
from ..run import Run


@dataclass(frozen=True)
class Stretch:
    """start, stop: in the recording's seconds. condition: blank for a condition of its own.

    kept: False for one that is listed but not made a run, such as a manoeuvre in the pits.
    """

    start: float
    stop: float
    name: str = ""
    condition: str = ""
    kept: bool = True

    @property
    def duration(self) -> float:
        return self.stop - self.start

    @property
    def where(self) -> str:
        return f"{seconds(self.start)} to {seconds(self.stop)} s"


@dataclass(frozen=True)
class Proposal:
    """Named stretches in order of time. notes: what a user should know of how they were found."""

    stretches: tuple[Stretch, ...]
    notes: tuple[str, ...] = ()

    @property
    def kept(self) -> list[Stretch]:
        return [stretch for stretch in self.stretches if stretch.kept]


def seconds(time: float) -> str:
    """To a hundredth of a second, without trailing zeros."""
    return f"{time:.2f}".rstrip("0").rstrip(".")


def numbered(stretches: Iterable[Stretch], stem: str) -> tuple[Stretch, ...]:
    """In order of time, and named by their condition or else by `stem`: belgian_1, belgian_2.

    The numbers have one width, so that files sort as they were driven.
    """
    ordered = sorted(stretches, key=lambda stretch: stretch.start)
    stems = [(s.condition or stem or "run") + ("" if s.kept else "_left_out") for s in ordered]
    totals, seen, result = Counter(stems), Counter[str](), []
    for stretch, own in zip(ordered, stems, strict=True):
        seen[own] += 1
        result.append(replace(stretch, name=f"{own}_{seen[own]:0{len(str(totals[own]))}}"))
    return tuple(result)


def lettered(kind: str, number: int) -> str:
    """A proposed condition: group_A, group_B, … group_Z, group_AA."""
    letters = ""
    while number >= 0:
        number, last = divmod(number, len(ascii_uppercase))
        letters, number = ascii_uppercase[last] + letters, number - 1
    return f"{kind}_{letters}"


def within(stretch: Stretch, label: str, first: float, last: float) -> Stretch:
    """The stretch, ended with the recording that lasts from `first` to `last` seconds."""
    start, name = stretch.start, f'"{stretch.name}"' if stretch.name else "A stretch"
    if math.isnan(start) or not start < stretch.stop:
        raise WheelforceError(
            f"{name} would last from {stretch.where}; give an end that is after its start."
        )
    # Times are shown to a hundredth of a second, and typed back as shown.
    if not first - 0.01 <= start < last:
        raise WheelforceError(
            f"{label} has no samples from {stretch.where}; "
            f"choose a stretch within {seconds(first)} to {seconds(last)} s."
        )
    return replace(stretch, start=max(start, first), stop=min(stretch.stop, last))


def cut_runs(run: Run, stretches: Sequence[Stretch]) -> list[Run]:
    """One run for each stretch, without the channels that were not recorded then.

    Nothing is copied, and each keeps the recording's time as its `origin`.
    """
    runs = []
    for given in stretches:
        stretch = within(given, run.label, run.origin, run.origin + run.duration)
        part = run.trim(stretch.start - run.origin, stretch.stop - run.origin)
        channels = tuple(channel for channel in part.channels if len(channel.values))
        name = stretch.name or run.name
        runs.append(replace(part, name=name, condition=stretch.condition, channels=channels))
    return runs
