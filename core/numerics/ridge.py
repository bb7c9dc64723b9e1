"""The paper's ridge regression, from lagged sums."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..signals.arrays import Floats

CONDITION_LIMIT = 1e6
"""The paper's C: the largest condition number that is left to ΦᵀΦ + ρI."""


@dataclass(frozen=True, eq=False)
class NormalEquations:
    """matrix: ΦᵀΦ; right: ΦᵀY, (parameters, outputs); energy: the diagonal of YᵀY."""

    matrix: Floats
    right: Floats
    energy: Floats

    @classmethod
    def of(cls, gram: Floats, inputs: Sequence[int], outputs: Sequence[int]) -> "NormalEquations":
        """From `LaggedSums.gram()`. Parameters run input by input, and within one by lag."""
        inputs, outputs = list(inputs), list(outputs)
        size = len(inputs) * gram.shape[1]
        rows = gram[inputs]
        return cls(
            rows[:, :, inputs].reshape(size, size),
            rows[:, :, outputs, 0].reshape(size, len(outputs)),
            gram[outputs, 0, outputs, 0],
        )

    @classmethod
    def primary(cls, gram: Floats, inputs: int) -> "NormalEquations":
        """From the first `inputs` channels to all that follow them, the targets."""
        return cls.of(gram, range(inputs), range(inputs, len(gram)))

    def solve(self, limit: float = CONDITION_LIMIT) -> Floats:
        """θ, (parameters, outputs), with the least ρ that keeps the condition number in `limit`."""
        if not self.matrix.any():
            return np.zeros_like(self.right)
        ridge = least_ridge(self.matrix, limit)
        return np.linalg.solve(self.matrix + ridge * np.eye(len(self.matrix)), self.right)

    def residual(self, parameters: Floats) -> Floats:
        """The RSS, (outputs,), that those parameters leave on these rows."""
        explained = (parameters * (2 * self.right - self.matrix @ parameters)).sum(axis=0)
        # A perfect fit leaves rounding noise of either sign.
        return np.asarray(np.maximum(self.energy - explained, 1e-14 * self.energy))


def least_ridge(matrix: Floats, limit: float) -> float:
    """The least ρ that keeps the condition number of `matrix` + ρI within `limit`."""
    eigenvalues = np.linalg.eigvalsh(matrix)
    return max(float(eigenvalues[-1] - limit * eigenvalues[0]) / (limit - 1), 0.0)
