"""The close look at one lead: the offset and drift at which two channels lie over each other.

Short pieces of the second channel are slid along the first. Each gives a curve of correlation
against lag, and a clock is a straight line through those curves. Adding the curves along the line,
in place of fitting their peaks, keeps a periodic road from pulling the line by a period.
"""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats
from ..binning import running_mean
from ..resampling import onto_grid
from .clock import MOST_DRIFT, Clock
from .curves import Curves, clarity_of, curves_of
from .leads import Lead

_PIECE_SECONDS, _PIECE_SAMPLES, _LEAST_SAMPLES = 5.0, 200, 16
_LEAST_PIECES, _MOST_PIECES = 6, 40
_HIGHEST_RATE = 2048.0
_LEAST_REACH = 0.5
"""Seconds of lag to either side: several periods of a washboard, so that its rivals are seen."""
_DRIFTS_TRIED, _MOST_ROUNDS = 40, 6
_KNOWN_DRIFT = 2.0
"""ppm. A drift that is known less well, and might be 0, is taken as 0."""
_USUAL_DRIFT = 50.0
_HOPELESS, _SAME_PIECE = 0.25, 0.97
"""Correlations: too low to look closer, and high enough to be one signal."""
RIVAL_CLARITY = 0.5
"""An offset that leaves less than twice the best one's mismatch cannot be ruled out."""


@dataclass(frozen=True)
class Alignment:
    """correlation: negative where one sensor is upside down. gain: first's swing ÷ second's.

    uncertainty: of the timing within the overlap, in seconds, as two standard errors.
    rivals: nearby clocks that fit about as well. overlap: in seconds.
    strays: the first file's seconds at which the channels part, though elsewhere they are one.
    """

    clock: Clock
    correlation: float
    gain: float
    uncertainty: float
    overlap: float
    rivals: tuple[Clock, ...]
    strays: tuple[float, ...]

    @property
    def clarity(self) -> float:
        return float(clarity_of(np.array(self.correlation)))


def align(lead: Lead, offset: float) -> Alignment | None:
    """None where the files overlap too little at that offset, or a channel is still."""
    first, second = lead.first, lead.second
    rate = min(first.rate, second.rate, _HIGHEST_RATE)
    begin = max(second.start, first.start - offset)
    end = min(second.start + second.duration, first.start + first.duration - offset)
    wander = 3 * lead.step + MOST_DRIFT * 1e-6 * (end - begin) / 2
    reach = min(max(wander, _LEAST_REACH, 8 / rate), (end - begin) / 5)
    room = end - begin - 2 * reach
    size = int(min(max(_PIECE_SECONDS * rate, _PIECE_SAMPLES), room * rate / _LEAST_PIECES))
    if size < _LEAST_SAMPLES:
        return None
    starts = _lively(lead, begin + reach, end - reach, size / rate)
    pieces = {start: onto_grid(second, rate, start, size) for start in starts}

    clock = Clock(offset)
    if (curves := curves_of(first, pieces, rate, clock, reach)) is None:
        return None
    clock, likeness = _best_line(curves, rate, clock)
    if likeness < _HOPELESS:
        return None
    uncertainty = math.inf
    for _ in range(_MOST_ROUNDS):
        before = clock
        if curves := curves_of(first, pieces, rate, clock, min(reach, _LEAST_REACH + 8 / rate)):
            clock, uncertainty = _refined(curves, rate, clock)
        moved = max(abs(clock.ruling(time) - before.ruling(time)) for time in (begin, end))
        if moved < max(0.01 / rate, uncertainty / 2):
            break
    if (curves := curves_of(first, pieces, rate, clock, reach)) is None:
        return None
    weights, on_line = curves.weights, curves.values[:, curves.middle]
    lively = weights > 0.1 * weights.max()
    strays = _strays(curves, float(weights @ on_line), lively)
    if strays.sum() == 1:  # One piece alone has a glitch, and says nothing of the clocks.
        weights = weights * ~strays / weights[~strays].sum()
    correlation = float(weights @ on_line)
    rivals = _rivals(weights @ curves.values)
    return Alignment(
        clock,
        correlation,
        float(np.median(curves.swings[0, lively] / curves.swings[1, lively])),
        uncertainty,
        end - begin,
        tuple(Clock(clock.offset + lag / rate, clock.drift) for lag in rivals),
        tuple(clock.ruling(float(time)) for time in curves.times[strays]),
    )


def _lively(lead: Lead, begin: float, end: float, length: float) -> list[float]:
    """Where pieces start: at the liveliest place of each of several equal parts of the overlap."""
    parts = min(int((end - begin) / length + 1e-6), _MOST_PIECES)
    activity = running_mean(lead.activity, round(length / lead.step))
    times, starts = (np.arange(len(activity)) + 0.5) * lead.step - length / 2, []
    for low in begin + np.arange(parts) * (end - begin) / parts:
        inside = (times >= low) & (times <= low + (end - begin) / parts - length)
        start = times[inside][activity[inside].argmax()] if inside.any() else low
        own = round((start - lead.second.start) * lead.second.rate) / lead.second.rate
        starts.append(float(lead.second.start + own))
    return starts


