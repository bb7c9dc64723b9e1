"""The Overlay tab: several runs over one time axis, each with a shift."""

from functools import partial

from dash.development.base_component import Component

from components.actions import buttons, link_button
from components.controls import multi_select, number, toolbar
from components.panels import card, hint
from components.plots import timeline_plot, whole_run
from core.charts.chart import Chart
from core.charts.overlay import Shifted, overlaid
from core.palette import condition_colours
from core.signals.shifts import best_shift
from core.wording import listing
from pages.context import View
from pages.selection import colours, labels, time_span
from pages.signals.choice import Choice, channel_picker, stamped

_MOST_OTHERS = 7


def controls(view: View, choice: Choice) -> list[Component]:
    return [channel_picker(choice)]


def cards(view: View, choice: Choice) -> list[Component]:
    known, others = _others(view, choice)
    shifts = [
        number(_key(run), "Shift", view.text(_key(run), "0"), unit="s", description=known[run])
        for run in others
    ]
    best = {run: _best_shift(view, choice, run) for run in others}
    found = {_key(run): f"{shift:.7g}" for run, shift in best.items() if shift is not None}
    unlike = [f'"{known[run]}"' for run, shift in best.items() if shift is None]
    by = choice.channels[0].name
    return [
        card(
            "Runs overlaid",
            toolbar(multi_select("over", "Laid over it", known, others, maxValues=_MOST_OTHERS)),
            toolbar(*shifts) if shifts else hint("Choose the runs to lay over this one."),
            timeline_plot(chart(view, choice)),
            hint(f"No shift makes {by} of {listing(unlike)} match this run's.") if unlike else None,
            hint="Each run counts from its own start. A positive shift moves it to the right.",
            aside=buttons(
                link_button(f"Line up by {by}", view.link(None, **found)) if found else None,
                whole_run(),
            ),
        )
    ]


def chart(view: View, choice: Choice) -> Chart:
    others = _others(view, choice)[1]
    runs = [choice.run, *map(view.workspace.runs.load, others)]
    shifts = [0.0, *(view.number(_key(run)) or 0.0 for run in others)]
    tints = [colours(view)[run.condition] for run in runs]
    # Runs of one condition share its colour, and could not be told apart.
    if len(set(tints)) < len(tints):
        tints = list(condition_colours([choice.record.id, *others]).values())
    end = max(shift + run.duration for run, shift in zip(runs, shifts, strict=True))
    shifted = [Shifted(*each) for each in zip(runs, tints, shifts, strict=True)]
    return overlaid(shifted, choice.channels, time_span(view, end, min(shifts)))


def _key(run_id: str) -> str:
    return f"shift-{run_id}"


def _others(view: View, choice: Choice) -> tuple[dict[str, str], list[str]]:
    """The runs on offer and the chosen ones; at first one, if possible of the same condition."""
    runs = [r for r in view.workspace.runs.all(view.campaign.id) if r.id != choice.record.id]
    alike = sorted(runs, key=lambda run: run.condition != choice.record.condition)
    known = labels(runs)
    return known, view.choices("over", known, [run.id for run in alike[:1]])[:_MOST_OTHERS]


def _best_shift(view: View, choice: Choice, run_id: str) -> float | None:
    (run, stamp), fixed = stamped(view, run_id), choice.channels[0]
    if (moved := run.find(fixed.name)) is None:
        return None
    match = partial(best_shift, fixed, moved)
    return view.cached(("shift", choice.stamp, stamp, fixed.name), lambda: (match(),))[0]
