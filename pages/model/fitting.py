"""The form for a new model. It starts from the shown model's settings, or from the roles."""

from collections.abc import Sequence
from dataclasses import replace

from dash.development.base_component import Component

from components.actions import buttons, form, link
from components.controls import multi_select, number, segments, select, toolbar
from components.fields import text_field
from components.panels import card, folded, hint, note
from core.errors import WheelforceError
from core.estimation.offline.plan import METHODS
from core.estimation.offline.proposal import Proposal, left_out_text
from core.signals.corners import CORNER_NAMES
from core.wording import count
from core.workspace.campaigns import CampaignChannel
from core.workspace.states import fitted_conditions
from core.workspace.storage.records import FitSettings, ModelRecord, RunRecord
from pages.context import Form, Outcome, View
from pages.selection import run_labels

_AUTOMATIC = "(automatic)"
_PRIOR = "prior:"
_MOST_CATEGORIES = 8
_FIELDS = ("runs", "targets", "inputs", "auxiliary", "method", "order", "low", "high", "limit")
_METHOD_HINTS = {
    "adaptive": "Adaptive is the more accurate, and gives a 90 % band.",
    "paper": "The published method, exactly: one linear model a condition, switched by Bayes.",
}


def fit_card(view: View, model: ModelRecord | None) -> Component:
    runs = view.workspace.runs.all(view.campaign.id)
    channels = view.workspace.campaigns.channels(view.campaign.id)
    names = [channel.name for channel in channels]
    base = model.settings if model and model.settings else _proposal(channels)
    targets = view.choices("targets", names, [name for name in base.targets if name in names])
    usable = runs_with(view, targets)
    options = _run_labels(runs)
    known = [run for run in base.runs if run in options]
    offline = view.choices("runs", options, known or _likely_offline(usable))
    chosen = [view.workspace.runs.get(run) for run in offline]
    free = [name for name in names if name not in targets]
    offered = _offered(view, offline, targets)
    proposed = base.inputs or offered.inputs
    inputs = view.choices("inputs", free, [name for name in proposed if name in free])
    unused = {name: why for name, why in offered.left_out.items() if name not in inputs}
    conditions = list(dict.fromkeys(fitted_conditions(chosen).values()))
    method = view.choice("method", METHODS, base.method)
    auxiliaries = _auxiliary_labels(view, model, inputs, method)
    fields = form(
        "fit",
        note("Choose the load to estimate under Targets.", "warn") if not targets else None,
        toolbar(
            multi_select(
                "targets", "Targets", names, targets, description="The loads to estimate."
            ),
            multi_select(
                "inputs", "Inputs", free, inputs, description="Sensors that every run has."
            ),
        ),
        hint(f"Not proposed as inputs: {left_out_text(unused)}.") if unused else None,
        _corner_picks(view, channels),
        toolbar(
            multi_select(
                "runs",
                "Offline runs",
                options,
                offline,
                clearable=True,
                description=f"{count(len(conditions), 'condition')}: each gets its own model. "
                "Choose a few that differ, and keep other runs to check the result on.",
            )
        ),
        _quick_picks(view, usable),
        toolbar(
            segments("method", {name: name.title() for name in METHODS}, method, "Method"),
            select(
                "auxiliary",
                "Auxiliary channel",
                auxiliaries,
                view.choice("auxiliary", auxiliaries, base.auxiliary or _AUTOMATIC),
                300,
            ),
            text_field("name", "Name", placeholder="Optional", w=240),
        ),
        hint(f"{_METHOD_HINTS[method]} The auxiliary channel tells the conditions apart."),
        _expert_settings(view, base, conditions),
        submit="Fit",
        enabled=view.editor,
    )
    return card("Fit a model", fields, hint="On runs that were recorded with the transducer.")


