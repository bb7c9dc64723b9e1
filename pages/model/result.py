"""What a fit found: held-out FIT, separation, the ranked auxiliary channels and the responses."""

from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component

from components.actions import action_button, buttons, link_button
from components.controls import multi_select, segments, select, toolbar
from components.findings import findings_list, gravest_tone
from components.panels import (
    KeyNumber,
    Tone,
    badge,
    card,
    columns,
    facts,
    folded,
    hint,
    note,
    stack,
    verdict,
)
from components.plots import HALF, plot
from components.tables import Cell, table
from components.vehicle import load_grid
from core.charts.fitting import confusion
from core.charts.spectra import frequency_responses
from core.estimation.model import Model
from core.estimation.paper.diagnostics import SUFFICIENT_SNR_DB, AuxiliaryRank
from core.signals.corners import Layout
from core.tables import load_texts
from core.wording import count, duration_text, fit_text, fixed, listing, number, percent, with_unit
from core.workspace.storage.records import ModelRecord
from pages.context import View
from pages.model import held_out
from pages.selection import POOR_FIT, chosen_target, colours

_SCALES = {"log": "Log", "linear": "Linear"}
_POOR_SEPARATION = 0.7
_SIDE_BY_SIDE_UP_TO = 10
_USUAL_CURVES = 8


def cards(view: View, record: ModelRecord) -> list[Component]:
    model = view.workspace.models.load(record.id)
    target = chosen_target(view, record)
    layout = view.workspace.corners.layout(record.campaign)
    used = next((r for r in model.ranking if r.channel == model.paper_auxiliary), None)
    several = len(model.conditions) > 1
    fits = held_out.cards(view, model, layout.only(model.targets), target)
    separation = _separation_card(model, used) if several and used else None
    ranking = _ranking_card(view, record, model)
    arranged = columns if len(model.conditions) <= _SIDE_BY_SIDE_UP_TO else stack
    return [
        _verdict(view, record, model, target, used if several else None),
        *fits,
        arranged(ranking, separation),
        _response_card(view, model, target, layout.driver_of(target, model.inputs)),
        _settings_card(model, layout.only(model.targets)),
    ]


def _verdict(
    view: View, record: ModelRecord, model: Model, target: str, used: AuxiliaryRank | None
) -> Component:
    mean = held_out.mean_fit(model, target)
    doubts = []
    if mean is None:
        doubts.append("The runs are too short to hold a half out; record more or lower the order.")
    elif model.readiness.status != "ok":
        doubts.append(model.readiness.reason)
    elif mean < POOR_FIT and target not in model.unseen_loads:
        doubts.append(f"The inputs explain little of {target}; see the advice.")
    if used and used.accuracy < _POOR_SEPARATION:
        doubts.append("Some conditions are hard to tell apart; see what that costs in the advice.")
    outdated = view.workspace.models.outdated(record.id)
    again = action_button("Fit it again", "refit", enabled=view.editor, model=record.id)
    tone: Tone = "warn" if doubts or outdated else gravest_tone(model.findings)
    tone = "bad" if model.readiness.status == "unreliable" else tone
    numbers = [
        KeyNumber("Held-out FIT", fit_text(mean), f"mean for {target}"),
        KeyNumber("Told apart", percent(used.accuracy if used else None), "of held-out windows"),
        KeyNumber("Conditions", str(len(model.conditions)), count(len(model.sources), "run")),
    ]
    loads = listing(model.targets) if len(model.targets) <= 6 else count(len(model.targets), "load")
    ready = f"It estimates {loads} from {count(len(model.inputs), 'input')}."
    return verdict(
        tone,
        "Fitted, with something to check" if tone != "good" else "Ready to estimate",
        " ".join(doubts) or ready,
        numbers,
        note(f"Out of date. {outdated}", "warn", again) if outdated else None,
        held_out.unseen_note(model),
        findings_list(model.findings, lambda finding: ""),
        buttons(link_button("Next: estimate", view.link("estimate", model=record.id), primary=True))
        if not view.workspace.estimates.all(record.campaign, record.id)
        else None,
    )


