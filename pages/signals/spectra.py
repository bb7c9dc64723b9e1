"""The PSDs and the coherence of the Signals page, overlaid across conditions."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from dash.development.base_component import Component

from components.controls import multi_select, segments, select, toolbar
from components.panels import card, hint
from components.plots import plot
from core.charts.chart import Panel
from core.charts.spectra import Curve, coherence_panel, over_frequency, psd_panel
from core.signals.arrays import Floats
from core.signals.lining_up import line_up
from core.signals.preparation import Preparation
from core.signals.run import Channel, Run
from core.signals.spectra import Coherence, Spectrum, coherence, noise_floor, psd
from core.signals.units import factor
from core.wording import listing
from core.workspace.storage.records import RunRecord
from pages.context import View
from pages.selection import chosen_model, colours

_SCALES = {"log": "Log", "linear": "Linear"}
_PROPOSED_CONDITIONS = 6
_MOST_RUNS = 60
# Lines of a spectrum: the fewest and the most on offer, and the number to start with.
_LINES = (12, 5200)
_USUAL_LINES = 400


@dataclass(frozen=True)
class _Overlay:
    """runs: id → the run, for those that are drawn. stamps: id → its samples' key in the cache."""

    view: View
    runs: Mapping[str, Run]
    stamps: Mapping[str, str]
    colours: Mapping[str, str]
    resolution: float

    def leaves_out(self, channel: Channel) -> bool:
        return not all(self._psd(run_id, channel) for run_id in self.runs)

    def psd_plot(self, channel: Channel, log_density: bool, log_frequency: bool) -> Panel:
        found = {run_id: self._psd(run_id, channel) for run_id in self.runs}
        spectra = {run_id: spectrum for run_id, spectrum in found.items() if spectrum}
        floors = [floor for floor in map(noise_floor, spectra.values()) if floor > 0]
        curves = [
            self._curve(run_id, spectrum.frequency, spectrum.density)
            for run_id, spectrum in spectra.items()
        ]
        unit = next((spectrum.unit for spectrum in spectra.values()), "")
        floor = min(floors, default=None)
        return psd_panel(
            channel.name,
            unit,
            curves,
            log_density=log_density,
            log_frequency=log_frequency,
            floor=floor,
        )

    def coherence_plot(self, first: str, second: str, log_frequency: bool) -> Panel:
        curves = [
            self._curve(run_id, *self._coherence(run_id, run[first], run[second]))
            for run_id, run in self.runs.items()
            if run.find(first) and run.find(second)
        ]
        return coherence_panel(f"{first} with {second}", curves, log_frequency)

    def _curve(self, run_id: str, frequency: Floats, values: Floats) -> Curve:
        run = self.runs[run_id]
        return Curve(run.condition, self.colours[run.condition], frequency, values, run.name)

    def _psd(self, run_id: str, like: Channel) -> Spectrum | None:
        """In the unit of `like`. None where the run lacks the channel or its unit clashes."""
        own = self.runs[run_id].find(like.name)
        if own is None or factor(own.unit, like.unit) is None:
            return None
        key = ("psd", self.stamps[run_id], own.name, like.unit, self.resolution)
        return self.view.cached(key, lambda: psd(_in_unit(own, like.unit), self.resolution))

    def _coherence(self, run_id: str, first: Channel, second: Channel) -> Coherence:
        key = ("coherence", self.stamps[run_id], first.name, second.name, self.resolution)
        return self.view.cached(key, lambda: coherence(first, second, self.resolution))