def fit(view: View, form: Form) -> Outcome:
    targets = tuple(form.texts("targets"))
    if not targets:
        raise WheelforceError("A fit needs a target; choose the load to estimate.")
    inputs = tuple(name for name in form.texts("inputs") if name not in targets)
    if not inputs:
        raise WheelforceError("A fit needs inputs; choose the sensors to estimate from.")
    order = form.required_number("order", "the order")
    if order != int(order):
        raise WheelforceError(f"The order must be a whole number, not {order:g}.")
    runs = [view.workspace.runs.get(run) for run in form.texts("runs")]
    weights = {name: form.number(_PRIOR + name) for name in fitted_conditions(runs).values()}
    priors = {name: 1.0 if weight is None else weight for name, weight in weights.items()}
    proposed = set(_offered(view, [run.id for run in runs], targets).inputs)
    auxiliary = form.text("auxiliary", _AUTOMATIC)
    settings = FitSettings(
        runs=tuple(run.id for run in runs),
        targets=targets,
        # Inputs that the user has left as proposed may be dropped if they do not help.
        inputs=None if set(inputs) == proposed else inputs,
        auxiliary=None if auxiliary == _AUTOMATIC else auxiliary,
        method=form.text("method"),
        order=int(order),
        priors=None if set(priors.values()) <= {1.0} else priors,
        condition_limit=form.required_number("limit", "the condition limit"),
        band=(form.number("low") or None, form.number("high") or None),
    )
    job = view.workspace.models.fit(view.campaign.id, settings, form.text("name"))
    has_model = view.workspace.models.all(view.campaign.id)
    return Outcome(link=fresh_form(view, "result") if has_model else "", job=job)


def fit_with_auxiliary(view: View, form: Form) -> Outcome:
    model, auxiliary = view.workspace.models.get(form.text("model")), form.text("auxiliary")
    if model.settings is None:
        raise WheelforceError(f'"{model.name}" was not fitted here; fit a new model instead.')
    settings = replace(model.settings, auxiliary=auxiliary)
    name = f"{model.method.capitalize()}, auxiliary {auxiliary}"
    return Outcome(job=view.workspace.models.fit(model.campaign, settings, name))


def fresh_form(view: View, tab: str = "fit", **fields: str | float | Sequence[str]) -> str:
    """The address of a tab, with the form at the shown model's settings but for `fields`."""
    typed = [key for key in view.values if key in _FIELDS or key.startswith(_PRIOR)]
    return view.link(None, **{**dict.fromkeys(typed), "tab": tab, **fields})


def runs_with(view: View, names: Sequence[str]) -> list[RunRecord]:
    """The campaign's runs that have all these channels."""
    channels = [c for c in view.workspace.campaigns.channels(view.campaign.id) if c.name in names]
    return _with_channels(view.workspace.runs.all(view.campaign.id), channels)


def _proposal(channels: Sequence[CampaignChannel]) -> FitSettings:
    return FitSettings((), tuple(channel.name for channel in channels if channel.role == "target"))


def _with_channels(
    runs: Sequence[RunRecord], channels: Sequence[CampaignChannel]
) -> list[RunRecord]:
    def has_all(run: RunRecord) -> bool:
        own = {channel.name for channel in run.channels}
        return all(own.intersection(channel.file_names) for channel in channels)

    return [run for run in runs if has_all(run)]


def _offered(view: View, runs: Sequence[str], targets: Sequence[str]) -> Proposal:
    """The inputs to propose for those offline runs or, while none is chosen, for the first run."""
    runs = runs or [run.id for run in view.workspace.runs.all(view.campaign.id)[:1]]
    if not runs:
        return Proposal((), {})
    return view.workspace.models.proposed_inputs(view.campaign.id, runs, targets)


def _likely_offline(runs: Sequence[RunRecord]) -> list[str]:
    """Those that the user has filed as such; else all but the later parts of split runs.

    Of the runs that were cut from a recording, that is the first pass of each condition.
    Runs of other states than the first are left for the user to add.
    """
    runs = [run for run in runs if run.state == runs[0].state]
    filed = [run.id for run in runs if run.category.casefold() == "offline"]
    starts: dict[tuple[str, str], str] = {}
    for run in sorted(runs, key=lambda run: run.trim or (0, 0)):
        starts.setdefault((run.sha256, run.cut_from and run.condition), run.id)
    return filed or [run.id for run in runs if run.id in starts.values()]


