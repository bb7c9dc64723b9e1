"""One load of one run in depth: every durability curve, measured against estimated."""

from dataclasses import dataclass

import numpy as np

from ...estimation.estimate import Estimate
from ...signals.arrays import Floats, allocate, release, spans
from ...signals.run import Channel
from ...signals.spectra import coherence, psd
from ..scored import Scored, scored_pair
from ..scores import DEFAULT_SLOPE, Score, load_figures, score_target
from .counts import Axes, Counts, count_load, make_axes
from .damage_spectrum import Band, damage_spectrum
from .events import Event, worst_events

_SPECTRAL_LINES = 512
_LEAST_SEGMENTS = 4


@dataclass(frozen=True, eq=False)
class Spectra:
    """frequency: in Hz. estimated, measured: PSDs, in `unit`. coherence: from 0 to 1."""

    unit: str
    frequency: Floats
    estimated: Floats
    measured: Floats | None
    coherence: Floats | None


@dataclass(frozen=True, eq=False)
class Assessment:
    """Without a measured load, `score` and everything named `measured` are None.

    events: of the estimated load, worst first.
    """

    name: str
    target: str
    unit: str
    slope: float
    score: Score | None
    axes: Axes
    estimated: Counts
    measured: Counts | None
    spectra: Spectra
    bands: tuple[Band, ...]
    events: tuple[Event, ...]


def assess(
    estimate: Estimate, target: str, slope: float = DEFAULT_SLOPE, *, by_band: bool = True
) -> Assessment:
    """by_band: count the damage spectrum, which takes several times as long as all the rest."""
    values, skip, rate = estimate.values[target], estimate.held, estimate.rate
    transducer = estimate.measured.get(target)
    score = None if transducer is None else score_target(estimate, target, slope)
    if transducer is not None and score and score.fit is not None:
        measured, estimated = scored_pair(transducer, values, skip)
        figures = [score.measured, score.estimated]
    else:
        score, measured, estimated = None, None, Scored(values, skip)
        figures = [load_figures(estimated, slope)]
    lowest, highest = min(f.swing[0] for f in figures), max(f.swing[1] for f in figures)
    axes = make_axes(lowest, highest, len(values), rate)
    counts = count_load(estimated, axes, rate, slope)
    return Assessment(
        name=estimate.name,
        target=target,
        unit=estimate.units[target],
        slope=slope,
        score=score,
        axes=axes,
        estimated=counts,
        measured=count_load(measured, axes, rate, slope) if measured else None,
        spectra=_spectra(estimated, measured, rate, estimate.units[target]),
        bands=damage_spectrum(estimated, measured, rate, slope) if by_band else (),
        events=worst_events(counts),
    )


def _spectra(estimated: Scored, measured: Scored | None, rate: float, unit: str) -> Spectra:
    segment = min(2 * _SPECTRAL_LINES, max(len(estimated.values) // _LEAST_SEGMENTS, 1))
    resolution = rate / segment
    guess = _channel(estimated, rate, unit)
    spectrum = psd(guess, resolution)
    if measured is None:
        return Spectra(spectrum.unit, spectrum.frequency, spectrum.density, None, None)
    actual = _channel(measured, rate, unit)
    # The coherence needs more averages, so on a short run its lines are fewer.
    shared = np.interp(spectrum.frequency, *coherence(actual, guess, resolution))
    density = psd(actual, resolution).density
    return Spectra(spectrum.unit, spectrum.frequency, spectrum.density, density, shared)


def _channel(load: Scored, rate: float, unit: str) -> Channel:
    """The load with a gap wherever it is not scored, so that both spectra see the same samples."""
    values = allocate(len(load.values))
    for start, stop in spans(len(values)):
        values[start:stop] = np.nan
        release(values)
    for index, block in load.dynamic():
        values[index] = block
        release(values)
    return Channel("The load", unit, rate, values)
