"""One pass over a run for what its levels depend on: its activity and its standstills."""

from dataclasses import dataclass

import numpy as np

from ...numerics.inputs import Inputs
from ...signals.arrays import Floats

_WINDOW_SECONDS = 0.5
_STEP_SECONDS = 0.006
_LEAST_STEPS = 8
_WINDOWS_AT_ONCE = 64
_QUIET = 0.06
"""Of the offline RMS. A smooth road can pass for a standstill, and that does no harm."""
_QUIET_INPUTS = 0.75
_LEAST_QUIET_WINDOWS = 2


@dataclass(frozen=True, eq=False)
class Profile:
    """means, spreads: (windows, channels), of the readings in each half second without a gap.

    activity: (channels,), the mean magnitude of the change from one step to the next.
    """

    means: Floats
    spreads: Floats
    activity: Floats

    @classmethod
    def of(cls, inputs: Inputs, rate: float) -> "Profile":
        step = max(round(_STEP_SECONDS * rate), 1)
        steps = max(round(_WINDOW_SECONDS * rate / step), _LEAST_STEPS)
        steps = min(steps, -(-inputs.samples // step))
        size = steps * step

        def windows(start: int, stop: int) -> Floats:
            block = np.array([row[start:stop:step] for row in inputs.channels], np.float64)
            whole = block[:, : block.shape[1] // steps * steps].reshape(len(block), -1, steps)
            changes = np.abs(np.diff(whole)).sum(axis=2) / max(steps - 1, 1)
            return np.array([whole.mean(axis=2), whole.std(axis=2), changes]).swapaxes(1, 2)

        with np.errstate(invalid="ignore"):
            table = np.concatenate(list(inputs.scan(windows, size * _WINDOWS_AT_ONCE)), axis=1)
        means, spreads, changes = table[:, np.isfinite(table).all(axis=(0, 2))]
        return cls(means, spreads, changes.sum(axis=0) / max(len(changes), 1))

    @property
    def spread(self) -> Floats:
        """(channels,): the standard deviation over the run."""
        if not len(self.means):
            return np.zeros(len(self.activity))
        return np.asarray(np.sqrt((self.spreads**2).mean(axis=0) + self.means.var(axis=0)))

    def unrest(self, rms: Floats) -> Floats:
        """(windows,): how far the first channels swing, in their `rms`, a noisy few aside."""
        ratios = self.spreads[:, : len(rms)] / rms
        return np.asarray(np.quantile(ratios, _QUIET_INPUTS, axis=1, method="higher"))

    def standstill(self, rms: Floats) -> Floats | None:
        """(channels,): the readings while the vehicle stands, if it does."""
        quiet = self.means[self.unrest(rms) < _QUIET]
        if len(quiet) < max(min(_LEAST_QUIET_WINDOWS, len(self.means)), 1):
            return None
        return np.asarray(np.median(quiet, axis=0))
