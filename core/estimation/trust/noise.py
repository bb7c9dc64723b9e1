"""Naming an input that is far noisier than it was in the offline runs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...numerics.inputs import Inputs
from ...signals.arrays import Floats
from ...signals.checks.noise import FRAME, noise_in
from ...signals.findings import Finding
from ...wording import number
from ..offline.digest import Digest, evenly
from ..offline.plan import Plan
from .faults import Fault

NOISY = "noisy"

# A sensor's own noise is the same on every road, so three times as much is no chance.
_FAR_NOISIER = 3.0
# A rougher road raises the top of the spectrum too, but not its share of the signal.
_LARGER_SHARE = 2.0
_MOST_FRAMES = 48


@dataclass(frozen=True, eq=False)
class OfflineNoise:
    """(inputs,): each one's noise in the loudest offline condition, NaN where it is not known.

    levels: as a standard deviation. shares: of the input's own, in that same condition.
    variances: (conditions, inputs).
    """

    levels: Floats
    shares: Floats
    variances: Floats

    @classmethod
    def of(cls, offline: Sequence[Digest], inputs: int) -> "OfflineNoise":
        table = np.full((2, inputs), np.nan)
        for digest in offline:
            size = digest.windows.shape[2] // FRAME * FRAME
            for index in range(inputs if size else 0):
                frames = digest.windows[:, index, :size].reshape(-1, FRAME)
                noise = noise_in(frames[evenly(len(frames), _MOST_FRAMES)])
                if noise and not noise.level <= table[0, index]:
                    table[:, index] = noise.level, noise.share
        return cls(table[0], table[1], np.array([each.variances[:inputs] for each in offline]))

    def excess(self, inputs: Inputs, suspect: Fault | None) -> tuple[Floats, bool]:
        """(inputs,): the standard deviation of the noise that is new, 0 where it is as it was.

        And whether such noise has been taken for the suspected fault.
        """
        excess, starts = np.zeros(len(self.levels)), evenly(inputs.samples // FRAME, _MOST_FRAMES)
        if not len(starts):
            return excess, False
        frames = np.stack([inputs.block(i * FRAME, (i + 1) * FRAME) for i in starts.tolist()], 1)
        larger = np.zeros(len(excess), bool)
        for index, (level, share) in enumerate(zip(self.levels, self.shares, strict=True)):
            noise = noise_in(frames[index])
            if noise and noise.is_flat and noise.level > _FAR_NOISIER * level:
                excess[index] = np.sqrt(noise.level**2 - level**2)
                larger[index] = noise.share > min(_LARGER_SHARE * share, 0.5)
        if suspect and self._explains(suspect, excess, frames.var(axis=(1, 2))):
            larger[list(suspect.channels)] = True
            return excess * larger, True
        return excess * larger, False

    def _explains(self, suspect: Fault, excess: Floats, variances: Floats) -> bool:
        """Noise and a wrong scale both make a sensor harder to predict. The one whose undoing
        leaves the inputs in the proportions of an offline condition is the cause."""
        channels = list(suspect.channels)
        if suspect.kind != "scaled" or not excess[channels].any():
            return False
        rescaled, cleaned = variances.copy(), variances.copy()
        rescaled[channels] /= suspect.factor**2
        cleaned[channels] = np.maximum(variances - excess**2, self.levels**2)[channels]
        logs = np.log(np.array([rescaled, cleaned])[:, None] + 1e-300)
        as_scale, as_noise = (logs - np.log(self.variances + 1e-300)).var(axis=2).min(axis=1)
        return bool(as_noise < as_scale)

    def findings(self, excess: Floats, plan: Plan) -> list[Finding]:
        findings = []
        for name, new, level in zip(plan.inputs, excess, self.levels, strict=True):
            if new:
                now, then = (number(v, plan.units[name], 2) for v in (np.hypot(new, level), level))
                message = (
                    f'"{name}" has {now} of noise, where it had {then} in the offline runs; '
                    "check its sensor and cable."
                )
                findings.append(Finding(NOISY, message, "warning", name))
        return findings