def _run_labels(runs: Sequence[RunRecord]) -> dict[str, str]:
    names = run_labels(runs)
    return {
        run.id: names[run.id]
        + ("" if run.name.startswith(run.condition) else f" ({run.condition})")
        for run in runs
    }


def _quick_picks(view: View, runs: Sequence[RunRecord]) -> Component:
    groups = {"all with the targets": [run.id for run in runs]}
    for category in list(dict.fromkeys(r.category for r in runs if r.category))[:_MOST_CATEGORIES]:
        groups[category] = [run.id for run in runs if run.category == category]
    states = list(dict.fromkeys(run.state for run in runs))
    for state in states if len(states) > 1 else ():
        groups[f"state {state}"] = [run.id for run in runs if run.state == state]
    picks = [
        link(f"{name} ({len(ids)})", view.link(runs=ids), "chip") for name, ids in groups.items()
    ]
    return buttons(hint("Take"), *picks)


def _corner_picks(view: View, channels: Sequence[CampaignChannel]) -> Component | None:
    layout = view.workspace.corners.layout(view.campaign.id)
    loads, sensors = (
        layout.only(c.name for c in channels if c.role == role) for role in ("target", "input")
    )
    if not loads.several_corners:
        return None
    every_input = tuple(name for name, at in sensors.positions.items() if at.kind)
    groups = {
        "the whole vehicle": (tuple(loads.positions), every_input),
        "each Fz": (loads.select(component="Fz"), every_input),
        **{
            f"{CORNER_NAMES[c].lower()} alone": (loads.select(corner=c), sensors.select(corner=c))
            for c in loads.corners
        },
    }
    picks = [
        link(name, view.link(targets=targets, inputs=inputs), "chip")
        for name, (targets, inputs) in groups.items()
        if targets and inputs
    ]
    return buttons(hint("Take"), *picks)


def _auxiliary_labels(
    view: View, model: ModelRecord | None, inputs: Sequence[str], method: str
) -> dict[str, str]:
    """The inputs, in the order in which the shown model ranks them."""
    try:
        ranking = view.workspace.models.load(model.id).ranking if model else ()
    except WheelforceError:
        ranking = ()  # A damaged model must not stand in the way of a new one.
    ranked = {
        rank.channel: f"{rank.channel} (rank {place})"
        for place, rank in enumerate(ranking, 1)
        if rank.channel in inputs
    }
    automatic = "The best ranked" if method == "paper" else "Every input"
    return {_AUTOMATIC: automatic, **ranked, **{n: n for n in inputs if n not in ranked}}


def _expert_settings(view: View, base: FitSettings, conditions: Sequence[str]) -> Component:
    def field(key: str, label: str, usual: float | None, text: str, unit: str = "") -> Component:
        return number(
            key,
            label,
            view.text(key) if key in view.values else usual,
            unit=unit,
            description=text,
            width=220,
        )

    weights = base.priors or {}
    priors = [
        number(_PRIOR + name, name, view.text(_PRIOR + name) or weights.get(name, 1))
        for name in conditions
    ]
    return folded(
        "expert",
        "Expert settings",
        toolbar(
            field("order", "Order", base.order, "Samples of history in each model."),
            field("low", "Band from", base.band[0], "Filters out what is slower.", "Hz"),
            field("high", "Band up to", base.band[1], "Filters out what is faster.", "Hz"),
            field(
                "limit",
                "Condition limit",
                base.condition_limit,
                "For paper; lower adds ridge.",
            ),
        ),
        hint("Priors: how likely each condition is beforehand. Only their ratios matter."),
        toolbar(*priors),
    )
