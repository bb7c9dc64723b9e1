"""Learning the sensors' levels from the offline runs, and bringing those runs to one zero."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...numerics.inputs import Inputs
from ...signals.arrays import Floats
from ...signals.units import factor, quantity
from ..offline.recording import Recording, Setup
from .profile import Profile
from .zeros import MEAN_REMOVED, Levels

_SLACK = {"m/s^2": 0.18, "m": 0.0025}
"""What a sensor's level can differ by in a sound run: tilt, friction and a little drift."""
_SLACK_OF_RMS = 0.2
_ABSOLUTE = ("velocity", "angular velocity", "pressure")
_WINDOWS_SETTLED = 4
_BETWEEN_RUNS = 2.0
"""A few offline runs show only a part of the spread between runs."""
_CALM_SHARE = 0.1
_CALM = 0.35
_LEAST_JACKING = 0.08
_SLIGHT = 0.3
_MOST_LOAD_DRIFT = 1.2
"""Both of the load's RMS."""


def fit_levels(recordings: Sequence[Recording], setup: Setup) -> tuple[Levels, list[Recording]]:
    """The recordings come with their runs' means removed, and go with their levels from rest."""
    inputs = len(setup.inputs)
    # Pieces of one run share its means, and count once.
    runs: dict[tuple[float, ...], list[Recording]] = {}
    for each in recordings:
        runs.setdefault((*each.input_means, *each.target_means), []).append(each)
    means = np.array(list(runs))
    samples = [
        np.hstack([np.vstack([piece.inputs, piece.targets]) for piece in run])
        for run in runs.values()
    ]
    lengths = [each.shape[1] for each in samples]
    spreads = np.array([each[:inputs].std(axis=1) for each in samples])
    rms = np.sqrt(np.average(spreads**2, axis=0, weights=lengths))
    rms[rms == 0] = 1
    profiles = [Profile.of(Inputs.of(each), setup.rate) for each in samples]
    activities = np.array([each.activity[:inputs] for each in profiles])
    has_level = (np.abs(means[:, :inputs]) > MEAN_REMOVED * spreads).any(axis=0)
    has_level &= not setup.high_passed

    within = np.vstack([_settled(each.means[:, :inputs]) for each in profiles]) / rms
    jacking = _trusted_slope(activities / rms, means[:, :inputs] / rms) * has_level
    centre, calm = np.median(means, axis=0), np.median(activities, axis=0)
    centre[:inputs] = np.median(means[:, :inputs] - jacking * (activities - calm), axis=0)
    levels = Levels(
        rate=setup.rate,
        rest=centre[:inputs],
        static=centre[inputs:],
        means=np.average(means[:, inputs:], axis=0, weights=lengths),
        has_level=has_level,
        zeroed=np.array([quantity(unit) not in _ABSOLUTE for unit in setup.input_units]),
        rms=rms,
        metres=np.array([factor(unit, "m") or 0 for unit in setup.input_units]) * rms,
        moves=within.T @ within / max(len(within), 1),
        slack=np.array([_slack(*each) for each in zip(setup.input_units, rms, strict=True)]),
        jacking=jacking,
        calm=calm,
    )

    # Each run against the middle one, allowing for a spread between runs that is not yet known.
    lenient, none = replace(levels, slack=2 * levels.slack), np.full(inputs, np.nan)
    for run, own in zip(samples, means, strict=True):
        readings = run[:inputs] + own[:inputs, None]
        zeros = lenient.zeros(Inputs.of(readings, own[:inputs]), none, setup.high_passed)
        own[:inputs] -= zeros.readings - levels.rest

    between = (means[:, :inputs] - levels.rest - jacking * (activities - calm)) / rms
    moves = levels.moves + _BETWEEN_RUNS**2 * between.T @ between / len(between)
    levels = _at_rest(replace(levels, moves=moves), profiles, means)
    rest = np.r_[levels.rest, levels.static]
    return levels, [
        replace(
            piece,
            inputs=piece.inputs + (own - rest)[:inputs, None],
            targets=piece.targets + (own - rest)[inputs:, None],
        )
        for piece in recordings
        for own in [means[list(runs).index((*piece.input_means, *piece.target_means))]]
    ]


def without_drift(
    levels: Levels, recordings: Sequence[Recording], misses: Floats, target_rms: Floats
) -> tuple[list[Recording], Floats]:
    """The recordings to fit, and (loads,): the RMS of the levels that are left unexplained.

    misses: (recordings, loads), each one's mean error under a fit to the swings alone.
    A slight miss is not worth bending the filters for. A greater one is left for the fit to
    explain, unless it is so great that the transducer must have drifted. Where the inputs have no
    levels they explain none, and every miss is taken off.
    """
    misses = misses - np.median(misses, axis=0)
    sizes = np.abs(misses) / target_rms
    is_drift = (sizes > _MOST_LOAD_DRIFT) | ~levels.has_level.any()
    slight = np.where(is_drift, 0, misses / (1 + (sizes / _SLIGHT) ** 4))
    pairs = zip(recordings, np.where(is_drift, misses, slight), strict=True)
    kept = [replace(each, targets=each.targets - miss[:, None]) for each, miss in pairs]
    return kept, np.sqrt((slight**2).mean(axis=0))


def _settled(means: Floats) -> Floats:
    """Running means over `SETTLED_SECONDS`, from those of half seconds."""
    length = min(_WINDOWS_SETTLED, max(len(means) // 2, 1))
    sums = np.cumsum(np.vstack([np.zeros(means.shape[1]), means]), axis=0)
    return np.asarray((sums[length:] - sums[:-length]) / length)


def _slack(unit: str, rms: float) -> float:
    for known, slack in _SLACK.items():
        if size := factor(unit, known):
            return slack / size / rms
    return _SLACK_OF_RMS


def _at_rest(levels: Levels, profiles: Sequence[Profile], means: Floats) -> Levels:
    """With the readings and loads of the calmest offline windows, if those are calm at all."""
    inputs = len(levels.rest)
    windows = np.vstack([each.means + own for each, own in zip(profiles, means, strict=True)])
    unrest = np.concatenate([each.unrest(levels.rms) for each in profiles])
    if not levels.has_level.any() or not len(windows):
        return levels
    # A smooth turn is quiet too.
    unrest += np.median(np.abs(windows[:, :inputs] - levels.rest) / levels.rms, axis=1)
    limit = np.quantile(unrest, _CALM_SHARE)
    if limit > _CALM:
        return levels
    rest = np.median(windows[unrest <= limit], axis=0)
    moved = np.where(levels.has_level & levels.zeroed, rest[:inputs] - levels.rest, 0)
    # The jacking's line stays where it was.
    calm = levels.calm + moved / np.where(levels.jacking == 0, np.inf, levels.jacking)
    unjacked = np.where(levels.jacking == 0, moved, 0) / levels.rms
    moves = levels.moves + np.outer(unjacked, unjacked)
    return replace(levels, rest=levels.rest + moved, static=rest[inputs:], calm=calm, moves=moves)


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
