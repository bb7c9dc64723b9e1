"""The test schedule: repeats for each run, and the damage that they add up to."""

from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component

from components.actions import form
from components.controls import toolbar
from components.durability.results import damage_unit
from components.durability.shares import schedule_grid
from components.fields import number_field
from components.panels import KeyNumber, card, note, verdict
from components.plots import plot
from core.charts.damage import run_shares
from core.evaluation.durability.schedule import Schedule, total_schedule
from core.evaluation.limits import Limits
from core.wording import count, duration_text, listing, number, percent, ratio_text
from core.workspace import evidence
from core.workspace.evidence import AssessedRun
from pages.context import Action, Form, Outcome, View


def sections(
    view: View, runs: Sequence[AssessedRun], target: str, limits: Limits
) -> list[Component | None]:
    repeats = evidence.campaign_repeats(view.campaign, [run.run for run in runs])
    cycles = evidence.campaign_cycles(view.campaign)
    schedule = total_schedule([run.figures for run in runs], repeats, target, limits.slope, cycles)
    links = [view.link(part="run", run=run.run, at=None) for run in runs]
    every_run = number_field("value", "Repeats of every run", None, w=220)
    equivalent = number_field("cycles", "Cycles of the equivalent load", cycles, w=220)
    return [
        _verdict(schedule, runs, target, limits),
        _shares(schedule, target, links) if schedule.damage else None,
        card(
            "Repeats",
            schedule_grid(schedule, runs, target, limits.slope, links, view.editor),
            toolbar(
                form("repeat-all", every_run, submit="Set all", enabled=view.editor),
                html.Div(className="spacer"),
                form("cycles", equivalent, submit="Save cycles", enabled=view.editor),
            ),
            hint="Click a run's repeats to change them; 0 leaves it out. Damage adds by Miner's "
            "rule. The schedule is kept with the campaign.",
        ),
    ]


def _shares(schedule: Schedule, target: str, links: Sequence[str]) -> Component:
    return card(
        "Where the damage comes from",
        plot("shares", run_shares(schedule, target, links)),
        hint="A bar opens its run.",
    )


def _verdict(
    schedule: Schedule, runs: Sequence[AssessedRun], target: str, limits: Limits
) -> Component:
    if not schedule.damage:
        return verdict("neutral", "The schedule does no damage.", "Give a run some repeats below.")
    unit, worst = schedule.unit, max(schedule.runs, key=lambda run: run.share)
    driven = [run for run, row in zip(runs, schedule.runs, strict=True) if row.repeats]
    headline = (
        f"The schedule does the damage of {schedule.cycles:,.0f} cycles of {target} "
        f"at ±{number(schedule.equivalent_range / 2, unit)}."
    )
    detail = (
        f"It has {count(len(driven), 'run')} and takes {duration_text(schedule.duration)}; "
        f"{worst.name} does {percent(worst.share)} of the damage."
    )
    measured = schedule.measured_equivalent_range
    numbers = [
        KeyNumber(
            "Equivalent range",
            number(schedule.equivalent_range, unit),
            "estimated" if measured is None else f"measured {number(measured, unit)}",
        ),
        KeyNumber("Total damage", number(schedule.damage), damage_unit(unit, limits.slope)),
    ]
    if schedule.damage_ratio is not None:
        scope = "of the measured runs" if measured is None else "estimated / measured"
        numbers.append(KeyNumber("Damage ratio", ratio_text(schedule.damage_ratio), scope))
        if schedule.fitted_on:
            detail += f" The ratio includes {count(schedule.fitted_on, 'run')} fitted on."
    doubts = {
        "Unreliable estimates count in it": [r for r in driven if r.figures.status == "unreliable"],
        "Gaps hide some damage of": [r for r in driven if r.figures.loads[target].missing],
    }
    notes = [
        note(f"{text}: {listing([run.figures.name for run in doubted], most=3)}.", "warn")
        for text, doubted in doubts.items()
        if doubted
    ]
    return verdict("neutral", headline, detail, numbers, *notes)


def _repeat_one(view: View, form: Form) -> Outcome:
    repeats = {form.text("id"): form.required_number("value", "the repeats")}
    evidence.set_repeats(view.workspace, view.campaign.id, repeats)
    return Outcome()


def _repeat_all(view: View, form: Form) -> Outcome:
    """Of the state that the address shows alone, or else of the campaign."""
    shown = view.workspace.states.runs(view.campaign.id, view.text("state"))
    runs = [run.id for run in shown or view.workspace.runs.all(view.campaign.id)]
    repeats = dict.fromkeys(runs, form.required_number("value", "the repeats"))
    evidence.set_repeats(view.workspace, view.campaign.id, repeats)
    return Outcome()


def _save_cycles(view: View, form: Form) -> Outcome:
    cycles = form.required_number("cycles", "the cycles")
    evidence.set_cycles(view.workspace, view.campaign.id, cycles)
    return Outcome()


ACTIONS: dict[str, Action] = {
    "repeats": _repeat_one,
    "repeat-all": _repeat_all,
    "cycles": _save_cycles,
}
