"""Pass or fail for every run and load."""

from collections.abc import Sequence

from dash.development.base_component import Component

from components.actions import buttons, link_button
from components.durability import results
from components.panels import KeyNumber, card, columns, verdict
from components.plots import HALF, plot
from components.vehicle import load_grid
from core.charts.chart import single
from core.charts.damage import ratio_against_fit
from core.evaluation.durability.figures import Tally, tally
from core.evaluation.limits import Limits, span_text
from core.signals.corners import CORNER_NAMES
from core.wording import fit_text, ratio_text
from core.workspace.evidence import AssessedRun
from core.workspace.storage.records import ModelRecord
from pages.context import View
from pages.selection import load_layout


def sections(
    view: View, runs: Sequence[AssessedRun], model: ModelRecord, target: str, limits: Limits
) -> list[Component | None]:
    def to_run(run: str, load: str) -> str:
        return view.link(part="run", run=run, target=load, at=None)

    figures, layout = [run.figures for run in runs], load_layout(view, model)
    tallies = {name: tally(figures, name, limits) for name in model.targets}
    corner = layout[target].corner
    targets = layout.select(corner=corner) if layout.several_corners else model.targets
    where = f", {CORNER_NAMES[corner].lower()}" if layout.several_corners and corner else ""
    measured = [name for name in targets if any(run.figures.loads[name].score for run in runs)]
    scatter = loads = every_load = corners = None
    if target in measured:
        links = [to_run(run.run, target) for run in runs]
        panel = ratio_against_fit(figures, target, limits, links)
        scatter = card(
            "Damage ratio against FIT",
            plot("ratios", single(f"Damage ratio against FIT of {target}", panel), 350, HALF),
            hint="Green bands and dotted line are the limits. A point opens its run.",
        )
    if measured and len(targets) > 1:
        loads = card(
            f"Every load{where}",
            results.load_table(
                [tallies[name] for name in targets], lambda name: view.link(target=name)
            ),
            hint="Over the unseen runs. Share is how much of the measured damage is done in the "
            "runs that pass. The total ratio is that of the summed damage.",
        )
        every_load = card(
            f"Every run and load{where}",
            results.verdict_grid(runs, targets, limits, to_run),
            hint="A failing load shows the first figure beyond its limit. Click it for the rest.",
        )
    if layout.several_corners and any(result.judged for result in tallies.values()):
        corners = card(
            "All corners",
            load_grid(
                layout, lambda t: results.tally_cell(tallies[t], view.link(target=t)), target
            ),
            hint="The unseen runs that pass, and the ratio of their summed damage.",
        )
    return [
        _verdict(view, tallies[target]),
        _states(view, runs, model, target, limits),
        corners,
        columns(scatter, loads) if scatter or loads else None,
        card(
            f"{target}, run by run",
            results.run_grid(runs, target, limits, to_run),
            hint="Failures first, then by the estimate's pseudo-damage.",
        ),
        every_load,
    ]


def _states(
    view: View, runs: Sequence[AssessedRun], model: ModelRecord, target: str, limits: Limits
) -> Component | None:
    states = {run.state for run in runs}
    if len(states) < 2:
        return None
    models = {state: view.workspace.states.model_for(model.id, state).name for state in states}
    return card(
        f"{target} in each state",
        results.state_table(runs, target, limits, models, lambda state: view.link(state=state)),
        hint="Over each state's unseen runs. Click a state to see it alone.",
    )


def _verdict(view: View, result: Tally) -> Component:
    if not result.judged:
        detail = "Each run's cycle counts, spectra and damage need no measurement."
        onward = buttons(
            link_button("Look at one run", view.link(part="run")),
            link_button("Plan a test schedule", view.link(part="schedule")),
        )
        return verdict("neutral", result.headline, f"{result.detail} {detail}", (), onward)
    numbers = [
        KeyNumber(
            f"Ratio {span_text(result.limits.acceptable)}",
            f"{result.acceptable} of {result.judged}",
            "runs",
        ),
        KeyNumber("Total ratio", ratio_text(result.total_ratio), "summed damage"),
        KeyNumber("FIT", fit_text(result.mean_fit), "mean"),
    ]
    return verdict(results.tally_tone(result), result.headline, result.detail, numbers)
