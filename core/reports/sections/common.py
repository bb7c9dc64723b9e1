"""Words and layers that several sections share."""

from collections.abc import Sequence
from typing import TypeVar

from ...estimation.estimate import Status
from ...palette import ACCENT, NEUTRAL
from ...signals.arrays import Floats
from ..charts import Line
from ..document import Cell, Tone
from ..study import Review, Study

STATUS_TONES: dict[Status, Tone] = {"ok": "good", "check": "warn", "unreliable": "bad"}

_Item = TypeVar("_Item")


def status_cell(review: Review) -> Cell:
    return Cell(review.durability.status, STATUS_TONES[review.durability.status])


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


def measured_and_estimated(
    measured: tuple[Floats, Floats] | None, estimated: tuple[Floats, Floats], thin: bool = False
) -> tuple[Line, ...]:
    """Each is (x, y). The estimate lies on top."""
    top = Line(*estimated, ACCENT, "Estimated", thin)
    return (Line(*measured, NEUTRAL, "Measured", thin), top) if measured else (top,)
