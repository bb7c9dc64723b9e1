"""The Repair tab: spikes, drift and offset taken out, channels from formulas, and their record."""

from dash.development.base_component import Component

from components.actions import action_button, buttons, dialog, dialog_button, form
from components.controls import select, toolbar
from components.fields import number_field, select_field, text_field
from components.panels import card, hint, moment, note, stack
from components.plots import timeline_plot, whole_run
from core.charts.chart import Chart
from core.charts.histories import before_and_after
from core.errors import WheelforceError
from core.signals.repair.arithmetic import FUNCTIONS
from core.signals.repair.formulas import Formula
from core.wording import count
from core.workspace.repairs import Request
from core.workspace.storage.records import AppliedRepair, RunRecord
from pages.context import Action, Form, Outcome, View
from pages.selection import running
from pages.signals.choice import Choice, chosen

_WAYS = {"level": "Bring the mean in view to", "offset": "Subtract"}


def controls(view: View, choice: Choice) -> list[Component]:
    return [select("channel", "Channel", choice.run.names, choice.channel(view).name)]


def cards(view: View, choice: Choice) -> list[Component]:
    channel, record = choice.channel(view), choice.record
    kinds = {finding.kind for finding in choice.run.findings if finding.channel == channel.name}
    offers = buttons(
        dialog_button("Remove spikes…", "spikes", enabled=view.editor, primary="spike" in kinds),
        dialog_button("Remove drift…", "drift", enabled=view.editor, primary="drift" in kinds),
        dialog_button("Remove offset…", "offset", enabled=view.editor),
        dialog_button("Add a channel from a formula…", "formula", enabled=view.editor),
    )
    lines = [_recorded(view, record, applied) for applied in record.repairs]
    return [
        *running(view, "repair"),
        card(
            f"Repair {channel.name}",
            offers,
            timeline_plot(chart(view, choice)),
            *(_dialogs(view, choice) if view.editor else ()),
            hint="Fits, estimates and exports use the repaired samples. The file never changes.",
            aside=whole_run(),
        ),
        card("Repairs of this run", stack(*lines) if lines else hint("None: it is as recorded.")),
    ]


def chart(view: View, choice: Choice) -> Chart:
    channel, before = choice.channel(view), None
    if choice.record.repairs:
        source = view.workspace.runs.source(choice.record.id)
        before = source.prepared(source.recorded()).find(channel.name)
    return before_and_after(choice.run, channel, before, choice.span)


def _dialogs(view: View, choice: Choice) -> list[Component]:
    channel, runs = choice.channel(view), len(view.workspace.runs.all(view.campaign.id))

    def asking(kind: str, title: str, submit: str, *fields: Component) -> Component:
        scopes = {"run": "This run", "all": f"All {count(runs, 'run')}"}
        scope = select_field("scope", "In", scopes, "all" if kind == "formula" else "run")
        values = {"kind": kind, "run": choice.record.id, "channel": channel.name}
        content = form(
            "repair", *fields, scope if runs > 1 else None, submit=submit, enabled=True, **values
        )
        return dialog(kind, title, content)

    spikes = hint("Each spike that the checks find is replaced from the samples on either side.")
    drift = hint("The straight trend over the run is taken out. The level at its start stays.")
    offset = (
        hint("To zero a sensor, first zoom to a standstill."),
        toolbar(
            select_field("way", "How", _WAYS, "level", w=320),
            number_field("amount", "Value", 0, unit=channel.unit, w=110),
        ),
    )
    formula = (
        toolbar(
            text_field("name", "Name", w=220),
            text_field("unit", "Unit", placeholder="from the formula", w=160),
        ),
        text_field("formula", "Formula", placeholder=f'2 * "{channel.name}"'),
        hint(
            f"Use + - * / ^, brackets, pi and {', '.join(FUNCTIONS)}. Put a name with spaces in "
            "quotation marks, and a number's unit in square brackets, as in 45 [kg]."
        ),
    )
    return [
        asking("spikes", f"Remove the spikes of {channel.name}", "Remove", spikes),
        asking("drift", f"Remove the drift of {channel.name}", "Remove", drift),
        asking("offset", f"Remove an offset of {channel.name}", "Remove", *offset),
        asking("formula", "Add a channel", "Add", *formula),
    ]


def _recorded(view: View, record: RunRecord, applied: AppliedRepair) -> Component:
    def button(label: str, action: str, scope: str) -> Component:
        values = {"run": record.id, "repair": applied.id, "scope": scope}
        return action_button(
            label, action, enabled=view.editor, primary=False, confirm="", **values
        )

    steps = [button("Take back", "take_back_repair", "run")]
    if (sharing := len(view.workspace.repairs.sharing(record.campaign, applied.id))) > 1:
        steps.append(button(f"Take back in all {sharing}", "take_back_repair", "all"))
    if isinstance(applied.repair, Formula) and (lacking := _lacking(view, applied.repair)):
        steps.append(button(f"Add to {count(len(lacking), 'more run')}", "spread_formula", "all"))
    return note(f"{moment(applied.applied)}: {applied.repair.description}", "neutral", *steps)


def _lacking(view: View, formula: Formula) -> list[str]:
    runs = view.workspace.runs.all(view.campaign.id)
    return [run.id for run in runs if all(c.name != formula.channel for c in run.channels)]


def _repair(view: View, form: Form) -> Outcome:
    run, name = view.workspace.runs.get(form.text("run")), form.text("channel")
    everywhere, link = form.text("scope") == "all", ""
    if form.text("kind") == "formula":
        name = form.text("name")
        request = Request("formula", name, formula=form.text("formula"), unit=form.text("unit"))
        link = view.link(channel=name.strip())
    elif form.text("kind") != "offset":
        request = Request("spikes" if form.text("kind") == "spikes" else "drift", name)
    elif form.text("way") == "offset":
        request = Request("offset", name, form.required_number("amount", "the offset"))
    else:
        stretch = chosen(view.context.view(view.link(run=run.id))).stretch
        request = Request("level", name, form.required_number("amount", "the level"), stretch)
    others = [r.id for r in view.workspace.runs.all(run.campaign) if everywhere and r.id != run.id]
    return Outcome(link=link, job=view.workspace.repairs.start([run.id, *others], request))


def _spread_formula(view: View, form: Form) -> Outcome:
    run = view.workspace.runs.get(form.text("run"))
    applied = next((one for one in run.repairs if one.id == form.text("repair")), None)
    if applied is None or not isinstance(formula := applied.repair, Formula):
        raise WheelforceError("That formula has been taken back; add it again.")
    request = Request("formula", formula.channel, formula=formula.text, unit=formula.unit)
    lacking = _lacking(view, formula)
    return Outcome(
        job=view.workspace.repairs.start(lacking, request, applied.id) if lacking else None
    )


def _take_back(view: View, form: Form) -> Outcome:
    run, key = view.workspace.runs.get(form.text("run")), form.text("repair")
    repairs = view.workspace.repairs
    runs = repairs.sharing(run.campaign, key) if form.text("scope") == "all" else [run]
    for each in runs:
        repairs.take_back(each.id, key)
    return Outcome(f"The repair is taken back in {count(len(runs), 'run')}.")


ACTIONS: dict[str, Action] = {
    "repair": _repair,
    "spread_formula": _spread_formula,
    "take_back_repair": _take_back,
}
