"""How well the offline conditions are modelled, and which input tells them apart.

Everything here is fitted on the first half of each run and judged on the second.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from ...numerics.filter_bank import FilterBank, Transformed, transform
from ...numerics.ridge import NormalEquations, least_ridge
from ...progress import Progress, silent
from ...signals.arrays import Floats
from ...signals.spectra import Spectrum, noise_floor
from ..offline.digest import Digest, evenly
from ..offline.plan import Plan
from .family import fit_auxiliary, fit_primary, log_posterior

SUFFICIENT_SNR_DB = 10.0
"""Ten times the noise's power: the first of the paper's two principles is then met."""

# Ranking fits every input in every condition, so many inputs are ranked at a lower order.
_MOST_PARAMETERS = 600
_MOST_WINDOWS = 240
_FITTED_ONE_BY_ONE = 12


@dataclass(frozen=True, eq=False)
class AuxiliaryRank:
    """One input as a candidate for the auxiliary channel.

    snr_db: its power over that of its noise floor, in `worst_condition`, where that is least.
    accuracy: the share of held-out windows that go to their own condition.
    margin: the median lead of a window's own condition over the next, in log-likelihood a sample.
    confusion: (conditions, conditions), the share of each row's windows that go to each column.
    """

    channel: str
    snr_db: float
    worst_condition: str
    accuracy: float
    margin: float
    confusion: Floats


@dataclass(frozen=True, eq=False)
class Diagnostics:
    """ranking: best first, without inputs that are constant in a condition.

    held_out_fit: (conditions, targets), of each condition's `paper` model; NaN where there is none.
        An adaptive model has its own, and None here.
    """

    ranking: tuple[AuxiliaryRank, ...]
    held_out_fit: Floats | None


def diagnose(
    plan: Plan, conditions: Sequence[str], offline: Sequence[Digest], progress: Progress = silent
) -> Diagnostics:
    return Diagnostics(
        _ranking(plan, conditions, offline, progress),
        np.array([half_fit(digest, plan) for digest in offline])
        if plan.method == "paper"
        else None,
    )


def half_fit(digest: Digest, plan: Plan) -> Floats:
    """(targets,): FIT on the second half of the `paper` model of the first half."""
    first, second = digest.halves
    inputs = len(plan.inputs)
    if first.rows <= inputs * (plan.order + 1):
        return np.full(len(plan.targets), np.nan)
    taps = fit_primary(first.gram(), inputs, plan.condition_limit)
    held_out = NormalEquations.primary(second.gram(), inputs)
    rss = held_out.residual(taps.reshape(len(taps), -1).T)
    varies = digest.varies[inputs:] & (held_out.energy > 0)
    return np.asarray(100 * (1 - np.sqrt(rss / np.where(varies, held_out.energy, np.nan))))


def _ranking(
    plan: Plan, conditions: Sequence[str], offline: Sequence[Digest], progress: Progress
) -> tuple[AuxiliaryRank, ...]:
    inputs = len(plan.inputs)
    order = min(plan.order, max(_MOST_PARAMETERS // inputs - 1, 1))
    digests = [digest.narrowed(range(inputs), order) for digest in offline]
    candidates = np.flatnonzero(np.all([digest.varies for digest in digests], axis=0)).tolist()
    snr = _snr_db(digests, plan.rate)
    taps = np.zeros((inputs, len(digests), inputs, order + 1))
    variances = np.ones((inputs, len(digests)))
    for q, digest in enumerate(digests if len(digests) > 1 else ()):
        progress(q / len(digests), "Ranking the auxiliary channels")
        first = digest.halves[0]
        gram = first.gram()
        if inputs > _FITTED_ONE_BY_ONE:
            taps[:, q], variances[:, q] = _each_from_the_others(gram, first.rows, plan)
            continue
        for index in candidates:
            taps[index, q], variances[index, q], _ = fit_auxiliary(
                gram, first.rows, inputs, index, plan.condition_limit
            )
    held_out = [_held_out_windows(digest, len(digests)) for digest in digests]
    ranks = [
        AuxiliaryRank(
            plan.inputs[index],
            float(snr[:, index].min()),
            conditions[int(snr[:, index].argmin())],
            *_separation(FilterBank.of(taps[index]), variances[index], held_out),
        )
        for index in candidates
    ]
    # The first principle is a threshold; the second orders the channels that pass it.
    ranks.sort(
        key=lambda r: (r.snr_db >= SUFFICIENT_SNR_DB, r.accuracy, r.margin, r.snr_db), reverse=True
    )
    return tuple(ranks)


def _each_from_the_others(gram: Floats, rows: int, plan: Plan) -> tuple[Floats, Floats]:
    """`fit_auxiliary` for every input, from one inverse and so with one ridge for all."""
    inputs, taps = gram.shape[:2]
    matrix, each = gram.reshape(inputs * taps, -1), np.arange(inputs)
    ridge = max(least_ridge(matrix, plan.condition_limit), float(np.finfo(np.float32).tiny))
    inverse = np.linalg.inv(matrix + ridge * np.eye(len(matrix))).reshape(inputs, taps, -1)
    own = inverse.reshape(gram.shape)[each, :, each]
    filters = np.linalg.solve(own, inverse)[:, 0]
    squares = np.einsum("ap,ap->a", filters @ matrix, filters)
    return filters.reshape(inputs, inputs, taps), squares / max(rows - (inputs - 1) * taps, 1)


def _snr_db(digests: Sequence[Digest], rate: float) -> Floats:
    """(conditions, inputs). A sensor has one noise floor, seen best in the quietest condition."""
    powers = np.array([digest.variances for digest in digests])
    floors = np.full(powers.shape, np.inf)
    for of_condition, digest in zip(floors, digests, strict=True):
        if len(digest.windows):
            taper = np.hanning(digest.windows.shape[2])
            spectra = np.abs(fft.rfft(digest.windows * taper)) ** 2
            densities = 2 * spectra.mean(axis=0) / (rate * taper @ taper)
            frequency = fft.rfftfreq(len(taper), 1 / rate)
            of_condition[:] = [noise_floor(Spectrum(frequency, d, "")) for d in densities]
    # Below the rounding of single precision a floor is not measured.
    noise = np.clip(floors.min(axis=0) * rate / 2, 1e-14 * powers, powers)
    with np.errstate(invalid="ignore"):
        return np.asarray(10 * np.log10(powers / noise))


def _held_out_windows(digest: Digest, conditions: int) -> tuple[Transformed, int] | None:
    """The condition's held-out windows laid end to end, and their number."""
    windows = digest.windows[digest.held_out]
    if not len(windows):
        return None
    windows = windows[evenly(len(windows), max(_MOST_WINDOWS // conditions, 4))]
    order = digest.halves[0].order
    joined = np.concatenate([np.zeros((windows.shape[1], order)), *windows], axis=1)
    return transform(joined, order), len(windows)


def _separation(
    bank: FilterBank, variances: Floats, held_out: Sequence[tuple[Transformed, int] | None]
) -> tuple[float, float, Floats]:
    """Accuracy, margin and confusion of the classifier whose residual filters are `bank`."""
    conditions = len(variances)
    if conditions == 1:
        return 1.0, 0.0, np.ones((1, 1))
    confusion, margins = np.zeros((conditions, conditions)), []
    for own, windows in enumerate(held_out):
        if windows is not None:
            block, count = windows
            residual = bank.apply(block).reshape(conditions, count, -1)[:, :, bank.order :]
            rows = np.full(count, float(residual.shape[2]))
            sigma = np.sqrt(np.maximum(variances, np.finfo(np.float32).tiny))
            scores = log_posterior((residual**2).sum(axis=2).T, rows, sigma, np.ones(conditions))
            confusion[own] = np.bincount(scores.argmax(axis=1), minlength=conditions) / count
            margins.extend((scores[:, own] - np.delete(scores, own, axis=1).max(axis=1)) / rows)
    if not margins:
        return 0.0, 0.0, confusion
    accuracy = np.trace(confusion) / np.count_nonzero(confusion.any(axis=1))
    return float(accuracy), float(np.median(margins)), confusion
