"""The blocks that pages are built from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from dash import html
from dash.development.base_component import Component

from components.actions import buttons, icon, link

Tone = Literal["good", "warn", "bad", "neutral"]

STATUS_TONES: Mapping[str, Tone] = {"ok": "good", "check": "warn", "unreliable": "bad"}


@dataclass(frozen=True)
class KeyNumber:
    label: str
    value: str
    note: str = ""


def verdict(
    tone: Tone,
    headline: str,
    detail: str | Component = "",
    numbers: Sequence[KeyNumber] = (),
    *extra: Component | None,
) -> Component:
    """A page's answer: a sentence, a few numbers, and below them its reasons or next steps."""
    figures = [
        html.Div(
            [
                html.Div(number.label, className="key-label", title=number.label),
                html.Div(number.value, className="key-value", title=number.value),
                html.Div(number.note, className="hint"),
            ],
            className="key-number",
        )
        for number in numbers
    ]
    words = html.Div([html.H2(headline), html.P(detail)], className="verdict-words")
    top = html.Div(
        [icon(tone), words, html.Div(figures, className="key-numbers")], className="verdict-top"
    )
    return html.Section([top, *extra], className=f"card verdict {tone}")


def card(
    title: str, *children: Component | None, hint: str = "", aside: Component | None = None
) -> Component:
    words = html.Div([html.H2(title), html.P(hint, className="hint") if hint else None])
    return html.Section([html.Header([words, aside]), *children], className="card")


def anchored(name: str, *children: Component | None) -> Component:
    """A link that ends in "#name" scrolls to these."""
    return html.Div(list(children), id=name, className="stack", disable_n_clicks=True)


def tabs(links: Mapping[str, str], current: str) -> Component:
    """links: title → address."""
    entries = [link(title, href, "current" * (title == current)) for title, href in links.items()]
    return html.Nav(entries, className="tabs")


def columns(*cards: Component | None) -> Component:
    return html.Div(list(cards), className="columns")


def stack(*children: Component | None) -> Component:
    """Children one below the other. Without any it takes no room."""
    return html.Div(list(children), className="stack")


def folded(name: str, title: str, *children: Component | None) -> Component:
    return html.Details(
        [html.Summary(title), stack(*children)],
        id=f"folded-{name}",
        className="folded",
        disable_n_clicks=True,
    )


def folded_card(name: str, title: str, *children: Component | None) -> Component:
    return html.Section(folded(name, title, *children), className="card")


def empty_state(title: str, text: str, *next_steps: Component | None) -> Component:
    return html.Section(
        [icon("signals"), html.H2(title), html.P(text), buttons(*next_steps)],
        className="card empty",
    )


def note(text: str, tone: Tone = "neutral", *next_steps: Component | None) -> Component:
    return html.Div(
        [icon(tone), html.P(text), buttons(*next_steps) if next_steps else None],
        className=f"note {tone}",
        role="alert" if tone == "bad" else "note",
    )


def problem(sentence: str) -> Component:
    return note(sentence, "bad")


def hint(text: str) -> Component:
    return html.P(text, className="hint")


def badge(text: str, tone: Tone = "neutral") -> Component:
    return html.Span(text, className=f"badge {tone}")


def swatch(colour: str, text: str) -> Component:
    return html.Span(text, className="swatch", style={"--colour": colour})


def facts(entries: Mapping[str, str]) -> Component:
    pairs = [(html.Dt(label), html.Dd(text)) for label, text in entries.items()]
    return html.Dl([part for pair in pairs for part in pair], className="facts")


def moment(epoch: float) -> str:
    """A date and time by the server's clock."""
    return f"{datetime.fromtimestamp(epoch):%Y-%m-%d %H:%M}"
