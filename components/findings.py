"""Findings as a list, gravest first."""

from collections import Counter
from collections.abc import Callable, Sequence

from dash import html
from dash.development.base_component import Component

from components.actions import link
from components.panels import Tone, folded, note, stack
from core.signals.findings import Finding
from core.wording import count

_TONES: dict[str, Tone] = {"fault": "bad", "warning": "warn", "note": "neutral"}
_SHOWN = 4
_LISTED = 60


def gravest_first(findings: Sequence[Finding]) -> list[Finding]:
    """Among the equally grave, each kind shows once before any shows twice."""
    seen: Counter[str] = Counter()
    ranks = []
    for finding in findings:
        ranks.append((list(_TONES).index(finding.severity), seen[finding.kind]))
        seen[finding.kind] += 1
    return [findings[place] for place in sorted(range(len(ranks)), key=ranks.__getitem__)]


def gravest_tone(findings: Sequence[Finding]) -> Tone:
    """Notes alone are no cause for concern."""
    tone = _TONES[gravest_first(findings)[0].severity] if findings else "good"
    return "good" if tone == "neutral" else tone


def grave_kinds(findings: Sequence[Finding]) -> list[str]:
    """The kinds of those that are more than a note, gravest first."""
    return list(dict.fromkeys(f.kind for f in gravest_first(findings) if f.severity != "note"))


def all_clear(findings: Sequence[Finding]) -> str:
    """What to say of runs whose findings are notes at most."""
    if findings:
        return "The checks have left only notes."
    return "No clipping, dead channel, dropout, spike, drift or gap was found."


def findings_list(findings: Sequence[Finding], place: Callable[[Finding], str]) -> Component:
    """place: the address that shows a finding on a plot, or "" where there is none."""
    notes = [
        note(f.message, _TONES[f.severity], *([link("Show", place(f))] if place(f) else []))
        for f in gravest_first(findings)[:_LISTED]
    ]
    if len(findings) > _LISTED:
        notes.append(note(f"The plots mark {count(len(findings) - _LISTED, 'more finding')}."))
    first = html.Div(notes[:_SHOWN], className="notes")
    if len(notes) <= _SHOWN:
        return first
    rest = html.Div(notes[_SHOWN:], className="notes scrolls")
    return stack(first, folded("findings", count(len(findings) - _SHOWN, "more finding"), rest))
