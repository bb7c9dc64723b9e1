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
    """

    levels: Floats
    shares: Floats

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
        return cls(*table)

    def excess(self, inputs: Inputs) -> Floats:
        """(inputs,): the standard deviation of the noise that is new; 0 where it is as it was."""
        starts = evenly(inputs.samples // FRAME, _MOST_FRAMES) * FRAME
        blocks = [inputs.block(start, start + FRAME) for start in starts.tolist()]
        excess = np.zeros(len(self.levels))
        for index, (level, share) in enumerate(zip(self.levels, self.shares, strict=True)):
            noise = noise_in(np.array([block[index] for block in blocks]).reshape(-1, FRAME))
            louder = noise and noise.is_flat and noise.level > _FAR_NOISIER * level
            if noise and louder and noise.share > min(_LARGER_SHARE * share, 0.5):
                excess[index] = np.sqrt(noise.level**2 - level**2)
        return excess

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
