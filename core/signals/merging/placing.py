"""Placing every file on the first one's clock: by a shared channel, stated times, or as typed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from ...errors import WheelforceError
from ...progress import Progress, part, silent
from ...wording import duration_text
from ..run import Run
from .clock import MOST_DRIFT, Clock
from .matching import Match, match, timing_text

_DAY = 86400.0


@dataclass(frozen=True)
class Wish:
    """How one file is to be placed; by default, by whatever channel it shares.

    on: pairs of (a channel of another file, the same signal in this one).
    clock: for "typed".
    """

    way: Literal["channel", "stated", "typed"] = "channel"
    on: tuple[tuple[str, str], ...] = ()
    clock: Clock | None = None


@dataclass(frozen=True)
class Placement:
    """clock: against the first file; None while `question` is open.

    match: with the file at place `against`, its clocks against the first file too.
    """

    way: Literal["first", "channel", "stated", "typed"]
    clock: Clock | None
    match: Match | None = None
    against: int = 0
    question: str = ""

    @property
    def basis(self) -> str:
        """What the clock rests on, in a few words."""
        if self.way == "channel" and (found := self.match):
            sign = ", upside down" if found.correlation < 0 else ""
            return (
                f'"{found.second}" is "{found.first}"{sign}: correlation '
                f"{abs(found.correlation):.3f}, timed to ±{timing_text(found.uncertainty)}"
            )
        return {"first": "its clock rules", "stated": "stated start times"}.get(self.way, "typed")


def place(
    runs: Sequence[Run], wishes: Sequence[Wish] = (), progress: Progress = silent
) -> list[Placement]:
    """One placement for each run. wishes: one for each run; that of the first is not used.

    A file that shares no channel with the first is placed through one that does.
    """
    if len(runs) < 2:
        raise WheelforceError("A merge needs two files or more; choose another logger's too.")
    wishes = wishes or [Wish()] * len(runs)
    placed = [Placement("first", Clock())]
    placed += [_as_told(runs[0], run, wish) for run, wish in zip(runs[1:], wishes[1:], strict=True)]
    waiting = [i for i, wish in enumerate(wishes) if i and wish.way == "channel"]
    anchors = [i for i, placement in enumerate(placed) if placement.clock]
    for anchor in anchors:
        # Others may come to rest on it, so it moves no more.
        waiting = [i for i in waiting if i != anchor]
        for i in list(waiting):
            share = part(progress, *((i - 1 + end) / (len(runs) - 1) for end in (0, 1)))
            found = _by_channel(
                runs, anchor, i, wishes[i], placed[anchor], silent if anchor else share
            )
            if found and _rank(found) > _rank(placed[i]):
                placed[i] = found
            if found and found.clock and i not in anchors:
                anchors.append(i)
            # A file that is placed only fairly may yet share a faster channel with another.
            if found and found.match and found.match.certainty == "sure":
                waiting.remove(i)
    return placed


def stated_offset(first: Run, other: Run) -> float | None:
    """By the start times in the two files. Where one has no date, they are taken within a day."""
    if first.started is None or other.started is None:
        return None
    offset = other.started - first.started
    dated = min(first.started, other.started) > 2 * _DAY
    return offset if dated else (offset + _DAY / 2) % _DAY - _DAY / 2


def _as_told(first: Run, run: Run, wish: Wish) -> Placement:
    if wish.way == "channel":
        pairs = " or ".join(f'"{own}" to be "{other}"' for other, own in wish.on)
        cause = f"does not show {pairs}" if pairs else f"shares no channel with {first.label}"
        return Placement("channel", None, question=f"{run.label} {cause}")
    clock = wish.clock or Clock()
    if wish.way == "stated":
        if (offset := stated_offset(first, run)) is None:
            silent_one = first if first.started is None else run
            return Placement("stated", None, question=f"{silent_one.label} states no start time")
        clock = replace(clock, offset=offset)
    if not (math.isfinite(clock.offset) and abs(clock.drift) <= 10 * MOST_DRIFT):
        raise WheelforceError(
            f"{run.label} cannot have an offset of {clock.offset:g} s and a drift of "
            f"{clock.drift:g} ppm; give seconds, and a drift within ±{10 * MOST_DRIFT:,.0f} ppm."
        )
    if clock.offset >= first.duration or clock.ruling(run.duration) <= 0:
        side = "after" if clock.offset > 0 else "before"
        question = (
            f"{run.label} would start {duration_text(abs(clock.offset))} {side} {first.label}, "
            "and share no time with it"
        )
        return Placement(wish.way, None, question=question)
    return Placement(wish.way, clock)


def _by_channel(
    runs: Sequence[Run], anchor: int, i: int, wish: Wish, ruling: Placement, progress: Progress
) -> Placement | None:
    on = [(a, b) for a, b in wish.on if runs[anchor].find(a)]
    if ruling.clock is None or (wish.on and not on):
        return None
    found = match(runs[anchor], runs[i], on, progress)
    if found is None:
        return None
    through = ruling.match
    found = replace(
        found,
        clock=found.clock.through(ruling.clock),
        rivals=tuple(rival.through(ruling.clock) for rival in found.rivals),
        uncertainty=math.hypot(found.uncertainty, through.uncertainty if through else 0.0),
    )
    if found.certainty == "doubtful":
        question = f"{runs[i].label} cannot be placed for sure: {found.remark}"
        return Placement("channel", None, found, anchor, question)
    return Placement("channel", found.clock, found, anchor)


def _rank(placement: Placement) -> tuple[bool, bool, float]:
    """Greater is better: placed, then finely placed; among open ones, the closest likeness."""
    found = placement.match
    if found is None:
        return False, False, 0.0
    closeness = -found.uncertainty if placement.clock else abs(found.correlation)
    return placement.clock is not None, found.certainty == "sure", closeness
