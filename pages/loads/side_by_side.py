"""The selected loads beside those of another state, schedule or campaign."""

from dataclasses import dataclass, replace

from dash.development.base_component import Component

from components.actions import action_button, buttons, link_button
from components.controls import select, toolbar
from components.data_tables import table_card
from components.panels import card, empty_state, note, verdict
from components.plots import plot
from core.charts.two_designs import side_by_side_chart, two_spectra_chart
from core.evaluation.design.side_by_side import SideBySide, compare_schedules, compare_states
from core.evaluation.design.tables import schedule_text, side_by_side_table
from core.wording import count, listing
from core.workspace import design
from core.workspace.storage.records import Campaign
from pages.loads.choice import ALL_STATES, Choice
from pages.selection import labels


@dataclass(frozen=True)
class Side:
    """name, first: what this side and the selected one are called beside each other."""

    label: str
    name: str
    first: str
    campaign: Campaign
    model: str
    state: str
    schedule: str


def sides(choice: Choice) -> dict[str, Side]:
    """By their value in the address."""
    view, workspace = choice.view, choice.view.workspace
    own = Side("", "", "", view.campaign, choice.model.id, choice.state, choice.schedule)
    found = {
        f"state {name}": replace(
            own, label=f"State: {name}", name=name, first=choice.state, state=name
        )
        for name in choice.states
        if ALL_STATES not in (name, choice.state) and name != choice.state
    }
    for name in design.schedule_names(view.campaign):
        if name != choice.schedule:
            side = replace(own, name=name, first=choice.schedule, schedule=name)
            found[f"schedule {name}"] = replace(side, label=f"Schedule: {name}")
    campaigns = labels(workspace.campaigns.all())
    for campaign in workspace.campaigns.all():
        models, states = workspace.models.all(campaign.id), workspace.states.all(campaign.id)
        for state in states if models and campaign.id != view.campaign.id else ():
            name = campaigns[campaign.id] + f", {state.name}" * (len(states) > 1)
            first = ", ".join(filter(None, [campaigns[view.campaign.id], choice.design.name]))
            found[f"{campaign.id} {state.name}"] = Side(
                f"Campaign: {name}",
                name,
                first,
                campaign,
                models[-1].id,
                state.name,
                design.MAIN_SCHEDULE,
            )
    return found


def compared(choice: Choice) -> tuple[SideBySide | None, int]:
    """None where there is no other side, or it has no figures; and its runs that lack them."""
    view, options = choice.view, sides(choice)
    side = options.get(view.choice("against", options))
    if side is None:
        return None, 0
    every = choice.everything
    if side.model != choice.model.id:
        every = design.summarised_runs(view.workspace, side.model, choice.slope, view.cached)
    runs = [run for run in every if side.state in (ALL_STATES, run.loads.state)]
    all_runs = view.workspace.runs.all(side.campaign.id)
    lacking = sum(side.state in (ALL_STATES, run.state) for run in all_runs) - len(runs)
    if not runs:
        return None, lacking
    second = design.campaign_design(side.campaign, runs, side.schedule, side.name)
    same_runs = (side.campaign.id, side.state) == (view.campaign.id, choice.state)
    compare = compare_schedules if same_runs else compare_states
    return compare(replace(choice.design, name=side.first), second), lacking


def _answer(choice: Choice, side: Side, pair: SideBySide) -> Component:
    """Another state's model gives that other state's loads, and so hides the very difference."""
    view, states = choice.view, choice.view.workspace.states
    both = {(choice.model.id, choice.state), (side.model, side.state)}
    borrowed = sorted(
        state
        for model, state in both
        if state != ALL_STATES and state not in states.of_model(states.model_for(model, state))
    )
    if borrowed and len(both) > 1:
        adapt = view.link("adapt", campaign=side.campaign.id, model=side.model, state=borrowed[0])
        return verdict(
            "warn",
            f"No model was made for {listing(borrowed)} yet.",
            "The figures below come from another state's model, and miss much of the difference.",
            (),
            buttons(link_button("Adapt the model", adapt, primary=True)),
        )
    detail = " ".join(f"{each.name}: {schedule_text(each)}." for each in (pair.first, pair.second))
    doubt = note(pair.doubt, "warn") if pair.doubt else None
    return verdict("warn" if doubt else "neutral", pair.headline, detail, (), doubt)


def sections(choice: Choice) -> list[Component | None]:
    view, options = choice.view, sides(choice)
    if not options:
        return [
            empty_state(
                "Nothing to set beside it yet",
                "Give some runs another state, such as laden, or add a second test schedule. "
                "Another campaign with a model will do too.",
                link_button("Set states", view.link("runs")),
                link_button("Add a schedule", view.link(part="schedule")),
            )
        ]
    chosen = view.choice("against", options)
    picker = select(
        "against", "Against", {k: side.label for k, side in options.items()}, chosen, 320
    )
    pair, lacking = compared(choice)
    work = action_button(
        "Work out the loads", "design_loads", enabled=view.editor, model=options[chosen].model
    )
    rest = note(f"{options[chosen].name} lacks the loads of {count(lacking, 'run')}.", "warn", work)
    if pair is None:
        return [toolbar(picker), rest]
    shown = [row.first.target for row in pair.rows if row.first.target in choice.targets]
    return [
        toolbar(picker),
        _answer(choice, options[chosen], pair),
        rest if lacking else None,
        table_card(
            side_by_side_table(pair, shown),
            choice.download("side-by-side"),
            plot("harder", side_by_side_chart(pair, shown)),
        ),
        card("Range pairs", plot("two-spectra", two_spectra_chart(pair, shown))),
    ]
