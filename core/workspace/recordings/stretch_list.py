"""The editable list of a recording's stretches. It becomes runs only when it is cut."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from ...errors import WheelforceError
from ...signals.cutting.stretches import Stretch, numbered, within
from ..parts import Parts
from ..storage.names import label
from ..storage.records import RunRecord

MOST_STRETCHES = 2000
_PROPOSED = re.compile(r"(group|surface)_[A-Z]+")


def cut_runs_of(workspace: Parts, recording: RunRecord) -> list[RunRecord]:
    """The runs that were cut from it, in order of time."""
    runs = workspace.catalogue.all(RunRecord, recording.campaign)
    return sorted((run for run in runs if run.cut_from == recording.id), key=lambda run: run.span)


def listed(workspace: Parts, recording: RunRecord) -> tuple[Stretch, ...]:
    """The list that is being edited, or else the cut as it stands. A blank name is automatic."""
    if recording.stretches is not None:
        return recording.stretches
    runs = cut_runs_of(workspace, recording)
    stretches = [
        Stretch(*run.span, run.name, "" if run.condition == run.name else run.condition)
        for run in runs
    ]
    automatic = numbered(stretches, recording.name)
    return tuple(
        replace(own, name="") if own.name == usual.name else own
        for own, usual in zip(stretches, automatic, strict=True)
    )


def named(recording: RunRecord, stretches: Sequence[Stretch]) -> list[Stretch]:
    """With the names that their runs would get."""
    automatic = numbered(stretches, recording.name)
    return [own if own.name else usual for own, usual in zip(stretches, automatic, strict=True)]


def change(
    workspace: Parts, run_id: str, edit: Callable[[list[Stretch]], Sequence[Stretch]]
) -> None:
    """Store what `edit` makes of the list. The list before it is kept for one undo.

    Of two stretches with the same times, the later one stays.
    """
    with workspace.catalogue.lock:
        recording = workspace.runs.get(run_id)
        before = listed(workspace, recording)
        after = [
            replace(
                within(stretch, f'"{recording.name}"', *recording.span),
                name=label(stretch.name, "run's name", blank=True),
                condition=label(stretch.condition, "condition", blank=True),
            )
            for stretch in edit(list(before))
        ]
        if len(after) > MOST_STRETCHES:
            raise WheelforceError(
                f'"{recording.name}" would have {len(after):,} stretches, and a list holds '
                f"{MOST_STRETCHES:,}; cut it another way, or trim it first."
            )
        by_times = {(stretch.start, stretch.stop): stretch for stretch in after}
        stretches = tuple(by_times[times] for times in sorted(by_times))
        workspace.catalogue.save(replace(recording, stretches=stretches, stretches_before=before))


def undo_change(workspace: Parts, run_id: str) -> None:
    """A second call takes the undo back."""
    before = workspace.runs.get(run_id).stretches_before
    if before is None:
        raise WheelforceError("The list has not been changed, so there is nothing to undo.")
    change(workspace, run_id, lambda _: before)


def edited(stretches: list[Stretch], place: int, changed: Stretch) -> list[Stretch]:
    """The list with one stretch changed. A new name for a proposed group names all of it."""
    old, new = stretches[place].condition, changed.condition
    known = {stretch.condition for stretch in stretches}
    if new and new not in known and _PROPOSED.fullmatch(old):
        stretches = [replace(s, condition=new) if s.condition == old else s for s in stretches]
    return [*stretches[:place], changed, *stretches[place + 1 :]]


def joined(stretches: list[Stretch], places: Sequence[int]) -> list[Stretch]:
    """The list with these stretches as one, labelled as the longest of them."""
    chosen = [stretches[place] for place in places]
    if len(chosen) < 2:
        raise WheelforceError("Tick two stretches or more to join them.")
    start, stop = min(s.start for s in chosen), max(s.stop for s in chosen)
    whole = replace(max(chosen, key=lambda stretch: stretch.duration), start=start, stop=stop)
    return [whole, *(s for place, s in enumerate(stretches) if place not in places)]
