"""What the offline inputs alone settle: their scales, and the terms that are worth a trial."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np

from ....numerics.inputs import Inputs
from ....signals.arrays import Floats
from ...offline.recording import Recording
from ..ends import Ends
from ..signals import Carriers
from ..terms import Carrier, Factor, Shape, Term

_SMOOTHING_SECONDS = 0.002
_LEAST_SMOOTHING = 0.5
_STROKE_SECONDS = 0.03
_SLOW_SECONDS = 0.125
_TAILS: dict[Carrier, tuple[float, ...]] = {
    "level": (0.1, 0.02, 0.005, 0.0015),
    "rate": (0.1, 0.02),
    "stroke": (0.1,),
    "slow": (0.3, 0.05),
}
_SATURATIONS: dict[Carrier, tuple[float, ...]] = {
    "level": (0.35,),
    "rate": (0.1, 0.35, 0.7, 0.92),
    "stroke": (0.7,),
    "slow": (),
}
_SWITCHING = 0.7
_LEAST_MAGNITUDE = 1e-3
_HEADROOM = 1.5
_LEAST_SAMPLES_PAST_A_KNEE = 60
_MOST_MANOEUVRES = 5
_MOST_POSITIONS = 4


def fit_carriers(recordings: Sequence[Recording], rate: float) -> Carriers:
    input_rms = rms_of([recording.inputs for recording in recordings])
    carriers = Carriers(
        input_rms=input_rms,
        rate_rms=np.ones(len(input_rms)),
        smoothing=max(_SMOOTHING_SECONDS * rate, _LEAST_SMOOTHING),
        stroke_width=max(round(math.log2(_STROKE_SECONDS * rate)), 1),
        slow_width=max(round(math.log2(_SLOW_SECONDS * rate)), 2),
        ends=Ends.of([recording.inputs / input_rms[:, None] for recording in recordings]),
    )
    rates = [carried_by(each, carriers)["rate"] for each in recordings]
    return replace(carriers, rate_rms=rms_of(rates))


def carried_by(recording: Recording, carriers: Carriers) -> dict[Carrier, Floats]:
    samples, margin = recording.inputs.shape[1], carriers.margin
    levels = carriers.levels(as_inputs(recording), (0, samples), -margin, samples + margin, margin)
    return carriers.carried(levels)


def propose_terms(carried: Mapping[Carrier, Floats], rate_rms: Floats, samples: int) -> list[Term]:
    """The same for every input, whatever it measures, and the same when its sign is flipped.

    carried: (inputs, some of the offline `samples`).
    """
    inputs = range(len(carried["level"]))
    terms: list[Term] = []
    for input_ in inputs:
        own = {carrier: values[input_] for carrier, values in carried.items()}
        for carrier, tails in _TAILS.items():
            factors = _saturations(input_, carrier, own[carrier], _SATURATIONS[carrier])
            terms += [
                (f,) for f in (*factors, *_knees(input_, carrier, own[carrier], tails, samples))
            ]
        terms += [(Factor(input_, "rate", "size", 0.0),), (Factor(input_, "stroke", "size", 0.0),)]
        # A damper whose force depends on the stroke that led up to the present.
        sides: tuple[Shape, ...] = ("above", "below")
        for switch in _saturations(input_, "stroke", own["stroke"], [_SWITCHING]):
            terms += [(switch, Factor(input_, "rate", side, 0.0)) for side in sides]

    def limited(carrier: Carrier, among: Sequence[int]) -> list[Factor]:
        peaks = np.abs(carried[carrier]).max(axis=1).tolist()
        return [Factor(each, carrier, "limited", _HEADROOM * peaks[each]) for each in among]

    # Geometry: a lever arm changes with a position. Two shocks multiplied only extrapolate badly.
    levels, smoothest = limited("level", inputs), np.argsort(rate_rms)[:_MOST_POSITIONS].tolist()
    pairs = combinations_with_replacement(inputs, 2)
    terms += [(levels[a], levels[b]) for a, b in pairs if a == b or {a, b} & {*smoothest}]
    # In a turn or under braking, the side and fore-aft loads follow the vertical one.
    swinging = [*levels, *limited("rate", inputs)]
    for manoeuvre in limited("slow", _most_telling(carried["slow"], _MOST_MANOEUVRES)):
        terms += [(manoeuvre, other) for other in swinging]
    return terms


def as_inputs(recording: Recording) -> Inputs:
    gaps = np.empty((0, 2), np.int64)
    return Inputs(tuple(recording.inputs), np.zeros(len(recording.inputs)), gaps)


def rms_of(blocks: Sequence[Floats]) -> Floats:
    """(channels,), about each block's own mean; 1 for a channel that is constant in each."""
    samples = [block.shape[1] for block in blocks]
    variances = [block.var(axis=1, dtype=np.float64) for block in blocks]
    rms = np.sqrt(np.average(variances, axis=0, weights=samples))
    return np.where(rms > 0, rms, 1.0)


def _most_telling(signals: Floats, most: int) -> list[int]:
    """The signals that stand in best for all of them."""
    if len(signals) <= most:
        return list(range(len(signals)))
    left, chosen = np.cov(signals), list[int]()
    for _ in range(most):
        explained = (left**2).sum(axis=0) / np.maximum(left.diagonal(), 1e-6)
        explained[chosen] = -1
        chosen.append(best := int(explained.argmax()))
        left = left - np.outer(left[best], left[best]) / max(left[best, best], 1e-6)
    return chosen


def _saturations(
    input_: int, carrier: Carrier, values: Floats, shares: Sequence[float]
) -> list[Factor]:
    """Each sets in at the magnitude below which that share of the samples lie."""
    magnitudes = np.quantile(np.abs(values), shares).tolist()
    return [Factor(input_, carrier, "saturated", at) for at in magnitudes if at > _LEAST_MAGNITUDE]


def _knees(
    input_: int, carrier: Carrier, values: Floats, tails: Sequence[float], samples: int
) -> list[Factor]:
    """On both sides, each with that share of the samples past it."""
    kept = np.array([tail for tail in tails if tail * samples >= _LEAST_SAMPLES_PAST_A_KNEE])
    if not len(kept):
        return []
    lows, highs = np.quantile(values, [kept, 1 - kept]).tolist()
    return [
        *(Factor(input_, carrier, "below", at) for at in lows),
        *(Factor(input_, carrier, "above", at) for at in highs),
    ]
