"""Files that cannot be read without an answer: a preview, and the question."""

import re

from dash import html
from dash.development.base_component import Component

from components.actions import action_button, form
from components.controls import toolbar
from components.fields import check_field, number_field, select_field, text_field
from components.panels import card, note, stack
from core.wording import count
from core.workspace.storage.records import Question
from pages.context import Action, Form, Outcome, View

_LABELS = {
    "decimal": "Decimal mark",
    "encoding": "Encoding",
    "sheet": "Sheet",
    "time_column": "Time column",
    "time_unit": "Unit of the time column",
}
_MARKS = {".": "Point (1,234.5)", ",": "Comma (1.234,5)"}
_PREVIEW = (8, 12)
# The command line's remedy. Here the field below takes its place.
_FLAG_ADVICE = re.compile(r";[^;]* --[a-z][^;]*$")


def waiting_files(view: View) -> Component:
    """One at a time, so that fifty files with one question take one answer."""
    waiting = view.workspace.uploads.questions(view.campaign.id)
    jobs = view.workspace.jobs.active(view.campaign.id)
    answered = {asked for job in jobs for asked in job.parameters.get("questions", ())}
    waiting = [question for question in waiting if question.id not in answered]
    if not waiting:
        return stack()
    question = waiting[0]
    alike = sum(other.option == question.option for other in waiting[1:])
    same = f"The same for {count(alike, 'other file')} with this question"
    answer = form(
        "answer_question",
        toolbar(_field(question), _time_column(question)),
        check_field("alike", same, False) if alike else None,
        submit="Read the file",
        enabled=view.editor,
        question=question.id,
    )
    leave = action_button(
        "Leave it out",
        "delete",
        enabled=view.editor,
        confirm=f"Move {question.name} to the bin?",
        rows=[question.id],
    )
    content = card(
        f"{question.files[0]} needs an answer",
        note(_FLAG_ADVICE.sub(".", question.message), "warn"),
        _preview(question),
        answer,
        hint=f"{count(len(waiting), 'file')} waiting" if len(waiting) > 1 else "",
        aside=leave,
    )
    return stack(content)


def _field(question: Question) -> Component:
    if question.option == "rate":
        return number_field("rate", "Sampling rate", None, unit="Hz", w=260)
    label = _LABELS.get(question.option, "Answer")
    if not question.choices:
        return text_field("answer", label, w=260)
    wording = _MARKS if question.option == "decimal" else {}
    choices = {choice: wording.get(choice, choice) for choice in question.choices}
    return select_field("answer", label, choices, None, w=260, placeholder="Choose")


def _time_column(question: Question) -> Component | None:
    if question.option != "rate":
        return None
    return text_field("time", "Or the time column", placeholder="Its heading or number", w=260)


def _preview(question: Question) -> Component | None:
    rows, cells = _PREVIEW
    body = [html.Tr([html.Td(cell) for cell in row[:cells]]) for row in question.preview[:rows]]
    return html.Div(html.Table(html.Tbody(body)), className="preview") if body else None


def _answer(view: View, form: Form) -> Outcome:
    question, alike = form.text("question"), form.flag("alike")
    answer, option = form.text("answer"), ""
    if form.text("time") and not form.text("rate"):
        answer, option = form.text("time"), "time_column"
    elif "rate" in form.values:
        answer = str(form.required_number("rate", "the sampling rate"))
    job = view.workspace.uploads.answer(question, answer, all_alike=alike, option=option)
    return Outcome(job=job)


ACTIONS: dict[str, Action] = {"answer_question": _answer}
