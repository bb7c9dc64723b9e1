"""Findings as a list: one line for each kind, gravest first, which unfolds to all of them."""

import zlib
from collections.abc import Callable, Sequence

from dash import html
from dash.development.base_component import Component

from components.actions import link
from components.panels import Tone, folded, note
from core.signals.findings import Finding, FindingGroup, grouped
from core.wording import count

_TONES: dict[str, Tone] = {"fault": "bad", "warning": "warn", "note": "neutral"}
_LISTED = 200


def gravest_tone(findings: Sequence[Finding]) -> Tone:
    """Notes alone are no cause for concern."""
    tone = _TONES[grouped(findings)[0].severity] if findings else "good"
    return "good" if tone == "neutral" else tone


def grave_kinds(findings: Sequence[Finding]) -> list[str]:
    """The kinds of those that are more than a note, gravest first."""
    return [group.kind for group in grouped(findings) if group.severity != "note"]


def all_clear(findings: Sequence[Finding]) -> str:
    """What to say of runs whose findings are notes at most."""
    if findings:
        return "The checks have left only notes."
    return "No clipping, dead channel, dropout, spike, drift or gap was found."


def findings_list(findings: Sequence[Finding], place: Callable[[Finding], str]) -> Component:
    """place: the address that shows a finding on a plot, or "" where there is none."""
    lines = [part for group in grouped(findings) for part in _kind(group, place)]
    return html.Div(lines, className="notes")


def _kind(group: FindingGroup, place: Callable[[Finding], str]) -> list[Component]:
    def line(text: str, finding: Finding) -> Component:
        show = [link("Show", place(finding))] if place(finding) else []
        return note(text, _TONES[finding.severity], *show)

    summary = line(group.message, group.findings[0])
    if len(group.findings) == 1:
        return [summary]
    each = [line(finding.message, finding) for finding in group.findings[:_LISTED]]
    if unlisted := len(group.findings[_LISTED:]):
        each.append(note(f"The plots mark {count(unlisted, 'more finding')}."))
    name = f"findings-{zlib.crc32(group.message.encode()):08x}"
    listed = html.Div(each, className="notes scrolls")
    return [summary, folded(name, f"List all {len(group.findings):,}", listed)]
