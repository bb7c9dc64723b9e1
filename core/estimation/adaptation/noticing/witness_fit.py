"""Fitting the witnesses on the offline runs."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....numerics.inputs import Inputs
from ....signals.arrays import Floats
from ...offline.digest import evenly
from ...offline.plan import Plan
from ...offline.recording import Recording
from .bands import LEAST_RATE, MANOEUVRE, RIDE, SHORTEST, regress, spans_of, within
from .hearing import Piece, hear
from .pooling import Gains
from .sensors import NONE, Sensors, derivative, find_sensors
from .terms import TERMS, Terms
from .witnesses import Witnesses, has_level, sprung_weights

_SECONDS = 160.0
"""Of all offline runs together. More adds little to so few weights."""
_LEAST_SECONDS = 8.0
_RIDGE = 5e-4
_LOAD_RATE = 128.0
# Where the travels leave more of the body's motion unexplained, they are no witness.
_MOST_UNEXPLAINED = 0.7


def fit_witnesses(plan: Plan, recordings: Sequence[Recording]) -> Witnesses | None:
    """None where the inputs lack a travel and a body's accelerometer that bear each other out."""
    excerpt, count, rate = _excerpt(recordings, plan.rate), len(plan.inputs), plan.rate
    blocks, lengths = [block for block, _ in excerpt], [block.shape[1] for block, _ in excerpt]
    if rate < LEAST_RATE or sum(lengths) < _LEAST_SECONDS * rate:
        return None
    means = np.average(
        [np.r_[each.input_means, each.target_means] for each in recordings],
        weights=[each.inputs.shape[1] for each in recordings],
        axis=0,
    )
    sensors = find_sensors(plan, blocks, means)
    if sensors is None:
        return None
    travels, bodies = list(sensors.travels), list(sensors.bodies)
    hubs = [hub for hub in sensors.hubs if hub != NONE]
    terms = Terms.of(rate, sensors.travels, blocks)

    # Gentle roads count for more than their power, since the witnesses must hold on them too.
    weights = [max(float(block[bodies].std()), 1e-12) ** -0.5 for block in blocks]
    step, width = max(int(rate / _LOAD_RATE), 1), len(travels) * TERMS
    pieces, sampled = [], []
    for (block, own_means), weight in zip(excerpt, weights, strict=True):
        rows = terms.of_travels(block[travels])
        pieces.append(Piece.of(block[:count], rows, terms, own_means[:count]))
        beside = [block[hubs], derivative(block[hubs], 1), block[list(sensors.level)]]
        full = np.vstack([p[:, ::step] for p in (rows.reshape(width, -1), *beside, block[count:])])
        sampled.append(weight * (full - full.mean(axis=1, keepdims=True)))
    regressors, measured = np.split(np.hstack(sampled), [-len(plan.targets)])
    loads = regress(measured, regressors, _RIDGE)
    inertia = np.zeros((len(plan.targets), count))
    inertia[:, hubs] = loads[:, width : width + len(hubs)]

    stacked = [np.vstack([p.terms.reshape(width, -1), p.curvatures, p.inputs]) for p in pieces]
    riding = np.hstack([w * within(RIDE, s, rate) for w, s in zip(weights, stacked, strict=True)])
    suspension, curvatures, ride = np.split(riding, [width, -count])
    causes = np.vstack([suspension, sensors.axes @ ride])
    body = regress(ride[bodies], causes, _RIDGE)
    if not np.var(ride[bodies] - body @ causes) < _MOST_UNEXPLAINED * np.var(ride[bodies]):
        return None

    rest = means[:count].copy()
    if not has_level(np.array([each.input_means[travels] for each in recordings]), terms.strokes):
        rest[travels] = np.nan
    witnesses = Witnesses(
        sensors=sensors,
        terms=terms,
        rest=rest,
        usual=np.average([piece.terms.mean(axis=2) for piece in pieces], axis=0, weights=lengths),
        body=body[:, :width].reshape(len(bodies), -1, TERMS),
        body_sway=body[:, width:],
        loads=loads[:, :width].reshape(len(loads), -1, TERMS),
        inertia=inertia,
        kinematics=_kinematics(sensors, curvatures, ride),
        burden=np.zeros((len(travels), TERMS)),
        burden_sway=np.zeros((len(travels), len(sensors.axes))),
    )
    return _calibrated(_with_burden(witnesses, pieces, means[count:]), pieces)


