"""The Spectrogram tab: one channel's PSD over time."""

from dash.development.base_component import Component

from components.controls import select
from components.panels import card
from components.plots import timeline_plot, whole_run
from core.charts.chart import Chart
from core.charts.overlay import spectrogram_chart
from core.signals.spectra import spectrogram
from pages.context import View
from pages.signals.choice import Choice
from pages.signals.spectra import resolutions

# Lines of a column: the fewest and the most on offer, and the number to start with.
_LINES = (12, 520)
_USUAL_LINES = 100


def controls(view: View, choice: Choice) -> list[Component]:
    return [
        select("channel", "Channel", choice.run.names, choice.channel(view).name),
        select("step", "Resolution", *_resolution(view, choice), 130),
    ]


def cards(view: View, choice: Choice) -> list[Component]:
    return [
        card(
            "Spectrogram",
            timeline_plot(chart(view, choice)),
            hint="A resonance is a level line; what follows the speed rises and falls with it. "
            "Drag to zoom. A finer resolution blurs more in time.",
            aside=whole_run(),
        )
    ]


def chart(view: View, choice: Choice) -> Chart:
    channel, step = choice.channel(view), float(_resolution(view, choice)[1])
    stretch = choice.stretch or (0.0, choice.run.duration)
    key = ("spectrogram", choice.stamp, channel.name, stretch, step)
    found = view.cached(key, lambda: spectrogram(channel, stretch, step))
    return spectrogram_chart(choice.run, channel, found, choice.span)


def _resolution(view: View, choice: Choice) -> tuple[dict[str, str], str]:
    offered, usual = resolutions(choice.channel(view).rate, _LINES, _USUAL_LINES)
    return offered, view.choice("step", offered, usual)