def _best_line(curves: Curves, rate: float, clock: Clock) -> tuple[Clock, float]:
    """The clock and its correlation. It tries no drift, and those that join two pieces' peaks."""
    peaks, times = np.abs(curves.values).argmax(axis=1), curves.times - curves.times.mean()
    heavy = np.argsort(-curves.weights, kind="stable")[: max(len(times) // 2, _LEAST_PIECES)]
    pairs = sorted(combinations(heavy, 2), key=lambda pair: -abs(times[pair[0]] - times[pair[1]]))
    slopes = [(peaks[i] - peaks[j]) / (times[i] - times[j]) for i, j in pairs]
    possible = [slope for slope in slopes if abs(slope) <= MOST_DRIFT * 1e-6 * rate]
    tried = list(dict.fromkeys([0.0, *possible]))[:_DRIFTS_TRIED]
    slope = max(tried, key=lambda slope: np.abs(curves.along(slope * times)).max())
    likeness = np.abs(curves.along(slope * times))
    lag = int(likeness.argmax()) - curves.middle
    return _moved(clock, lag / rate, slope / rate, float(curves.times.mean())), likeness.max()


def _refined(curves: Curves, rate: float, clock: Clock) -> tuple[Clock, float]:
    """The clock through the tops of the curves, each read off a parabola, and its uncertainty."""
    middle, pooled = curves.middle, curves.weights @ curves.values
    values, pooled = (x * np.sign(pooled[middle]) for x in (curves.values, pooled))
    # A broad top is read from further out, where its fall stands above the noise.
    falls = pooled[middle] - (pooled[middle + 1 :] + pooled[middle - 1 :: -1]) / 2
    span = 1 + int(np.argmax(falls >= min((1 - pooled[middle]) / 2, falls.max())))
    before, top, after = (values[:, middle + side * span] for side in (-1, 0, 1))
    bends = 2 * top - before - after
    used = (bends > 0) & (top > 0.5 * pooled[middle])
    if used.sum() < 2:
        return clock, math.inf
    lags = (span / rate * (after - before)[used] / (2 * bends[used])).clip(
        -span / rate, span / rate
    )
    weights, times = (bends * clarity_of(top))[used], curves.times[used]
    centre = float(np.average(times, weights=weights))
    (lag, slope), errors = _line(np.column_stack([times**0, times - centre]), lags, weights)
    moved, spread = _moved(clock, lag, slope, centre), float(np.abs(times - centre).max())
    known = errors[1] * 1e6 < _KNOWN_DRIFT or abs(moved.drift) > 3e6 * errors[1]
    if known and abs(moved.drift) <= MOST_DRIFT:
        return moved, 2 * math.hypot(errors[0], errors[1] * spread)
    level = 1 - 1 / clock.pace
    (lag,), (error,) = _line(np.ones((len(times), 1)), lags - level * (times - centre), weights)
    steady = Clock(clock.ruling(centre) + lag - centre)
    return steady, 2 * math.hypot(error, min(errors[1], _USUAL_DRIFT * 1e-6) * spread)


def _line(design: Floats, lags: Floats, weights: Floats) -> tuple[list[float], list[float]]:
    """Huber's robust fit, and the standard errors of its terms."""
    if len(lags) <= design.shape[1]:
        return [0.0] * design.shape[1], [math.inf] * design.shape[1]
    own = weights
    for _ in range(8):
        inverse = np.linalg.pinv(design.T * own @ design, rtol=0)
        terms = inverse @ (design.T * own @ lags)
        misses = np.abs(lags - design @ terms) * np.sqrt(weights)
        own = weights / np.maximum(misses / (2 * np.median(misses) + 1e-12), 1)
    freedom = len(lags) - design.shape[1]
    variance = own @ (lags - design @ terms) ** 2 / freedom
    return terms.tolist(), np.sqrt(variance * np.abs(inverse.diagonal())).tolist()


def _moved(clock: Clock, lag: float, slope: float, centre: float) -> Clock:
    """The clock that is `lag` seconds later at `centre`, and `slope` more for each second on."""
    pace = 1 / (1 / clock.pace + slope)
    return Clock(float(clock.ruling(centre) + lag - centre / pace), float((pace - 1) * 1e6))


def _strays(curves: Curves, correlation: float, lively: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """(pieces,): those that are off the line, where others show that the signal is the same."""
    values = curves.values * np.sign(correlation)
    on_line, rows = values[:, curves.middle], np.arange(len(values))
    peaks = values[:, 1:-1].argmax(axis=1) + 1
    before, top, after = (values[rows, peaks + side] for side in (-1, 0, 1))
    top = np.minimum(
        top + (after - before) ** 2 / (8 * np.maximum(2 * top - before - after, 1e-9)), 1
    )
    elsewhere = (
        (peaks != curves.middle) & (1 - on_line > 4 * (1 - top) + 1e-3) & (top > _SAME_PIECE)
    )
    shown = np.count_nonzero(lively & (on_line > _SAME_PIECE)) >= max(lively.sum() / 4, 3)
    return np.asarray((elsewhere | (lively & (on_line < 0.5))) & shown)


def _rivals(curve: Floats) -> list[int]:
    """The lags of the best peaks that a clear dip parts from the middle one, and that rival it."""
    from scipy.signal import find_peaks

    middle, size = len(curve) // 2, np.abs(curve)
    # A narrow peak that falls between two lags is as high as the cosine through three.
    peaks = find_peaks(size)[0]
    before, top, after = (curve[peaks + side] for side in (-1, 0, 1))
    cosine = ((before + after) / (2 * top)).clip(-0.999, 1 - 1e-12)
    size[peaks] = np.hypot(top, (after - before) / (2 * np.sqrt(1 - cosine**2)))
    clarity = clarity_of(size)
    low = (clarity < RIVAL_CLARITY**2 * clarity[middle]) | (curve * curve[middle] < 0)
    dips = np.cumsum(low | np.r_[False, curve[1:] * curve[:-1] < 0])
    apart = peaks[
        (dips[peaks] != dips[middle]) & (clarity[peaks] > RIVAL_CLARITY * clarity[middle])
    ]
    return sorted((apart - middle).tolist(), key=abs)[:4]
