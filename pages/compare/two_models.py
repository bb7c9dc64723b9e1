"""Any two of the campaign's models, scored on the same runs."""

from dataclasses import dataclass

from dash.development.base_component import Component

from components.actions import action_button, link, link_button
from components.controls import select, toolbar
from components.data_tables import table_card
from components.panels import card, columns, empty_state, note, stack, verdict
from components.plots import FULL, HALF, plot
from core.charts.two_models import fits_by_load, fits_by_run
from core.errors import WheelforceError
from core.evaluation.comparison.two_models import Duel, duel
from core.wording import count
from core.workspace.evidence import campaign_limits
from core.workspace.scoring import KIND, start_scoring, stored_scores
from core.workspace.storage.records import ModelRecord
from pages.context import Form, Outcome, View
from pages.selection import chosen_model, chosen_target, labels, running, target_picker

_EVERY_STATE = "*"


@dataclass(frozen=True)
class _Choice:
    """others: the models to set against the selected one, by id. lacking: runs not yet scored."""

    others: dict[str, str]
    other: str
    states: dict[str, str]
    state: str
    duel: Duel
    lacking: int
    runs: int


def sections(view: View, model: ModelRecord) -> list[Component | None]:
    choice = _choose(view, model)
    if choice is None:
        return [
            empty_state(
                "Only one model so far",
                "Fit another with other runs or sensors, or adapt this one. Then see here which "
                "of the two is closer to the transducer.",
                link_button("Fit a model", view.link("model"), primary=True),
            )
        ]
    models = labels(view.workspace.models.all(view.campaign.id))
    result, states = choice.duel, choice.states
    controls = toolbar(
        select("model", "Model A", models, model.id, 240),
        select("other", "Model B", choice.others, choice.other, 240),
        select("state", "Runs of", states, choice.state, 150) if len(states) > 2 else None,
        target_picker(view, model) if result.loads else None,
    )
    button = action_button(
        "Compare the two",
        "compare_models",
        enabled=view.editor,
        primary=True,
        models=[model.id, choice.other],
    )
    top = [controls, *running(view, KIND)]
    if choice.lacking == choice.runs:
        text = "Estimate every run that has a transducer with both models, and score them."
        return [*top, empty_state("Not compared yet", text, button)]
    lacking = note(
        f"Not compared yet, or changed since: {count(choice.lacking, 'run')}.", "warn", button
    )
    target = chosen_target(view, model)
    target = target if target in result.loads else next(iter(result.loads), "")
    return [
        *top,
        stack(lacking if choice.lacking else None),
        verdict("neutral", result.headline, result.detail(target)),
        *(_evidence(view, model, result, target) if result.loads else ()),
    ]


def start(view: View, form: Form) -> Outcome:
    models = [view.workspace.models.get(model).id for model in form.texts("models")]
    if not models:
        raise WheelforceError("Choose two models to compare.")
    return Outcome(job=start_scoring(view.workspace, models))


def download(view: View) -> tuple[str, bytes]:
    model = chosen_model(view)
    choice = model and _choose(view, model)
    if not choice:
        raise WheelforceError("There are no two models to compare; fit another.")
    return "A {}, B {}.csv".format(*choice.duel.names), choice.duel.table().csv()


def _choose(view: View, model: ModelRecord) -> _Choice | None:
    workspace, campaign = view.workspace, view.campaign
    models = workspace.models.all(campaign.id)
    names = labels(models)
    others = {key: name for key, name in names.items() if key != model.id}
    if not others:
        return None
    alike = [m.id for m in models if m.id != model.id and set(m.targets) & set(model.targets)]
    other = view.choice("other", others, alike[-1] if alike else "")
    states = {_EVERY_STATE: "All states"} | {
        s.name: s.name for s in workspace.states.all(campaign.id)
    }
    # A model is judged on the state that it is for, unless the user asks otherwise.
    own = workspace.states.of_model(model)
    state = view.choice("state", states, own[0] if len(own) == 1 else _EVERY_STATE)
    runs = [run.id for run in workspace.runs.all(campaign.id) if state in (_EVERY_STATE, run.state)]
    slope = campaign_limits(campaign).slope
    first, second = (stored_scores(workspace, each, slope) for each in (model.id, other))
    first = {run: first[run] for run in runs if run in first and run in second}
    result = duel((names[model.id], names[other]), first, second)
    return _Choice(others, other, states, state, result, len(runs) - len(first), len(runs))


def _evidence(view: View, model: ModelRecord, result: Duel, target: str) -> list[Component]:
    several = len(result.loads) > 1
    width = HALF if several else FULL

    def run_link(run: str) -> str:
        return view.link("estimate", model=model.id, run=run, target=target)

    def look(row: int, title: str, text: str) -> str | Component:
        return link(text, view.link(target=text)) if title == "Load" and several else text

    names = labels(view.workspace.runs.all(view.campaign.id))
    by_run = card(
        f"{target} in each run",
        plot("by-run", fits_by_run(result, target, names, run_link), width=width),
        hint="A's largest lead comes first. A click opens the run.",
    )
    by_load = card(
        "Each load",
        plot("by-load", fits_by_load(result, lambda load: view.link(target=load)), width=width),
        hint="A click shows that load run by run.",
    )
    return [
        columns(by_load, by_run) if several else by_run,
        table_card(result.table(), view.download("two-models", model=model.id), look=look),
    ]
