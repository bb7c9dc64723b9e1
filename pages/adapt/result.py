"""An adapted model's record: its parent, what changed, and before against after."""

from dash.development.base_component import Component

from components.actions import buttons, link_button
from components.controls import toolbar
from components.panels import card, facts, folded, hint, note
from components.plots import timeline_plot, whole_run
from components.tables import table
from core.charts.adapting import before_and_after
from core.charts.chart import Chart
from core.errors import WheelforceError
from core.workspace.changes import parent_of
from core.workspace.storage.records import EstimateRecord, ModelRecord
from pages.context import View
from pages.selection import (
    chosen_model,
    chosen_target,
    labels,
    run_picker,
    target_picker,
    time_span,
)


def chosen_state(view: View, selected: ModelRecord) -> tuple[str, ModelRecord]:
    """The address's state or its run's, else one that lacks a model; and that state's model."""
    states = view.workspace.states
    names = [state.name for state in states.all(view.campaign.id)]
    lacking = [n for n in names if n not in states.of_model(states.model_for(selected.id, n))]
    run = view.workspace.runs.find(view.text("run"))
    usual = run.state if run else [*lacking, *states.of_model(selected)][0]
    state = view.choice("state", names, usual)
    return state, states.model_for(selected.id, state)


def cards(view: View, model: ModelRecord, state: str) -> list[Component]:
    """Nothing for a model that was not adapted."""
    adapted = view.workspace.models.load(model.id)
    if adapted.adaptation is None:
        return []
    lineage = adapted.adaptation.lineage
    heads, rows = lineage.table(adapted.static, adapted.units)
    vertical = view.workspace.corners.layout(view.campaign.id).select(component="Fz")
    first = [row for name, row in zip(lineage.loads, rows, strict=True) if name in vertical] or rows
    figures, others = range(1, len(heads)), [row for row in rows if row not in first]
    pairs = _pairs(view, model, state)
    onwards = link_button(
        "Show the loads", view.link("estimate", run=view.choice("run", pairs)), primary=True
    )
    record = card(
        model.name,
        facts(lineage.settings),
        *(note(caveat, "warn") for caveat in lineage.caveats),
        table(heads, first, figures),
        hint(f"Before → after. {lineage.scope}"),
        folded("others", "The other loads", table(heads, others, figures)) if others else None,
        aside=buttons(onwards) if pairs else None,
    )
    if not pairs:
        return [record]
    runs = labels([view.workspace.runs.get(run) for run in pairs])
    pickers = toolbar(
        run_picker(view, runs, view.choice("run", runs), "start", "stop"),
        target_picker(view, model),
    )
    return [
        record,
        card("Before and after", pickers, timeline_plot(zoomed(view)), aside=whole_run()),
    ]


def zoomed(view: View) -> Chart:
    if selected := chosen_model(view):
        state, model = chosen_state(view, selected)
        if pairs := _pairs(view, model, state):
            records = pairs[view.choice("run", pairs)]
            before, after = (view.workspace.estimates.load(record.id) for record in records)
            span = time_span(view, records[1].duration)
            return before_and_after(before, after, chosen_target(view, model), span)
    raise WheelforceError("These estimates are no longer here; load the page again.")


def _pairs(
    view: View, model: ModelRecord, state: str
) -> dict[str, tuple[EstimateRecord, EstimateRecord]]:
    """Run → its estimates by the parent and by the model. Runs that were learnt from come last."""
    parent, estimates = parent_of(view.workspace, model), view.workspace.estimates
    pairs = [
        (before, after)
        for run in view.workspace.states.runs(view.campaign.id, state)
        if parent
        and (before := estimates.of(parent.id, run.id))
        and (after := estimates.of(model.id, run.id))
    ]
    return {pair[1].run: pair for pair in sorted(pairs, key=lambda pair: pair[1].fitted_on)}
