"""Of too many inputs, taking those that help on held-out data.

Short linear models are fitted on the first halves of the runs and judged on the second, and the
other way round. The input that lowers the held-out error most is taken, then the next.
"""

from collections.abc import Sequence

import numpy as np

from ...numerics.sums import total
from ...signals.arrays import Floats
from .digest import Digest

# The lags that stand for a filter. A load is taken a little late, so that the inputs lead it.
_LAGS = (0, 1, 2, 3, 5, 8, 12)
_LEAD = 3
_RIDGE = 1e-6
# The least fall in the loads' mean log squared error, for which one more input is worth having.
_LEAST_GAIN = 0.005


def helpful_inputs(digests: Sequence[Digest], inputs: int, most: int) -> list[int]:
    """Indices of at most `most` of the first `inputs` channels; the others are the targets."""
    halves, taps = _halves(digests, inputs)
    # Either half is fitted on, with the other one held out.
    pairs = [(halves[0], halves[1].copy()), (halves[1], halves[0].copy())]
    loads, chosen = slice(inputs * taps, None), list[int]()
    while len(chosen) < min(most, inputs):
        errors = sum(np.diag(held_out)[loads] for _, held_out in pairs)
        left = errors + sum(_changes(*pair, inputs, taps) for pair in pairs)
        gains = np.log(np.maximum(errors, 1e-12) / np.maximum(left, 1e-12)).mean(axis=1)
        gains[chosen] = -np.inf
        if chosen and gains.max() < _LEAST_GAIN:
            break
        chosen.append(best := int(gains.argmax()))
        for fitted, held_out in pairs:
            _take_out(fitted, held_out, slice(best * taps, (best + 1) * taps))
    return sorted(chosen)


def _halves(digests: Sequence[Digest], inputs: int) -> tuple[list[Floats], int]:
    """Each half's products of the inputs' lags and of the targets, scaled to unit power."""
    order = min(digests[0].halves[0].order, _LAGS[-1])
    lags, channels = [lag for lag in _LAGS if lag <= order], len(digests[0].extremes[0])
    columns = [c * (order + 1) + lag for c in range(inputs) for lag in lags]
    columns += [c * (order + 1) + min(_LEAD, order // 4) for c in range(inputs, channels)]
    halves = []
    for half in 0, 1:
        gram = total([digest.halves[half].lowered(order) for digest in digests]).gram()
        halves.append(gram.reshape(channels * (order + 1), -1)[np.ix_(columns, columns)])
    scale = np.sqrt(np.maximum(np.diag(halves[0]) + np.diag(halves[1]), np.finfo(float).tiny))
    return [half / scale / scale[:, None] for half in halves], len(lags)


def _changes(fitted: Floats, held_out: Floats, inputs: int, taps: int) -> Floats:
    """(inputs, targets): what each input alone would add to the held-out squared errors."""
    size, each = inputs * taps, np.arange(inputs)
    (own, right), (other, cross) = (
        (
            gram[:size, :size].reshape(inputs, taps, inputs, taps)[each, :, each],
            gram[:size, size:].reshape(inputs, taps, -1),
        )
        for gram in (fitted, held_out)
    )
    weights = np.linalg.solve(own + _RIDGE * np.eye(taps), right)
    return np.asarray((weights * (other @ weights - 2 * cross)).sum(axis=1))


def _take_out(fitted: Floats, held_out: Floats, taken: slice) -> None:
    """Replace every column by what the taken ones, as fitted, leave of it."""
    own = fitted[taken, taken]
    weights = np.linalg.solve(own + _RIDGE * np.eye(len(own)), fitted[taken])
    for gram in fitted, held_out:
        change = weights.T @ (gram[taken, taken] @ weights / 2 - gram[taken])
        gram += change
        gram += change.T