def _excerpt(recordings: Sequence[Recording], rate: float) -> list[tuple[Floats, Floats]]:
    """(channels, samples) blocks less their means, and those; about as many of each condition."""
    excerpt = []
    usable = [each for each in recordings if each.inputs.shape[1] > SHORTEST * rate + 1]
    conditions = dict.fromkeys(each.condition for each in usable)
    for condition in conditions:
        spans = [
            (each, span)
            for each in usable
            if each.condition == condition
            for span in spans_of(Inputs.of(each.inputs[:1]), rate, _SECONDS)
        ]
        seconds = np.mean([stop - start for _, (start, stop) in spans]) / rate
        for index in evenly(len(spans), max(round(_SECONDS / len(conditions) / seconds), 1)):
            each, (start, stop) = spans[index]
            block = np.vstack([each.inputs[:, start:stop], each.targets[:, start:stop]])
            own = block.mean(axis=1)
            excerpt.append((block - own[:, None], own + np.r_[each.input_means, each.target_means]))
    return excerpt


def _kinematics(sensors: Sensors, curvatures: Floats, ride: Floats) -> Floats:
    """Zeros for a corner without a hub's accelerometer."""
    kinematics = np.zeros((len(curvatures), 2, len(ride)))
    hubs, bodies = [hub for hub in sensors.hubs if hub != NONE], list(sensors.bodies)
    # The other hubs have a small part where the wheels share a rigid axle.
    weights = regress(curvatures, ride[hubs + bodies], 1e-4)
    weights[np.equal(sensors.hubs, NONE)] = 0
    kinematics[:, 0, hubs], kinematics[:, 1, bodies] = np.split(weights, [len(hubs)], axis=1)
    return kinematics


def _with_burden(witnesses: Witnesses, pieces: Sequence[Piece], static: Floats) -> Witnesses:
    """A whole body's heave in g is the share of its weight. A lone corner needs its wheel load."""
    sensors, corners = witnesses.sensors, len(witnesses.burden)
    burden = corners * np.tensordot(sensors.upwards, witnesses.body, 1) / len(sensors.bodies)
    for corner, weight in enumerate(sprung_weights(witnesses, static)):
        if not sensors.whole and np.isfinite(weight):
            burden[corner] = witnesses.loads[sensors.forces[corner], corner] / weight
    slow = np.hstack(
        [
            within(
                MANOEUVRE,
                np.vstack([np.einsum("ct,cts->cs", burden, p.terms), sensors.axes @ p.inputs]),
                witnesses.terms.rate,
            )
            for p in pieces
        ]
    )
    sway = regress(slow[:corners], slow[corners:]) if len(sensors.axes) else witnesses.burden_sway
    return replace(witnesses, burden=burden, burden_sway=sway)


def _calibrated(witnesses: Witnesses, pieces: Sequence[Piece]) -> Witnesses:
    """With the offline runs' gain at 1, and the range in which those runs surely lie."""
    heard = [each for piece in pieces if (each := hear(witnesses, [piece]))]
    gains = [gain for each in heard if (gain := Gains.of([each]).overall).known]
    usual = float(np.median([gain.value for gain in gains])) if gains else 1.0
    least = min([1.0, *((gain.value + 2 * gain.spread) / usual for gain in gains)])
    greatest = max([1.0, *((gain.value - 2 * gain.spread) / usual for gain in gains)])
    sags = [0.0, *(each.sag for each in heard if each.sag is not None)]
    return replace(
        witnesses,
        body=witnesses.body * usual,
        misfit=float(np.median([each.misfit for each in heard] or [0.0])),
        gains=(least, greatest),
        sags=(min(sags), max(sags)),
    )
