"""What the offline inputs alone settle: their scales, and the terms that are worth a trial."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np

from ...numerics.inputs import Inputs
from ...signals.arrays import Floats
from ..offline.recording import Recording
from .signals import Carriers
from .terms import Carrier, Factor, Term

_SMOOTHING_SECONDS = 0.002
_LEAST_SMOOTHING = 0.5
_SETTLING_SECONDS = 4.0
_LEVEL_TAILS = (0.1, 0.02, 0.005, 0.0015)
_RATE_TAILS = (0.1,)
_LEVEL_SATURATIONS = (0.35,)
_RATE_SATURATIONS = (0.1, 0.35, 0.7, 0.92)
_LEAST_MAGNITUDE = 1e-3
_HEADROOM = 1.5
_LEAST_JACKING = 0.08
_LEAST_SAMPLES_PAST_A_KNEE = 60


def fit_carriers(recordings: Sequence[Recording], rate: float, fade: int) -> Carriers:
    ones = np.ones(len(recordings[0].inputs))
    carriers = Carriers(
        input_rms=rms_of([recording.inputs for recording in recordings]),
        rate_rms=ones,
        jacking=0 * ones,
        smoothing=max(_SMOOTHING_SECONDS * rate, _LEAST_SMOOTHING),
        settling=max(round(_SETTLING_SECONDS * rate), 1),
        fade=fade,
    )
    rates = [carriers.rate_of(each.inputs / carriers.input_rms[:, None]) for each in recordings]
    rate_rms = rms_of(rates)
    # Pieces of one run share its means, and count once.
    runs: dict[tuple[float, ...], list[Floats]] = {}
    for recording, of_piece in zip(recordings, rates, strict=True):
        runs.setdefault(tuple(recording.input_means), []).append(of_piece)
    activities = np.array([np.abs(np.hstack(pieces)).mean(axis=1) for pieces in runs.values()])
    jacking = _trusted_slope(activities / rate_rms, np.array(list(runs)) / carriers.input_rms)
    return replace(carriers, rate_rms=rate_rms, jacking=jacking)


def propose_terms(
    recordings: Sequence[Recording], carriers: Carriers, inputs: Sequence[int]
) -> list[Term]:
    """The same for every input, whatever it measures, and the same when its sign is flipped."""
    whole = [
        carriers.signals(as_inputs(each), (0, each.inputs.shape[1]), 0, each.inputs.shape[1])
        for each in recordings
    ]
    terms: list[Term] = []
    levels = []
    for input_ in inputs:
        level, rate = (
            np.concatenate([signals.carrier(input_, carrier) for signals in whole])
            for carrier in ("level", "rate")
        )
        factors = [
            *_saturations(input_, "level", level, _LEVEL_SATURATIONS),
            *_saturations(input_, "rate", rate, _RATE_SATURATIONS),
            *_knees(input_, "level", level, _LEVEL_TAILS),
            *_knees(input_, "rate", rate, _RATE_TAILS),
            Factor(input_, "rate", "above", 0.0),
        ]
        terms += [(factor,) for factor in factors]
        levels.append(Factor(input_, "level", "limited", _HEADROOM * float(np.abs(level).max())))
    return [*terms, *combinations_with_replacement(levels, 2)]


def as_inputs(recording: Recording) -> Inputs:
    return Inputs.of(recording.inputs, np.zeros(len(recording.inputs)))


def _saturations(
    input_: int, carrier: Carrier, values: Floats, shares: Sequence[float]
) -> list[Factor]:
    """Each sets in at the magnitude below which that share of the samples lie."""
    magnitudes = np.quantile(np.abs(values), shares).tolist()
    return [Factor(input_, carrier, "saturated", at) for at in magnitudes if at > _LEAST_MAGNITUDE]


def _knees(input_: int, carrier: Carrier, values: Floats, tails: Sequence[float]) -> list[Factor]:
    """On both sides, each with that share of the samples past it."""
    kept = np.array([tail for tail in tails if tail * len(values) >= _LEAST_SAMPLES_PAST_A_KNEE])
    if not len(kept):
        return []
    lows, highs = np.quantile(values, [kept, 1 - kept]).tolist()
    return [
        *(Factor(input_, carrier, "below", at) for at in lows),
        *(Factor(input_, carrier, "above", at) for at in highs),
    ]


def rms_of(blocks: Sequence[Floats]) -> Floats:
    """(channels,), over all blocks; 1 for a channel that is zero throughout."""
    rms = np.sqrt(np.mean(np.hstack(blocks) ** 2, axis=1))
    return np.where(rms > 0, rms, 1.0)


def _trusted_slope(causes: Floats, effects: Floats) -> Floats:
    """(inputs,) from (runs, inputs): the regression slope, or 0 if it is slight or chance."""
    from scipy.special import stdtrit

    freedom = len(causes) - 2
    if freedom < 1:
        return np.zeros(causes.shape[1])
    causes, effects = causes - causes.mean(axis=0), effects - effects.mean(axis=0)
    spread = np.maximum((causes**2).sum(axis=0), 1e-12)
    slope = (causes * effects).sum(axis=0) / spread
    error = np.sqrt(((effects - slope * causes) ** 2).sum(axis=0) / freedom / spread)
    is_sure = np.abs(slope) > stdtrit(freedom, 0.975) * error
    return np.where(is_sure & (effects.std(axis=0) > _LEAST_JACKING), slope, 0.0)
