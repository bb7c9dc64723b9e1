"""What a reader, a check or a model has to say about a run."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from ..wording import listing

Severity = Literal["note", "warning", "fault"]

_GRAVEST_FIRST: tuple[Severity, ...] = ("fault", "warning", "note")
_MOST_SENTENCES = 3
_MOST_CHANNELS = 8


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


@dataclass(frozen=True)
class FindingGroup:
    """The findings of one kind, gravest first."""

    findings: tuple[Finding, ...]

    @property
    def kind(self) -> str:
        return self.findings[0].kind

    @property
    def severity(self) -> Severity:
        return self.findings[0].severity

    @property
    def message(self) -> str:
        """One line: the gravest finding, how many more there are, and their channels.

        Episodes differ only in their place, so one stands for all. Findings about the whole run
        each say something else, so a few of them are told in full.
        """
        first, *rest = self.findings
        if not rest:
            return first.message
        if len(self.findings) <= _MOST_SENTENCES and all(f.start is None for f in rest):
            return f"{' '.join(map(str, self.findings))} ({len(self.findings)} of this kind)"
        channels = list(dict.fromkeys(f'"{f.channel}"' for f in rest if f.channel))
        where = f", in {listing(channels, _MOST_CHANNELS)}" if channels else ""
        return f"{first.message} {len(rest):,} more of this kind{where}."

    def __str__(self) -> str:
        return self.message


def grouped(findings: Iterable[Finding]) -> list[FindingGroup]:
    """One group for each kind, gravest first. A finding that is repeated counts once."""
    kinds: dict[str, list[Finding]] = {}
    for finding in sorted(dict.fromkeys(findings), key=lambda f: _GRAVEST_FIRST.index(f.severity)):
        kinds.setdefault(finding.kind, []).append(finding)
    return [FindingGroup(tuple(alike)) for alike in kinds.values()]


def told(findings: Iterable[Finding], every: bool = False) -> list[str]:
    """A line for each kind, or with `every` for each finding."""
    groups = grouped(findings)
    if every:
        return [finding.message for group in groups for finding in group.findings]
    return [group.message for group in groups]
