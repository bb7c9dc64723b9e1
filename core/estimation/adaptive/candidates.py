"""What the offline inputs alone settle: their scales, and the terms that are worth a trial."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations_with_replacement, product

import numpy as np

from ...signals.arrays import Floats
from ..inputs import Inputs
from ..recording import Recording
from .signals import Carriers
from .terms import Carrier, Factor, Term

_SMOOTHING_SECONDS = 0.003
_LEAST_SMOOTHING = 0.5
_ACTIVITY_SECONDS = 2.0
_LEVEL_TAILS = (0.1, 0.02, 0.005, 0.0015)
_RATE_TAILS = (0.5, 0.1)
_SATURATIONS = (0.1, 0.35, 0.7, 0.92)
_LEAST_SAMPLES_PAST_A_KNEE = 60


def fit_carriers(recordings: Sequence[Recording], rate: float, fade: int) -> Carriers:
    ones = np.ones(len(recordings[0].inputs))
    carriers = Carriers(
        input_rms=rms_of([recording.inputs for recording in recordings]),
        rate_rms=ones,
        jacking=0 * ones,
        smoothing=max(_SMOOTHING_SECONDS * rate, _LEAST_SMOOTHING),
        activity=max(round(_ACTIVITY_SECONDS * rate), 1),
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
    levels, directions = [], []
    for input_ in inputs:
        level, rate = (
            np.concatenate([signals.carrier(input_, carrier) for signals in whole])
            for carrier in ("level", "rate")
        )
        saturations = [
            Factor(input_, "rate", "saturated", float(at))
            for at in np.quantile(np.abs(rate), _SATURATIONS)
            if at > 1e-3
        ]
        knees = _knees(input_, "level", level, _LEVEL_TAILS)
        knees += _knees(input_, "rate", rate, _RATE_TAILS)
        terms += [(factor,) for factor in saturations + knees]
        levels.append(Factor(input_, "level", "limited", LIM * float(np.abs(level).max())))
        directions += saturations[1:2]
    terms += combinations_with_replacement(levels, 2)
    if DIR:
        terms += product(directions, levels)
    return terms


LIM, DIR = 1.5, False


def as_inputs(recording: Recording) -> Inputs:
    return Inputs.of(recording.inputs, np.zeros(len(recording.inputs)))


def _knees(input_: int, carrier: Carrier, values: Floats, tails: Sequence[float]) -> list[Factor]:
    knees = []
    for tail in tails:
        if tail == 0.5:
            knees.append(Factor(input_, carrier, "above", 0.0))
        elif tail * len(values) >= _LEAST_SAMPLES_PAST_A_KNEE:
            low, high = np.quantile(values, [tail, 1 - tail]).tolist()
            knees += [Factor(input_, carrier, "below", low), Factor(input_, carrier, "above", high)]
    return knees


def rms_of(blocks: Sequence[Floats]) -> Floats:
    """(channels,), over all blocks; 1 for a channel that is zero throughout."""
    rms = np.sqrt(np.mean(np.hstack(blocks) ** 2, axis=1))
    return np.where(rms > 0, rms, 1.0)


def _trusted_slope(causes: Floats, effects: Floats) -> Floats:
    """(inputs,) from (runs, inputs): the regression slope, or 0 where chance could explain it."""
    from scipy.special import stdtrit

    freedom = len(causes) - 2
    if freedom < 1:
        return np.zeros(causes.shape[1])
    causes, effects = causes - causes.mean(axis=0), effects - effects.mean(axis=0)
    spread = np.maximum((causes**2).sum(axis=0), 1e-12)
    slope = (causes * effects).sum(axis=0) / spread
    error = np.sqrt(((effects - slope * causes) ** 2).sum(axis=0) / freedom / spread)
    return np.where(np.abs(slope) > stdtrit(freedom, 0.95) * error + 1e-3, slope, 0.0)
