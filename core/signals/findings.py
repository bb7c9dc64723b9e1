"""What a reader, a check or a model has to say about a run."""

from dataclasses import dataclass
from typing import Literal

Severity = Literal["note", "warning", "fault"]


@dataclass(frozen=True)
class Finding:
    """One sentence about a run, with its place.

    kind: a short fixed word such as "clipping" or "gap".
    severity: a note only informs, a warning asks for a check, a fault spoils the result.
    start, stop: seconds from the run's first sample; None where it concerns the whole run.
    """

    kind: str
    message: str
    severity: Severity = "warning"
    channel: str | None = None
    start: float | None = None
    stop: float | None = None

    def __str__(self) -> str:
        return self.message
