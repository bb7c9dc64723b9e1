"""The peak load cases of one corner."""

from dash import html
from dash.development.base_component import Component

from components.actions import link
from components.data_tables import table_card
from components.panels import STATUS_TONES, KeyNumber, Tone, badge, card, note, verdict
from components.plots import plot
from core.charts.design_loads import peak_chart
from core.evaluation.design.tables import case_table, schedule_text
from core.evaluation.uses import USES, load_uses, uses_table
from core.wording import fixed, number
from pages.loads.choice import Choice

_TONES: dict[str, Tone] = {"yes": "good", "care": "warn", "no": "bad"}


def sections(choice: Choice) -> list[Component | None]:
    design = choice.design
    peaks = [peak for peak in design.peaks if peak.load in choice.targets]

    def look(row: int, title: str, text: str) -> str | Component:
        peak = peaks[row]
        if title == "Verdict":
            word = "Disagrees" if peak.disagrees and peak.status != "unreliable" else peak.word
            return html.Span(
                word, className=f"badge {STATUS_TONES[peak.status]}", title=peak.reason
            )
        if title in ("Case", "Run"):
            return link(text, choice.moment(peak.place, peak.load, peak.time))
        return (
            html.Strong(text) if title in (peak.load, design.loads[peak.load].component) else text
        )

    every = load_uses(design)
    uses = {target: every[target] for target in choice.targets}

    def answer(row: int, title: str, text: str) -> str | Component:
        use = dict(zip(USES, uses[choice.targets[row]].all, strict=True)).get(title)
        return badge(text, _TONES[use.answer]) if use else text

    return [
        _answer(choice),
        table_card(case_table(design, choice.targets), choice.download("peaks"), look=look),
        table_card(uses_table(uses), choice.download("uses"), look=answer),
        card(
            "Every corner" if len(design.corners) > 1 else "From minimum to maximum",
            plot("peaks", peak_chart(design, link=choice.moment)),
            hint="A click on a peak opens its run at that time.",
        ),
    ]


def _answer(choice: Choice) -> Component:
    design, main = choice.design, choice.main
    peak = max(main.highest, main.lowest, key=lambda case: abs(case.value))
    times = f", {fixed(abs(peak.multiple), 1)} × the static wheel load" if peak.multiple else ""
    numbers = [KeyNumber("Static", number(main.static, main.unit))]
    if peak.measured is not None:
        numbers.append(KeyNumber("Measured peak", number(peak.measured, main.unit)))
    tone: Tone = "neutral" if peak.status == "ok" else STATUS_TONES[peak.status]
    doubts = design.doubts(choice.targets)
    return verdict(
        tone,
        f"{main.target} peaks at {number(peak.value, main.unit)}{times}.",
        " ".join(
            [f"That is in {peak.run}. The schedule has {schedule_text(design)}.", *design.remarks]
        ),
        numbers,
        note(" ".join(doubts), "warn") if doubts else None,
    )
