"""Hearing both witnesses on a run."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from ....numerics.inputs import Inputs
from ....signals.arrays import Floats
from .bands import BOUNCE, RIDE, regress, spans_of, thinned, thinned_rate, within
from .evidence import Evidence
from .sensors import derivative
from .terms import SPRING_TERMS, Terms, spring_terms
from .witnesses import Witnesses, has_level

_SECONDS = 80.0
"""Of a long run. The gains differ between roads by more than further samples would mend."""

# In g. A body that moves less stands, or its suspension sticks, and the sensors show their noise.
_CALM = 0.008
# A run tells as much as this many independent samples, since its errors are not noise.
_WORTH = 25.0
_MOST_MISFIT = 0.85
# No frequency counts as if the witnesses agreed there to better than this share of the power.
_LEAST_DISCORD = 0.2
# Beyond this share of unexplained power, a corner's sensors cannot be checked against each other.
_MOST_UNEXPLAINED = 0.36
# A steady turn that moves more than this share of the weight hides a payload from a lone corner.
_MOST_TRANSFER = 0.12
_GRAVITY = 0.9
"""In g. A level that has moved by more has had gravity added or taken off."""


@dataclass(frozen=True, eq=False)
class Piece:
    """A gap-free stretch less its means, thinned.

    inputs: (inputs, samples). terms: (travels, terms, samples).
    curvatures: (travels, samples), the travels' second derivatives.
    means: (inputs,), as recorded.
    """

    inputs: Floats
    terms: Floats
    curvatures: Floats
    means: Floats

    @classmethod
    def of(cls, block: Floats, terms: Floats, travels: Terms, means: Floats) -> "Piece":
        """block and terms: at the full rate."""
        curvatures = derivative(block[list(travels.travels)], 2)
        rate = travels.rate
        return cls(thinned(block, rate), thinned(terms, rate), thinned(curvatures, rate), means)


def pieces_of(terms: Terms, inputs: Inputs) -> list[Piece]:
    pieces = []
    for start, stop in spans_of(inputs, terms.rate, _SECONDS):
        block = inputs.block(start, stop)
        means = block.mean(axis=1)
        block -= means[:, None]
        rows = terms.of_travels(block[list(terms.travels)])
        pieces.append(Piece.of(block, rows, terms, means + inputs.offsets))
    return pieces


def evidence_of(witnesses: Witnesses | None, inputs: Inputs) -> Evidence | None:
    return hear(witnesses, pieces_of(witnesses.terms, inputs)) if witnesses else None


def hear(witnesses: Witnesses, pieces: Sequence[Piece]) -> Evidence | None:
    """None for a run without a piece that is long enough."""
    if not pieces:
        return None
    size = 2 * len(witnesses.sensors.travels)
    information, pull, misfit, heave = np.zeros((size, size)), np.zeros(size), 1.0, 1.0
    rows = _balanced(witnesses, pieces)
    if rows is not None:
        felt, parts = rows[0].ravel(), rows[1:].reshape(size, -1)
        left = felt - regress(felt[None], parts)[0] @ parts
        misfit = float(np.linalg.norm(left) / np.linalg.norm(felt))
        if misfit < _MOST_MISFIT:
            weight = _WORTH / max(left @ left, 1e-4 * felt @ felt)
            information, pull = weight * parts @ parts.T, weight * parts @ (felt - parts.sum(0))
            upwards = witnesses.sensors.upwards
            rising = (upwards if upwards.any() else np.ones(len(upwards))) @ rows
            heave = float(regress(rising[:1], rising[1:].sum(axis=0)[None])[0, 0])
    hubs, bodies = _readings(witnesses, pieces).T.tolist()
    return Evidence(
        information=tuple(map(tuple, information.tolist())),
        pull=tuple(pull.tolist()),
        misfit=misfit,
        heave=heave,
        sag=_sag(witnesses, pieces),
        hubs=tuple(hubs),
        bodies=tuple(bodies),
    )


def burden_of(witnesses: Witnesses, piece: Piece, heights: Floats) -> tuple[Floats, Floats]:
    """Each corner's mean force beyond the usual, as a share of its weight, were the travels'
    means at those heights above the offline ones; and the same less what a turn or braking adds.
    """
    sensors, terms = witnesses.sensors, piece.terms.mean(axis=2)
    level = piece.inputs[list(sensors.travels)] + heights[:, None]
    terms[:, :SPRING_TERMS] = np.mean(spring_terms(level / witnesses.terms.strokes[:, None]), 2).T
    burden = np.sum(witnesses.burden * (terms - witnesses.usual), axis=1)
    return burden, burden - witnesses.burden_sway @ sensors.axes @ (piece.means - witnesses.rest)


def _balanced(witnesses: Witnesses, pieces: Sequence[Piece]) -> Floats | None:
    """(1 + 2 × travels, bodies, values): the spectra of both accounts, the accelerometers' first.

    All frequencies count about alike, but for those at which the accounts disagree. So neither
    a washboard's one tone nor the echo of a wheel without sensors decides the gain.
    """
    rate, spectra = thinned_rate(witnesses.terms.rate), []
    in_g = witnesses.sensors.in_g[list(witnesses.sensors.bodies), None]
    for piece in pieces:
        felt, parts = witnesses.accounts(piece.inputs, piece.terms)
        if np.std(felt * in_g) < _CALM or not parts.any():
            continue
        samples = felt.shape[1]
        rows = np.fft.rfft(np.vstack([felt[None], parts]) * np.hanning(samples) ** 0.25)
        shown = rows[1:].sum(axis=0)
        gain = np.vdot(shown, rows[0]).real / np.vdot(shown, shown).real
        discord = np.abs(rows[0] - gain * shown) ** 2 + _LEAST_DISCORD * np.abs(shown) ** 2
        smooth = uniform_filter1d(discord.sum(axis=0), round(samples / rate))
        frequencies = np.fft.rfftfreq(samples, 1 / rate)
        kept = (frequencies > RIDE[0]) & (frequencies < RIDE[1])
        rows = rows[..., kept] / np.sqrt(np.maximum(smooth[kept], 1e-9 * smooth.max()))
        spectra += [rows.real, rows.imag]
    return np.concatenate(spectra, axis=2) if spectra else None


def _sag(witnesses: Witnesses, pieces: Sequence[Piece]) -> float | None:
    """The median of the corners, which neither a turn nor one sensor's offset moves."""
    sensors = witnesses.sensors
    travels, strokes = list(sensors.travels), witnesses.terms.strokes
    lengths = [piece.inputs.shape[1] for piece in pieces]
    means = np.average([piece.means for piece in pieces], axis=0, weights=lengths)
    known = np.isfinite(witnesses.rest).all() and witnesses.burden.any()
    if not known or not has_level(means[travels], strokes):
        return None
    sags = []
    for piece in pieces:
        burden, steady = burden_of(witnesses, piece, (piece.means - witnesses.rest)[travels])
        leaning = np.abs((piece.means - witnesses.rest) * sensors.in_g)[list(sensors.bodies)]
        # Without hubs, what passes for the body's accelerometer may be a lateral one, in a turn.
        turning = not sensors.whole and ((leaning > _MOST_TRANSFER) & (leaning < _GRAVITY)).any()
        if not turning and abs(np.median(burden) - np.median(steady)) < _MOST_TRANSFER:
            # A level accelerometer may show a turn or an offset: the milder reading counts.
            sags.append(np.median([np.median(burden), np.median(steady), 0.0]))
    return float(np.median(sags)) if sags else None


def _readings(witnesses: Witnesses, pieces: Sequence[Piece]) -> Floats:
    """(travels, 2). On any vehicle a travel accelerates as its hub does, less the body."""
    rate = witnesses.terms.rate
    readings = np.ones((len(witnesses.kinematics), 2))
    for side, band in enumerate((RIDE, BOUNCE)):
        curvatures = np.hstack([within(band, piece.curvatures, rate) for piece in pieces])
        parts = np.concatenate(
            [within(band, witnesses.kinematics @ piece.inputs, rate) for piece in pieces], axis=2
        )
        for corner, (curvature, own) in enumerate(zip(curvatures, parts, strict=True)):
            weights = regress(curvature[None], own)[0]
            if np.var(curvature - weights @ own) < _MOST_UNEXPLAINED * np.var(curvature):
                readings[corner, side] = weights[side]
    return readings
