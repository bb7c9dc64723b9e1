"""What a verdict knows of the offline runs."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from ...signals.arrays import Floats
from ...signals.findings import Finding
from ..adaptation.noticing.witnesses import Witnesses
from ..offline.calibration import Calibration
from ..offline.digest import Digest
from ..offline.plan import Plan
from .monitor import Monitor
from .noise import OfflineNoise
from .sight import Unseen


@dataclass(frozen=True, eq=False)
class Reference:
    """doubts: the fit's findings that put every estimate in doubt.

    static: (targets,).
    load_rms, held_out_fit: (conditions, targets); the FIT is NaN where nothing was held out.
    linear_taps: gives the estimator's, which only a finding on one input calls for.
    """

    plan: Plan
    conditions: tuple[str, ...]
    offline: Sequence[Digest]
    doubts: tuple[Finding, ...]
    static: Floats
    load_rms: Floats
    held_out_fit: Floats
    unseen: Mapping[str, Unseen]
    calibration: Calibration
    linear_taps: Callable[[], Floats]
    witnesses: Witnesses | None

    @cached_property
    def monitor(self) -> Monitor:
        return Monitor.of(self.plan, self.offline)

    @cached_property
    def noise(self) -> OfflineNoise:
        return OfflineNoise.of(self.offline, len(self.plan.inputs))

    @cached_property
    def noise_gains(self) -> Floats:
        """(targets, inputs): the RMS that white noise of 1 in an input gives a load."""
        return np.asarray(np.sqrt(np.square(self.linear_taps()).sum(axis=3).mean(axis=0)))

    @cached_property
    def dependence(self) -> Floats:
        """(targets, inputs): the RMS that comes by way of an input, as a share of the load's.

        Each is taken in the offline condition in which it is largest.
        """
        taps, inputs = self.linear_taps().astype(np.float32), len(self.plan.inputs)
        size = fft.next_fast_len(max(taps.shape[3], self.offline[0].windows.shape[2]), real=True)
        parts = np.zeros(taps.shape[:3])
        for part, of_condition, digest in zip(parts, taps, self.offline, strict=True):
            power = np.ones((inputs, size // 2 + 1))
            if len(digest.windows):
                tapered = digest.windows[:, :inputs] * np.hanning(digest.windows.shape[2])
                power = np.square(np.abs(fft.rfft(tapered, size))).mean(axis=0)
            power *= digest.variances[:inputs, None] / np.maximum(power.sum(1)[:, None], 1e-300)
            part[:] = (np.square(np.abs(fft.rfft(of_condition, size))) * power).sum(axis=2)
        return np.asarray(np.sqrt(parts.max(axis=0)) / self.load_rms.max(axis=0)[:, None])
