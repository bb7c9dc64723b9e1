"""The Statistics tab: every channel of the stretch in view, and one channel across all runs."""

from collections.abc import Mapping, Sequence
from functools import partial

from dash.development.base_component import Component

from components.actions import buttons, download_button
from components.controls import select
from components.panels import anchored, card, note
from components.plots import follows_zoom, timeline_plot, whole_run
from components.tables import Cell, Column, grid
from core.charts.chart import Chart
from core.charts.histories import time_histories
from core.evaluation.channel_statistics import (
    FEWEST_RUNS,
    Statistics,
    odd_runs,
    statistics,
    statistics_table,
)
from core.signals.run import Run
from core.signals.units import vibrates
from core.tables import Table
from core.wording import count, listing, number
from core.workspace import evidence
from pages.context import View
from pages.signals.choice import Choice, chosen, stamped

_MOST_COMPANIONS = 12


def controls(view: View, choice: Choice) -> list[Component]:
    return [select("channel", "Channel", choice.run.names, choice.channel(view).name)]


def cards(view: View, choice: Choice) -> list[Component]:
    table = _of_run(view, choice)
    links = [view.link(channel=name) for name in choice.run.names]
    return [
        card(
            table.title,
            timeline_plot(chart(view, choice)),
            follows_zoom(_grid("statistics", table, links)),
            hint=f"Drag over the plot for the figures of a stretch. {table.note}",
            aside=buttons(whole_run(), download_button("CSV", view.download("statistics"))),
        ),
        anchored("across-runs", _across_card(view, choice)),
    ]


def chart(view: View, choice: Choice) -> Chart:
    return time_histories(choice.run, [choice.channel(view)], choice.span, 0.6)


def as_file(view: View) -> tuple[str, bytes]:
    choice = chosen(view)
    table = _across(view, choice)[0] if view.flag("across") else _of_run(view, choice)
    return f"{table.title}.csv", table.csv()


def _slope(view: View) -> float:
    return evidence.campaign_limits(view.campaign).slope


def _figures(
    view: View, run: Run, stamp: str, name: str, stretch: tuple[float, float] | None = None
) -> Statistics | None:
    if (channel := run.find(name)) is None:
        return None
    key = ("statistics", stamp, channel.name, stretch, _slope(view))
    # In a tuple, since the cache takes None for a miss.
    return view.cached(key, lambda: (statistics(channel, _slope(view)),))[0]


def _of_run(view: View, choice: Choice) -> Table:
    run, stretch, where = choice.run, choice.stretch, ""
    if stretch:
        # A zoom can be narrower than a sample.
        start = max(min(stretch[0], run.duration - 1 / run.rate), 0.0)
        run = run.trim(start, max(stretch[1], start + 1 / run.rate))
        where = " from {:.10g} to {:.10g} s".format(
            *(round(choice.run.origin + t, 3) for t in stretch)
        )
    rows = [(name, _figures(view, run, choice.stamp, name, stretch)) for name in run.names]
    return statistics_table(f"Statistics of {run.name}{where}", "Channel", rows, _slope(view))


def _across(view: View, choice: Choice) -> tuple[Table, list[str], dict[int, str]]:
    """The table, the id of each row's run, and why a row is odd."""
    like, slope = choice.channel(view), _slope(view)
    # Neighbours in a file are the likeliest to go with it.
    place = choice.run.names.index(like.name)
    nearest = sorted(enumerate(choice.run.channels), key=lambda pair: abs(pair[0] - place))[1:]
    companions = [channel for _, channel in nearest if vibrates(channel.unit)][:_MOST_COMPANIONS]
    ids, rows = [], []
    others: dict[str, list[Statistics | None]] = {channel.name: [] for channel in companions}
    for record in view.workspace.runs.all(view.campaign.id):
        figures = partial(_figures, view, *stamped(view, record.id))
        if (own := figures(like.name)) and (own := own.in_unit(like.unit, slope)):
            ids.append(record.id)
            rows.append((record.name, own))
            for channel in companions:
                other = figures(channel.name)
                others[channel.name].append(other and other.in_unit(channel.unit, slope))
    table = statistics_table(f"{like.name} across the runs", "Run", rows, slope)
    return table, ids, odd_runs([own for _, own in rows], others)


def _across_card(view: View, choice: Choice) -> Component:
    table, ids, odd = _across(view, choice)
    lacking = len(view.workspace.runs.all(view.campaign.id)) - len(ids)
    names = [f'"{table.rows[place][0]}"' for place in odd]
    if len(odd) == 1:
        answer = note(f"{names[0]} stands out: {next(iter(odd.values()))}.", "warn")
    elif odd:
        answer = note(
            f"{len(odd)} runs stand out, and are listed first: {listing(names, 4)}.", "warn"
        )
    elif len(ids) < FEWEST_RUNS:
        answer = note(f"It takes {FEWEST_RUNS} runs with this channel to tell an odd one.")
    else:
        answer = note("No run stands out by its mean, RMS or crest factor.", "good")
    links = [view.link(run=run, start=None, stop=None) for run in ids]
    left_out = f" Left out, for want of the channel or its unit: {count(lacking, 'run')}."
    return card(
        table.title,
        answer,
        _grid("across", table, links, odd),
        hint=f"Each run as a whole.{left_out if lacking else ''}",
        aside=download_button("CSV", view.download("statistics", across="1")),
    )


def _grid(
    name: str, table: Table, links: Sequence[str], odd: Mapping[int, str] | None = None
) -> Component:
    """Each figure has its own digits, since channels of one unit differ widely in size."""
    columns = [Column(f"c{i}", c.title, numeric=c.numeric) for i, c in enumerate(table.columns)]
    rows = []
    for place, (values, texts) in enumerate(zip(table.rows, table.texts(), strict=True)):
        row: dict[str, Cell | str] = {"id": str(place)}
        for i, (column, value, text) in enumerate(zip(table.columns, values, texts, strict=True)):
            is_level = column.kind == "load" and isinstance(value, float)
            shown = number(float(value or 0.0), digits=4) if is_level else text
            row[f"c{i}"] = Cell(value, shown, link="" if i else links[place])
        if odd and place in odd:
            row["odd"] = Cell("odd", tone="warn", tip=f"{odd[place][0].upper()}{odd[place][1:]}.")
        rows.append(row)
    if odd:
        columns.insert(1, Column("odd", "Odd"))
    return grid(name, columns, sorted(rows, key=lambda row: "odd" not in row))
