"""The Merge page: the files of several loggers are laid over each other, and become one run."""

from collections.abc import Sequence
from typing import Any

from dash import Dash
from dash.development.base_component import Component

from components.actions import action_button, buttons, form
from components.controls import multi_select, select, toolbar
from components.fields import number_field, text_field
from components.panels import Tone, badge, card, empty_state, folded, hint, note, verdict
from components.plots import plot
from core.charts.two_loggers import overlay
from core.errors import WheelforceError
from core.signals.merging.clock import Clock
from core.signals.merging.placing import Placement, Wish, stated_offset
from core.signals.run import Run
from core.wording import count, fixed, listing
from core.workspace.recordings import merges
from core.workspace.storage.records import RunRecord
from pages.context import Context, Form, Outcome, View
from pages.selection import labels, no_runs, running

_CERTAINTIES: dict[str, tuple[str, Tone]] = {
    "sure": ("Sure", "good"),
    "fair": ("Fairly sure", "warn"),
    "doubtful": ("Needs an answer", "bad"),
}


def register(app: Dash, context: Context) -> None:
    context.actions.update(match_runs=_match, place_run=_place, merge_runs=_merge)


def layout(view: View) -> list[Component]:
    runs = view.workspace.runs.all(view.campaign.id)
    if not runs:
        return [no_runs(view)]
    names = labels(runs)
    ids = view.choices("runs", names, [run.id for run in merges.likely_loggers(runs)])
    text = "The first one's clock rules, and the merged run lasts as long as it does."
    head = [
        toolbar(multi_select("runs", "Files to merge", names, ids, description=text)),
        *running(view, "match", "merge"),
    ]
    jobs = view.workspace.jobs.active(view.campaign.id)
    busy = any(job.kind in ("match", "merge") for job in jobs)
    if len(ids) < 2:
        text = "One file for each logger that recorded the same drive."
        return [*head, empty_state("Choose two files or more", text)]
    found = merges.stored_match(view.workspace, view.campaign.id, ids)
    if found is None:
        start = action_button(
            "Match them", "match_runs", enabled=view.editor, primary=True, rows=ids
        )
        text = "Each file's offset and clock drift come from a channel that it shares with another."
        return head if busy else [*head, empty_state("Not matched yet", text, start)]
    loaded = [view.workspace.runs.load(run) for run in ids]
    cards = [_file_card(view, ids, loaded, found, place) for place in range(1, len(ids))]
    return [*head, _verdict(view, ids, loaded, found.placements, busy), *cards]


def _verdict(
    view: View, ids: list[str], runs: Sequence[Run], placed: Sequence[Placement], busy: bool
) -> Component:
    both = list(zip(runs, placed, strict=True))
    if open_ones := [run.name for run, placement in both if placement.clock is None]:
        headline = f"An answer is needed for {listing(open_ones, most=3)}"
        return verdict("bad", headline, "A wrong offset would spoil every model without showing.")
    fair = [run.name for run, one in both if one.match and one.match.certainty == "fair"]
    merging = form(
        "merge_runs",
        text_field("name", "Name of the merged run", f"{runs[0].name} merged", w=300),
        submit="Merge",
        enabled=view.editor and not busy,
        rows=ids,
    )
    return verdict(
        "warn" if fair else "good",
        f"{count(len(runs), 'file')} are on the clock of {runs[0].name}",
        f"Look at the close-ups of {listing(fair, most=3)} before you merge."
        if fair
        else "The files stay as they are, and the merge can be undone on the Runs page.",
        (),
        toolbar(merging),
    )


