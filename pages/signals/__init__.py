"""The Signals page: tabs that look at a run in different ways, and one that repairs it."""

from dash import Dash
from dash.development.base_component import Component

from components.controls import toolbar
from components.panels import tabs
from core.charts.chart import Chart
from pages.context import Context, View
from pages.selection import labels, no_runs, run_picker
from pages.signals import histories, overlay, repair, spectrogram, statistics
from pages.signals.choice import chosen

_TABS = {
    "histories": ("Histories and spectra", histories),
    "statistics": ("Statistics", statistics),
    "overlay": ("Overlay", overlay),
    "spectrogram": ("Spectrogram", spectrogram),
    "repair": ("Repair", repair),
}
"""Each module has `controls`, `cards` and the `chart` that a zoom draws again."""


def register(app: Dash, context: Context) -> None:
    context.timelines["signals"] = _zoomed
    context.downloads["statistics"] = statistics.as_file
    context.actions |= {"trim_to_view": histories.trim_to_view, **repair.ACTIONS}


def layout(view: View) -> list[Component]:
    runs = labels(view.workspace.runs.all(view.campaign.id))
    if not runs:
        return [no_runs(view)]
    choice, (title, tab) = chosen(view), _TABS[view.choice("tab", _TABS)]
    picker = run_picker(view, runs, choice.record.id, "start", "stop")
    return [
        toolbar(picker, *tab.controls(view, choice)),
        tabs({name: _tab_link(view, key) for key, (name, _) in _TABS.items()}, title),
        *tab.cards(view, choice),
    ]


def _tab_link(view: View, tab: str) -> str:
    """The zoom goes along, except that an overlay counts its time from each run's start."""
    if (tab == "overlay") != (view.text("tab") == "overlay"):
        return view.link(tab=tab, start=None, stop=None)
    return view.link(tab=tab)


def _zoomed(view: View) -> Chart:
    chart: Chart = _TABS[view.choice("tab", _TABS)][1].chart(view, chosen(view))
    return chart
