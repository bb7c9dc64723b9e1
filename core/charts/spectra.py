"""Curves over frequency: PSDs, coherence and frequency responses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..evaluation.durability.assessment import Assessment
from ..numerics.filter_bank import Spectra
from ..palette import ACCENT, NEUTRAL
from ..signals.arrays import Floats
from .chart import Axis, Chart, Panel, grid
from .layers import Area, Layer, Line, Note, measured_and_estimated

_MOST_DECADES = 9
_COHERENCE = Axis("Coherence", limits=(0, 1.03), ticks=(0, 0.5, 1))


@dataclass(frozen=True, eq=False)
class Curve:
    """frequency: in Hz, from 0. name: its entry in the legend. about: its run, if that differs."""

    name: str
    colour: str
    frequency: Floats
    values: Floats
    about: str = ""


def psd_panel(
    title: str,
    unit: str,
    curves: Sequence[Curve],
    *,
    log_density: bool = True,
    log_frequency: bool = True,
    floor: float | None = None,
) -> Panel:
    """floor: a level to draw as the noise floor."""
    lines = [_line(curve, log_density, log_frequency) for curve in curves]
    frequency = _frequency_axis(lines, log_frequency)
    if not any(np.any(np.asarray(line.y) > 0) for line in lines):
        words = Note(1, 0.5, "Nothing to draw: no signal here", side="above")
        return Panel(
            frequency, Axis("PSD", unit, limits=(0, 1)), [_centred(words, frequency)], title
        )
    if floor and frequency.limits:
        lines.append(Line(frequency.limits, [floor] * 2, NEUTRAL, "Noise floor", dashed=True))
    return Panel(frequency, _value_axis("PSD", unit, lines, log_density), lines, title)


def psd_range_panel(title: str, unit: str, curves: Sequence[Curve], name: str) -> Panel:
    """The range and the median of more curves than can be told apart."""
    panel = psd_panel(title, unit, curves)
    frequency = max((curve.frequency for curve in curves), key=len)[1:]
    table = np.array([np.interp(frequency, c.frequency, np.nan_to_num(c.values)) for c in curves])
    low, middle, high = np.quantile(table, (0, 0.5, 1), axis=0)
    area = Area(frequency, low, high, NEUTRAL, name, 0.3)
    return replace(panel, layers=[area, Line(frequency, middle, NEUTRAL, "Median")])


def coherence_panel(title: str, curves: Sequence[Curve], log_frequency: bool = True) -> Panel:
    lines = [_line(curve, False, log_frequency) for curve in curves]
    return Panel(_frequency_axis(lines, log_frequency), _COHERENCE, lines, title)


def over_frequency(title: str, panels: Sequence[Panel], columns: int = 2) -> Chart:
    """A zoom in one of the panels is a zoom in all."""
    height = 1.0 if len(panels) <= columns else 0.8
    return replace(grid(title, panels, columns, height), x_axes="linked")


def load_spectra(title: str, loads: Sequence[tuple[str, Assessment]]) -> Chart:
    """Measured against estimated, with the coherence below. loads: each under its heading."""
    above, below = [], []
    for heading, load in loads:
        spectra = load.spectra
        frequency = spectra.frequency[1:]
        measured = (
            None if spectra.measured is None else (frequency, _positive(spectra.measured[1:]))
        )
        lines = measured_and_estimated(measured, (frequency, _positive(spectra.estimated[1:])))
        axis = _frequency_axis(lines, True)
        above.append(Panel(axis, _value_axis("PSD", spectra.unit, lines, True), lines, heading))
        layers: list[Layer] = [_centred(Note(1, 0.3, "Not measured", side="above"), axis)]
        if spectra.coherence is not None:
            layers = [Line(frequency, spectra.coherence[1:], ACCENT, about=heading)]
        below.append(Panel(axis, _COHERENCE, layers))
    if all(load.spectra.coherence is None for _, load in loads):
        return grid(title, above, 3)
    return Chart(title, [*above, *below], (1.0,) * len(above), (0.85, 0.35), "stacked")


def frequency_responses(
    pair: str,
    unit: str,
    frequency: Floats,
    responses: Mapping[str, Spectra],
    colours: Mapping[str, str],
    log_frequency: bool,
) -> Chart:
    """Gain and phase of each condition's complex response. pair: as in "Fz from Az"."""
    gains, phases = [], []
    for name, response in responses.items():
        gain = Curve(name, colours[name], frequency, np.abs(response))
        gains.append(_line(gain, True, log_frequency))
        phase = np.angle(response, deg=True)
        # The line is broken where it wraps around.
        wraps = np.flatnonzero(np.abs(np.diff(phase)) > 180) + 1
        x, y = (np.insert(values, wraps, np.nan) for values in (frequency, phase))
        phases.append(_line(Curve(name, colours[name], x, y), False, log_frequency))
    axis = _frequency_axis(gains, log_frequency)
    turn = Axis("Phase", "°", limits=(-180, 180), ticks=(-180, -90, 0, 90, 180))
    panels = [
        Panel(axis, _value_axis("Gain", unit, gains, True), gains, pair),
        Panel(axis, turn, phases),
    ]
    return over_frequency(f"Frequency response of {pair}", panels)


def _line(curve: Curve, log_values: bool, log_frequency: bool) -> Line:
    """Without 0 Hz on a logarithmic axis, which cannot show it."""
    skip = int(log_values or log_frequency)
    values = _positive(curve.values) if log_values else curve.values
    return Line(curve.frequency[skip:], values[skip:], curve.colour, curve.name, about=curve.about)


def _positive(values: Floats) -> Floats:
    return np.where(values > 0, values, np.nan)


def _centred(note: Note, axis: Axis) -> Note:
    low, high = axis.limits or (1, 1)
    return replace(note, x=(low * high) ** 0.5 if axis.log else (low + high) / 2)


def _frequency_axis(lines: Sequence[Line], log: bool) -> Axis:
    known = [line.x for line in lines if len(line.x) > 1]
    low, high = min((x[0] for x in known), default=0.1), max((x[-1] for x in known), default=1.0)
    return Axis("Frequency", "Hz", log, (float(low) if log else 0.0, float(high)))


def _value_axis(quantity: str, unit: str, lines: Sequence[Line], log: bool) -> Axis:
    if not log:
        return Axis(quantity, unit, includes=(0,))
    values = np.concatenate([line.y for line in lines])
    values = values[np.isfinite(values)]
    top, bottom = (float(values.max()), float(values.min())) if len(values) else (1.0, 0.1)
    return Axis(quantity, unit, True, (max(bottom, top / 10**_MOST_DECADES) / 2, top * 2))
