"""Envelopes and directions, and what does the schedule's damage."""

from dash.development.base_component import Component

from components.actions import buttons, download_button
from components.controls import segments
from components.data_tables import table_card
from components.panels import KeyNumber, card, empty_state, hint, verdict
from components.plots import plot
from core.charts.design_loads import envelope_chart, polar_chart, share_chart, spectrum_chart
from core.evaluation.design import tables
from core.evaluation.design.shares import Grouping, damage_shares, groupings
from core.wording import number, percent, ratio_text
from pages.loads.choice import Choice


def planes(choice: Choice) -> list[Component | None]:
    design, found = choice.design, choice.planes
    if not found:
        return [
            empty_state(
                "No two loads of one wheel",
                "An envelope needs two loads of a corner, such as Fx and Fz. Fit a model on more "
                "targets, or set their corners and directions on the Runs page.",
            )
        ]
    return [
        card(
            "Envelopes",
            plot("envelopes", envelope_chart(design, found, choice.moment)),
            hint="Every instant lies within the outline. A click on a point opens that moment.",
            aside=download_button("CSV", choice.download("envelopes")),
        ),
        table_card(
            tables.direction_table(design, found),
            choice.download("directions"),
            plot("polar", polar_chart(design, found)),
        ),
    ]


def grouping(choice: Choice) -> Grouping:
    options = groupings(choice.design)
    return next((by for by in options if by == choice.view.text("by")), options[0])


def _answer(choice: Choice) -> Component:
    design, main = choice.design, choice.main
    worst = damage_shares(design, grouping(choice), [main.target])[0]
    amplitude = f"±{number(main.estimated.equivalent_range / 2, main.unit)}"
    numbers = [
        KeyNumber("Equivalent load", amplitude, f"{design.cycles:,.0f} cycles"),
        KeyNumber("In OK runs", percent(main.by_status["ok"]), "of the damage"),
    ]
    if main.damage_ratio is not None:
        numbers.append(KeyNumber("Damage ratio", ratio_text(main.damage_ratio), "to the measured"))
    return verdict(
        "neutral",
        f"{worst.name} does {percent(worst.shares[main.target])} of the damage of {main.target}.",
        f"The schedule has {tables.schedule_text(design)}. The slope is {design.slope:g}.",
        numbers,
    )


def damage(choice: Choice) -> list[Component | None]:
    design, targets, by = choice.design, choice.targets, grouping(choice)
    per_km = tables.per_km_table(design, by, targets)
    options = {str(each): each.capitalize() for each in groupings(design)}
    return [
        _answer(choice),
        card(
            "What does the damage",
            plot("shares", share_chart(design, targets, by)),
            hint="Each load's pseudo-damage, with the repeats. The last row is the large cycles "
            "from one run's extreme to another's.",
            aside=buttons(
                segments("by", options, by), download_button("CSV", choice.download("shares"))
            ),
        ),
        card(
            "The schedule's range pairs",
            plot("spectrum", spectrum_chart(design, targets)),
            hint="Summed over all repeats, with the cycles from one run to the next.",
            aside=download_button("CSV", choice.download("spectrum")),
        ),
        table_card(tables.damage_table(design, targets), choice.download("summary")),
        table_card(per_km, choice.download("per-km"))
        if per_km.rows
        else hint("Damage per kilometre needs a speed channel in km/h, mph or m/s."),
    ]
