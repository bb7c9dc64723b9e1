"""What the inputs most likely did before a stretch began and after it ended.

The filters reach past a run's ends and into its gaps. Zeros there would be a step, and a mirror
a kink, and either gives a false load cycle. A prediction gives the most likely load instead.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...signals.arrays import Floats

_ORDER = 16
_MOST_ROWS = 10_000
_ROWS_A_WEIGHT = 10
_RIDGE = 1e-5
_HORIZON = 128
"""Samples over which a prediction gives way to the recent mean."""
_HEADROOM = 1.25


@dataclass(frozen=True, eq=False)
class Ends:
    """forward, backward: (inputs, order × inputs), a vector autoregression each way in time.

    Each gives the next sample from the `order` nearest, the farthest first.
    """

    forward: Floats
    backward: Floats

    @classmethod
    def of(cls, recordings: Sequence[Floats]) -> "Ends":
        """recordings: each (inputs, samples), with every input at about unit power."""
        inputs, samples = len(recordings[0]), sum(each.shape[1] for each in recordings)
        longest = max(each.shape[1] for each in recordings)
        order = max(min(_ORDER, samples // (_ROWS_A_WEIGHT * inputs), longest - 1), 1)
        step = -(-samples // _MOST_ROWS)
        gram = np.zeros(2 * [(order + 1) * inputs])
        for each in recordings:
            if each.shape[1] > order:
                swings = each - each.mean(axis=1, keepdims=True)
                windows = sliding_window_view(swings, order + 1, axis=1)[:, ::step]
                rows = windows.transpose(1, 2, 0).reshape(-1, len(gram))
                # A smooth road counts like a rough one.
                rows = rows / np.sqrt((rows**2).mean(axis=1, keepdims=True) + 0.01)
                gram += rows.T @ rows
        gram += max(_RIDGE * gram.diagonal().mean(), 1e-12) * np.eye(len(gram))
        turned = np.arange(len(gram)).reshape(-1, inputs)[::-1].ravel()
        forward, backward = (
            np.linalg.solve(each[:-inputs, :-inputs], each[:-inputs, -inputs:]).T
            for each in (gram, gram[np.ix_(turned, turned)])
        )
        return cls(forward, backward)

    def after(self, last: Floats, samples: int) -> Floats:
        """(inputs, samples) that follow a stretch's `last` ones."""
        return _continued(self.forward, last, samples)

    def before(self, first: Floats, samples: int) -> Floats:
        """(inputs, samples) that lead up to a stretch's `first` ones."""
        return _continued(self.backward, first[:, ::-1], samples)[:, ::-1]


def _continued(weights: Floats, known: Floats, samples: int) -> Floats:
    order, steps = weights.shape[1] // len(weights), min(samples, _HORIZON)
    mean = known.mean(axis=1, dtype=np.float64)
    swings = known.T - mean
    reach = _HEADROOM * np.abs(swings).max(axis=0)
    path = np.zeros((order + samples, len(mean)))
    path[:order] = swings[np.maximum(np.arange(-order, 0) + len(swings), 0)]
    for step in range(steps):
        ahead = weights @ path[step : step + order].ravel()
        # An autoregression that is not quite stable stays within what the stretch has shown.
        path[order + step] = np.minimum(np.maximum(ahead, -reach), reach)
    path[order : order + steps] *= 1 - (np.arange(steps)[:, None] / _HORIZON) ** 3
    return np.asarray((path[order:] + mean).T)
