"""Which of some thousand terms the loads have use for, from a sample of the offline rows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from ....numerics.threads import in_parallel, product
from ....signals.arrays import Floats
from ...offline.recording import Recording
from ..basis import Lags, is_many
from ..regressors import Regressors
from ..signals import Carriers, term_signals
from ..terms import Carrier, Term
from .candidates import as_inputs, carried_by, propose_terms
from .greedy import LEAST_ERROR, Greedy, explained
from .regression import condition_weights

_MOST_ROWS = 20_000
_MOST_ROWS_OF_MANY_INPUTS = 9_000
_MOST_FOR_QUANTILES = 30_000
_LAG_SECONDS = (-0.005, 0.0, 0.008)
_RIDGE = 1e-4
_PENALTY = 1e-3
_TERMS_FOR_ONE_LOAD = 40
_TERMS_A_FURTHER_LOAD = 8
_MOST_TERMS = 96
_ROUNDS = 4
_USUAL_KURTOSIS = 10
_RARITY = 0.5
_SHORTLIST = 200


@dataclass(frozen=True, eq=False)
class Screening:
    """level_misses: (recordings, loads), each one's mean error under a fit to the swings alone.

    rarities: (terms,), from 1 up. A term that few samples carry gains by chance more easily, and
    does more harm where a run drives it further, so it has to gain more.
    """

    terms: tuple[Term, ...]
    rarities: Floats
    level_misses: Floats


def screen(
    recordings: Sequence[Recording], carriers: Carriers, lags: Lags, target_rms: Floats, rate: float
) -> Screening:
    """Each recording's means are left out, so that a wrong zero can choose no term."""
    samples = sum(each.inputs.shape[1] for each in recordings)
    carried = list(in_parallel(lambda each: carried_by(each, carriers), recordings))
    thinned = np.s_[:, :: -(-samples // _MOST_FOR_QUANTILES)]
    some = {
        carrier: np.hstack([each[carrier][thinned] for each in carried]) for carrier in carried[0]
    }
    terms = propose_terms(some, carriers.rate_rms, samples)

    many = is_many(len(carriers.input_rms))
    step = -(-samples // (_MOST_ROWS_OF_MANY_INPUTS if many else _MOST_ROWS))
    linear = Regressors(carriers, lags, (), ())
    shifts = np.round(np.multiply(_LAG_SECONDS, max(rate, 1 / min(map(abs, _LAG_SECONDS[::2])))))
    base, loads, offered, means = _sample(
        recordings, carried, linear, terms, shifts.astype(int), step
    )
    loads /= target_rms[:, None].astype(loads.dtype)
    means[:, len(base) : len(base) + len(loads)] /= target_rms

    # A condition with large errors would drown the others.
    counts = [-(-each.inputs.shape[1] // step) for each in recordings]
    conditions = np.repeat([each.condition for each in recordings], counts)
    gram = base @ base.T + _PENALTY * base.shape[1] * np.eye(len(base))
    squares = (loads - np.linalg.solve(gram, base @ loads.T).T.astype(np.float32) @ base) ** 2
    errors = [squares[:, conditions == q].mean(axis=1) for q in range(conditions.max() + 1)]
    shares = condition_weights(np.array(errors)) / np.bincount(conditions)
    for rows in (base, loads, offered):
        rows *= np.sqrt(shares[conditions]).astype(np.float32)
    sizes = np.sqrt(np.maximum(np.einsum("ct,ct->c", offered, offered), LEAST_ERROR))
    offered /= sizes[:, None]
    means[:, len(base) + len(loads) :] /= sizes
    powers = np.square(offered[1 :: len(shifts)])
    kurtoses = np.einsum("tr,tr->t", powers, powers) * powers.shape[1]
    # A manoeuvre is rare too, but it is there on purpose, and shows in an input's slow part.
    slow = np.minimum(some["slow"].var(axis=1) / np.maximum(some["level"].var(axis=1), 1e-12), 1)
    shocks = np.array([1 - max(slow[each.input] for each in term) for term in terms])
    rarities = np.maximum(kurtoses / _USUAL_KURTOSIS, 1) ** (_RARITY * shocks)

    most = min(_TERMS_FOR_ONE_LOAD + _TERMS_A_FURTHER_LOAD * (len(loads) - 1), _MOST_TERMS)
    chosen = _chosen(base, loads, offered.reshape(len(terms), len(shifts), -1), rarities, most)
    columns = (np.array(chosen, int)[:, None] * len(shifts) + np.arange(len(shifts))).ravel()
    rows = np.vstack([base, offered[columns]])
    penalties = np.r_[np.full(len(base), _RIDGE), np.full(len(columns), 10 * _PENALTY)]
    gram = rows @ rows.T + np.diag(penalties)
    of_base, of_loads, of_terms = np.split(means, [len(base), len(base) + len(loads)], axis=1)
    levels = np.hstack([of_base, of_terms[:, columns]])
    misses = of_loads - levels @ np.linalg.solve(gram, rows @ loads.T)
    return Screening(tuple(terms[each] for each in chosen), rarities[chosen], misses * target_rms)


def _sample(
    recordings: Sequence[Recording],
    carried: Sequence[dict[Carrier, Floats]],
    linear: Regressors,
    terms: Sequence[Term],
    shifts: Floats,
    step: int,
) -> tuple[Floats, Floats, Floats, Floats]:
    """The linear columns, the loads and each term at each shift, as (columns, rows) less each
    recording's means; then those means, (recordings, columns of all three).
    """
    borders = np.cumsum([0] + [-(-each.inputs.shape[1] // step) for each in recordings])
    splits = np.cumsum([linear.ends[-1], len(recordings[0].targets), len(terms) * len(shifts)])
    table = np.empty((splits[-1], borders[-1]), np.float32)

    def fill(index: int) -> Floats:
        recording, own = recordings[index], table[:, borders[index] : borders[index + 1]]
        samples = recording.inputs.shape[1]
        rows = linear.rows(as_inputs(recording), (0, samples), 0, samples)
        rows.fill(own[: splits[0]], slice(None, None, step))
        own[: splits[0]] /= linear.gains[:, None].astype(np.float32)
        own[splits[0] : splits[1]] = recording.targets[:, ::step]
        for place, shift in enumerate(shifts):
            at = np.clip(np.arange(0, samples, step) - shift, 0, samples - 1)
            taken = {carrier: values.take(at, 1) for carrier, values in carried[index].items()}
            own[splits[1] + place :: len(shifts)] = term_signals(taken, terms)
        means = own.mean(axis=1)
        own -= means[:, None]
        return np.asarray(means)

    means = np.array(list(in_parallel(fill, range(len(recordings)))), np.float64)
    base, loads, offered = np.split(table, splits[:-1])
    return base, loads, offered, means


def _orthonormal(rows: Floats, whole: Floats, ridge: float) -> Floats:
    """rows: what is left of `whole`. Projecting on the result is a ridge regression on them."""
    gram = product(rows, whole.T).astype(np.float64)
    gram += max(ridge, 3e-7 * gram.trace()) * np.eye(len(gram))
    inverse = solve_triangular(cholesky(gram, lower=True), np.eye(len(gram)), lower=True)
    return product(inverse.astype(np.float32), rows)


def _chosen(base: Floats, loads: Floats, offered: Floats, rarities: Floats, most: int) -> list[int]:
    """The terms that take most off the loads' errors, all loads counting alike.

    Only a shortlist is tried against each other, and each round draws up a new one.
    offered: (terms, shifts, rows).
    """
    flat, identity = offered.reshape(-1, offered.shape[2]), np.eye(offered.shape[1])
    basis, chosen = _orthonormal(base, base, _RIDGE), list[int]()
    known = product(flat, basis.T)
    own = np.einsum("tar,tbr->tab", offered, offered).astype(np.float64)
    for round_ in range(1, _ROUNDS + 1):
        of_loads = loads @ basis.T
        by_term = known.reshape(*offered.shape[:2], -1)
        cross = (product(flat, loads.T) - known @ of_loads.T).reshape(*offered.shape[:2], -1)
        errors = np.maximum((loads**2).sum(axis=1) - (of_loads**2).sum(axis=1), LEAST_ERROR)
        left = own - by_term @ by_term.transpose(0, 2, 1) + _PENALTY * identity
        gains = explained(left, cross) / errors / rarities[:, None]
        gains[chosen] = 0
        # Each load's best, so that a load which is unlike the others has its share of the list.
        ranks = np.argsort(np.argsort(-gains, axis=0), axis=0).min(axis=1)
        short = np.lexsort((-gains.sum(axis=1), ranks))[:_SHORTLIST]
        rows = np.vstack([*offered[short], loads])
        seen = np.vstack([*by_term[short], of_loads])
        sets = np.arange(len(rows) - len(loads)).reshape(len(short), -1)
        greedy = Greedy(
            rows @ rows.T - seen @ seen.T, [sets], np.arange(sets.size, len(rows)), _PENALTY
        )
        for _ in range(min(most * round_ // _ROUNDS - len(chosen), len(short))):
            worth = greedy.gains().sum(axis=1) / rarities[short]
            if worth.max() > 0:
                greedy.take(int(worth.argmax()))
        new = [each for each in short[greedy.taken].tolist() if each not in chosen]
        chosen += new
        if round_ == _ROUNDS or not new:
            break
        rows = np.vstack([*offered[new]])
        more = _orthonormal(rows - np.vstack([*by_term[new]]) @ basis, rows, _PENALTY)
        basis, known = np.vstack([basis, more]), np.hstack([known, product(flat, more.T)])
    return chosen
