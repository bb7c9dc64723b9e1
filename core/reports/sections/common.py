"""Words that several sections share."""

from collections.abc import Sequence
from typing import TypeVar

from ...estimation.estimate import Status
from ...evaluation.shown_status import ShownStatus, shown_status
from ..document import Cell, Tone
from ..study import Review, Study

STATUS_TONES: dict[Status, Tone] = {"ok": "good", "check": "warn", "unreliable": "bad"}

_Item = TypeVar("_Item")


def shown(review: Review, study: Study) -> ShownStatus:
    return shown_status(review.verdict.status, review.durability.failing(study.brief.limits))


def status_cell(review: Review, study: Study) -> Cell:
    status = shown(review, study)
    return Cell(status.word, STATUS_TONES[status.status])


def fitted_on_note(study: Study) -> str:
    """A sentence to end a lead with, where a table holds such runs."""
    if any(review.durability.fitted_on for review in study.reviews):
        return " The scores of runs marked “fitted on” are optimistic, and enter no mean."
    return ""


def in_groups(items: Sequence[_Item], size: int) -> list[Sequence[_Item]]:
    """The fewest groups of at most that size, as equal as they can be."""
    groups = -(-len(items) // size)
    step = -(-len(items) // groups)
    return [items[start : start + step] for start in range(0, len(items), step)]