def _file_card(
    view: View, ids: list[str], runs: Sequence[Run], found: merges.StoredMatch, place: int
) -> Component:
    run, placement, wish = runs[place], found.placements[place], found.wishes[place]
    match = placement.match
    pair = (match.first, match.second) if match else next(iter(wish.on), ("", ""))
    other_key, own_key = f"other-{ids[place]}", f"own-{ids[place]}"
    # A channel of the file that it was matched with, or else of the first file that has it.
    anchors = [i for i in (placement.against, *range(len(runs))) if i != place]
    anchors = [i for i in anchors if found.placements[i].clock]
    others = list(dict.fromkeys(name for i in anchors for name in runs[i].names))
    other, own = view.choice(other_key, others, pair[0]), view.choice(own_key, run.names, pair[1])
    anchor = next(i for i in anchors if other in runs[i].names)
    clock = placement.clock or (match.clock if match else Clock())
    chart = view.cached(
        ("overlay", other, own, repr(found), *map(view.workspace.runs.stamp, ids)),
        lambda: overlay(
            (found.placements[anchor].clock or Clock()).retimed(runs[anchor][other]),
            clock.retimed(run[own]),
            (f"{other} of {runs[anchor].name}", f"{own} of {run.name}"),
            bool(match and match.correlation < 0 and (other, own) == pair),
        ),
    )
    values: dict[str, Any] = {"rows": ids, "run": ids[place]}
    ways = [
        toolbar(
            form(
                "place_run",
                select(own_key, "This file's channel", run.names, own),
                select(other_key, "is the same signal as", others, other),
                submit="Match on these",
                enabled=view.editor,
                way="channel",
                **values,
            )
        ),
        toolbar(
            form(
                "place_run",
                number_field("offset", "Starts at", round(clock.offset, 6), unit="s", w=220),
                number_field(
                    "drift", "Clock runs fast by", round(clock.drift, 2), unit="ppm", w=220
                ),
                submit="Use these",
                enabled=view.editor,
                way="typed",
                **values,
            )
        ),
        _stated(view, runs[0], run, ids, place),
    ]
    word, tone = _CERTAINTIES[match.certainty if match else "doubtful"]
    if placement.clock and not match:
        word, tone = f"As {placement.way}", "neutral"
    timing = f"Starts at {fixed(clock.offset, 4)} s, drift {fixed(clock.drift, 1)} ppm."
    return card(
        run.name,
        _doubt(view, placement, ids, place),
        plot(f"overlay-{place}", chart),
        *(
            ways
            if placement.clock is None
            else [folded(f"ways-{place}", "Place it another way", *ways)]
        ),
        hint=f"{timing} {placement.basis if match else ''}" if placement.clock or match else "",
        aside=badge(word, tone),
    )


def _doubt(view: View, placement: Placement, ids: list[str], place: int) -> Component | None:
    match = placement.match
    if placement.clock:
        return note(f"Check it: {match.remark}.", "warn") if match and match.remark else None
    takes = [
        action_button(
            f"Take {fixed(clock.offset, 4)} s",
            "place_run",
            enabled=view.editor,
            rows=ids,
            run=ids[place],
            way="typed",
            offset=clock.offset,
            drift=clock.drift,
        )
        for clock in ((match.clock, *match.rivals[:2]) if match else ())
    ]
    ask = "Name a channel that both recorded, or say when this file starts."
    return note(f"{placement.question}. {ask}", "bad", *takes)


def _stated(view: View, first: Run, run: Run, ids: list[str], place: int) -> Component:
    offset = stated_offset(first, run)
    if offset is None:
        return hint("The two files do not both state a start time.")
    label = f"Use the stated start times ({fixed(offset, 3, signed=True)} s)"
    use = action_button(
        label, "place_run", enabled=view.editor, rows=ids, run=ids[place], way="stated"
    )
    return buttons(use, hint("They are only as good as the loggers' clocks were set."))


def _match(view: View, form: Form) -> Outcome:
    records: list[RunRecord] = [view.workspace.runs.get(run) for run in form.texts("rows")]
    ids = [run.id for run in (merges.by_inputs(records) if "grid" in form.values else records)]
    job = merges.start_match(view.workspace, ids)
    return Outcome(link=view.link("merge", runs=ids, run=None), job=job)


def _place(view: View, form: Form) -> Outcome:
    ids, run = form.texts("rows"), form.text("run")
    found = merges.stored_match(view.workspace, view.campaign.id, ids)
    if found is None or run not in ids:
        raise WheelforceError("These runs have changed since they were matched; match them again.")
    wishes, place = list(found.wishes), ids.index(run)
    match = found.placements[place].match
    # A typed clock keeps its pair of channels, for the overlay.
    on = ((match.first, match.second),) if match else wishes[place].on
    way = form.choice("way", ("channel", "stated", "typed"))
    if way == "channel":
        wish = Wish(on=((form.text(f"other-{run}"), form.text(f"own-{run}")),))
    elif way == "typed":
        clock = Clock(form.required_number("offset", "the start"), form.number("drift") or 0.0)
        wish = Wish("typed", on, clock)
    else:
        wish = Wish("stated", on)
    wishes[place] = wish
    return Outcome(job=merges.start_match(view.workspace, ids, wishes))


def _merge(view: View, form: Form) -> Outcome:
    return Outcome(job=merges.start_merge(view.workspace, form.texts("rows"), form.text("name")))