def _separation_card(model: Model, used: AuxiliaryRank) -> Component:
    return card(
        "How well the conditions separate",
        plot("confusion", confusion(model.conditions, used.confusion), width=HALF),
        hint=f"Held-out windows, judged by {used.channel} alone.",
    )


def _ranking_card(view: View, record: ModelRecord, model: Model) -> Component:
    several = len(model.conditions) > 1

    def choice(rank: AuxiliaryRank) -> Component | None:
        if rank.channel == model.auxiliary:
            return buttons(badge("in use", "good"))
        if not (view.editor and record.settings and several):
            return None
        use = action_button("Use", "fit_with_auxiliary", model=record.id, auxiliary=rank.channel)
        return buttons(use)

    rows: list[Sequence[str | Component | None]] = [
        [
            f"{place}. {rank.channel}",
            html.Span(
                badge(
                    f"{fixed(rank.snr_db, 0)} dB",
                    "good" if rank.snr_db >= SUFFICIENT_SNR_DB else "warn",
                ),
                title=f"In {rank.worst_condition}",
            ),
            percent(rank.accuracy if several else None),
            fixed(rank.margin if several else None, 2),
            choice(rank),
        ]
        for place, rank in enumerate(model.ranking, 1)
    ]
    return card(
        "Auxiliary channels, best first",
        table(["Channel", "Over noise", "Told apart", "Margin", ""], rows, numeric=(1, 2, 3)),
        hint(
            f"A good one is {SUFFICIENT_SNR_DB:g} dB over its noise floor in every condition, and "
            "tells held-out windows apart by a wide margin (log-likelihood a sample)."
        ),
        hint="" if model.auxiliary else "This model takes every input as evidence.",
    )


def _response_card(view: View, model: Model, target: str, usual: str) -> Component:
    source = view.choice("source", model.inputs, usual)
    scale = view.choice("frequency", _SCALES)
    frequency, responses = model.frequency_response(target)
    palette = colours(view, model.conditions)
    shown = view.choices("conditions", model.conditions, ()) or model.conditions[:_USUAL_CURVES]
    of_source = responses[:, model.inputs.index(source)]
    own = {name: of_source[model.conditions.index(name)] for name in shown}
    unit = f"{model.units[target] or '1'} per {model.units[source] or '1'}"
    pair = f"{target} from {source}"
    chart = frequency_responses(pair, unit, frequency, own, palette, scale == "log")
    return card(
        "Frequency responses",
        toolbar(
            multi_select("conditions", "Conditions", model.conditions, shown),
            select("source", "From the input", model.inputs, source),
            segments("frequency", _SCALES, scale, "Frequency axis"),
        ),
        plot("response", chart),
        hint="The linear part of each condition's model. Where the curves differ, scheduling pays.",
    )


def _settings_card(model: Model, layout: Layout) -> Component:
    def with_units(names: Sequence[str]) -> str:
        return ", ".join(with_unit(name, model.units[name]) for name in names)

    runs = [f"{s.name} ({duration_text(s.samples / model.rate)})" for s in model.sources]
    static = [f"{name} {number(load, model.units[name])}" for name, load in model.static.items()]
    entries = {
        "Inputs": with_units(model.inputs),
        "Targets": with_units(model.targets),
        "Fitted on": listing(runs, most=60),
        "Static loads": ", ".join(static),
    }
    tuned = model.adaptive.settings if model.adaptive else {}
    given = {label: text for label, text in model.settings.items() if label not in tuned}
    details = None
    if layout.several_corners:
        del entries["Static loads"]
        units = [model.units[name] for name in model.static]
        texts = dict(
            zip(model.static, load_texts(units, [[v] for v in model.static.values()]), strict=True)
        )
        details = folded(
            "channels",
            "Channels and static loads",
            facts({key: entries.pop(key) for key in ("Inputs", "Targets")}),
            load_grid(layout, lambda name: Cell(texts[name][0])),
        )
    return card(
        "Stored with the model",
        facts({**entries, **given}),
        details,
        folded("tuned", "What the fit chose for each load", facts(tuned)) if tuned else None,
    )