def spectra_cards(
    view: View, record: RunRecord, run: Run, channels: Sequence[Channel]
) -> list[Component]:
    all_colours = colours(view)
    known = view.workspace.campaigns.conditions(view.campaign.id)
    conditions = view.choices("conditions", known, ()) or _proposed(view, record, known)
    records = [r for r in view.workspace.runs.all(view.campaign.id) if r.condition in conditions]
    records.sort(key=lambda other: other.id != record.id)
    shelf = view.workspace.runs
    # Read together, so that no edit can put one state's spectrum under another's key.
    with view.workspace.catalogue.lock:
        stamps = {r.id: shelf.stamp(r.id) for r in reversed(records[:_MOST_RUNS])}
        sources = {run_id: shelf.source(run_id) for run_id in stamps}
    runs = {run_id: source.load() for run_id, source in sources.items()}
    offered, usual = resolutions(run.rate, _LINES, _USUAL_LINES)
    resolution = view.choice("resolution", offered, usual)
    overlay = _Overlay(view, runs, stamps, all_colours, float(resolution))
    density, frequency = view.choice("density", _SCALES), view.choice("frequency", _SCALES)
    panels = [overlay.psd_plot(c, density == "log", frequency == "log") for c in channels]
    left_out = any(map(overlay.leaves_out, channels))
    spectra = card(
        "Power spectral density",
        toolbar(
            multi_select("conditions", "Conditions", known, conditions),
            select("resolution", "Resolution", offered, resolution, 110),
            segments("density", _SCALES, density, "PSD axis"),
            segments("frequency", _SCALES, frequency, "Frequency axis"),
        ),
        plot("psd", over_frequency(f"PSD of {listing([c.name for c in channels], 3)}", panels)),
        hint("A run is left out where it lacks the channel, or has it in a clashing unit.")
        if left_out
        else None,
        hint(f"Only {_MOST_RUNS} of {len(records)} runs are drawn; choose fewer conditions.")
        if len(records) > _MOST_RUNS
        else None,
        hint="Welch's method, one curve for each whole run. The dashed line is the noise floor: "
        "a good auxiliary channel stands well above it in every condition.",
    )
    if len(run.channels) < 2:
        return [spectra]
    return [spectra, _coherence_card(overlay, run, channels, frequency == "log")]


def _coherence_card(
    overlay: _Overlay, run: Run, channels: Sequence[Channel], log_frequency: bool
) -> Component:
    first = overlay.view.choice("of", run.names, channels[0].name)
    others = [name for name in run.names if name != first]
    second = overlay.view.choice("with", others, channels[-1].name)
    panel = overlay.coherence_plot(first, second, log_frequency)
    return card(
        "Coherence",
        toolbar(select("of", "Of", run.names, first), select("with", "With", others, second)),
        plot("coherence", over_frequency(f"Coherence of {panel.title}", [panel])),
        hint="Near 1, one channel follows linearly from the other.",
    )


def _proposed(view: View, record: RunRecord, known: Sequence[str]) -> list[str]:
    """The run's own condition beside the model's, or beside the campaign's first."""
    model = chosen_model(view)
    offline = [name for name in (model.conditions if model else ()) if name in known]
    wanted = list(dict.fromkeys([record.condition, *(offline or known)]))[:_PROPOSED_CONDITIONS]
    return [name for name in known if name in wanted]


def resolutions(
    rate: float, lines: tuple[int, int], usual_lines: int
) -> tuple[dict[str, str], str]:
    """Round steps in Hz that give so many lines at this rate, and the one to start with."""
    decade = math.floor(math.log10(rate))
    steps = [digit * 10.0**power for power in range(decade - 5, decade) for digit in (1, 2, 5)]
    fitting = [step for step in steps if lines[0] <= rate / 2 / step <= lines[1]]
    usual = min(fitting, key=lambda step: abs(math.log(rate / 2 / step / usual_lines)))
    return {f"{step:g}": f"{step:g} Hz" for step in fitting}, f"{usual:g}"


def _in_unit(channel: Channel, unit: str) -> Channel:
    if channel.unit == unit:
        return channel
    alone = Run(channel.name, (channel,))
    return line_up(alone, {channel.name: unit}, channel.rate, Preparation()).channels[0]
