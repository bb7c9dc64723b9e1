"""What the samples say of the channels' positions.

A travel's second derivative is its hub's vertical acceleration less the body's. A wheel's
vertical force follows its travel and its hub. A rear wheel meets the road that the front wheel
of its side met a moment before.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np
from numpy.typing import NDArray

from ..run import Run

Spectrum = NDArray[np.complex128]
"""(pieces, frequencies)."""

_PIECE = 8.0
"""Seconds."""
_MOST_RUNS, _PIECES_OF_A_RUN = 8, 4
_FREQUENCIES = np.arange(round(25 * _PIECE)) / _PIECE
_STEERING, _BOUNCE, _RIDE = (0.1, 0.7), (0.8, 5.0), (1.0, 25.0)
"""Bands in Hz."""
_HOP = (5.0, 25.0)
_EXPLAINED = 0.6
"""The share of a signal's power that a relation must explain to count."""
_WHEELBASE_SECONDS = (0.06, 1.0)


@dataclass(frozen=True)
class Strut:
    """A travel and the vertical channels that move with it; blank where there is none."""

    travel: str
    hub: str
    body: str
    force: str


def spectra(runs: Sequence[Run], names: Sequence[str]) -> dict[str, Spectrum]:
    """Of pieces spread over the runs that have most of the channels, each scaled to unit power."""
    counts = [len(set(names).intersection(run.names)) for run in runs]
    fullest = [run for run, count in zip(runs, counts, strict=True) if count == max(counts)]
    pieces = [
        (run, float(start))
        for run in fullest[:: -(-len(fullest) // _MOST_RUNS)]
        for start in np.linspace(
            0, max(run.duration - _PIECE, 0), min(int(run.duration / _PIECE) + 1, _PIECES_OF_A_RUN)
        )
    ]
    found = {name: np.array([_spectrum(*piece, name) for piece in pieces]) for name in names}
    return {name: each / size for name, each in found.items() if (size := np.linalg.norm(each))}


def _spectrum(run: Run, start: float, name: str) -> Spectrum:
    result = np.zeros(len(_FREQUENCIES), complex)
    if name in run.names:
        channel = run[name]
        first, size = max(round((start - channel.start) * channel.rate), 0), _PIECE * channel.rate
        values = np.asarray(channel.values[first : first + round(size)], float)
        if len(values) > 1 and np.isfinite(values).all() and np.ptp(values):
            found = np.fft.rfft((values - values.mean()) * np.hanning(len(values)), round(size))
            result[: len(found)] = found[: len(result)]
    return result


def _within(spectrum: Spectrum, band: tuple[float, float]) -> NDArray[np.float64]:
    part = spectrum[:, (band[0] <= _FREQUENCIES) & (band[1] > _FREQUENCIES)].ravel()
    return np.concatenate([part.real, part.imag])


def _explained(signal: Spectrum, by: Sequence[Spectrum], band: tuple[float, float]) -> float:
    """The share of the signal's power in the band that real multiples of `by` account for."""
    goal, columns = _within(signal, band), np.array([_within(each, band) for each in by]).T
    fitted = columns @ np.linalg.lstsq(columns, goal)[0]
    return float(fitted @ fitted / (goal @ goal)) if goal.any() else 0.0


def _matched(scores: Mapping[tuple[str, str], float]) -> dict[str, str]:
    """Each first name with a second of its own, the best pairs first."""
    pairs: dict[str, str] = {}
    for (one, other), score in sorted(scores.items(), key=lambda item: -item[1]):
        if score > _EXPLAINED and one not in pairs and other not in pairs.values():
            pairs[one] = other
    return pairs


def find_struts(
    of: Mapping[str, Spectrum],
    travels: Sequence[str],
    accelerations: Sequence[str],
    forces: Sequence[str],
) -> list[Strut]:
    """The travels that a hub's accelerometer confirms, each with the channels of its corner."""
    second = {travel: of[travel] * _FREQUENCIES**2 for travel in travels}
    hubs = _matched(
        {(t, a): _explained(second[t], [of[a]], _HOP) for t in travels for a in accelerations}
    )

    def beyond_hub(travel: str, name: str) -> float:
        hub = of[hubs[travel]]
        left = 1 - _explained(second[travel], [hub], _BOUNCE)
        return 1 - (1 - _explained(second[travel], [hub, of[name]], _BOUNCE)) / max(left, 1e-9)

    def carried(travel: str, name: str) -> float:
        terms = [of[travel], of[travel] * 1j * _FREQUENCIES, of[hubs[travel]]]
        return _explained(of[name], terms, _RIDE)

    others = [name for name in accelerations if name not in hubs.values()]
    bodies = _matched({(t, name): beyond_hub(t, name) for t in hubs for name in others})
    loads = _matched({(t, name): carried(t, name) for t in hubs for name in forces})
    return [Strut(t, hubs[t], bodies.get(t, ""), loads.get(t, "")) for t in travels if t in hubs]


def arrange(
    of: Mapping[str, Spectrum], struts: Sequence[Strut], lateral: Sequence[str]
) -> list[Strut]:
    """Four struts as front left, front right, rear left and rear right.

    lateral: side forces or accelerations, taken as positive to the left. Where they or the
    vertical forces are lacking, the side whose front travel is listed first is the left one.
    """
    leads = {(a, b): _leads(of[a.hub], of[b.hub]) for a, b in permutations(struts, 2)}
    orders = [o for o in permutations(struts) if struts.index(o[0]) < struts.index(o[1])]
    one, other, behind_one, behind_other = max(
        orders, key=lambda o: leads[o[0], o[2]] + leads[o[1], o[3]]
    )
    if one.force and other.force:
        transfer = _within(of[one.force] - of[other.force], _STEERING)
        if sum(transfer @ _within(of[name], _STEERING) for name in lateral) > 0:
            return [other, one, behind_other, behind_one]
    return [one, other, behind_one, behind_other]


def _leads(ahead: Spectrum, behind: Spectrum) -> float:
    """How clearly `behind` repeats `ahead` after a wheelbase, summed over the pieces."""
    cross = behind * ahead.conj()
    lagged = np.fft.irfft(cross / np.maximum(np.abs(cross), 1e-300), 8 * len(_FREQUENCIES))
    first, last = (round(t / _PIECE * lagged.shape[1]) for t in _WHEELBASE_SECONDS)
    return float(np.sum(np.abs(lagged[:, first:last]).max(axis=1) ** 2))
