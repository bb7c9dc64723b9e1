"""What a band says of a load's errors, as held-out data bore it out."""

from dataclasses import dataclass

import numpy as np

from ...signals.arrays import Floats

_BAND_IN_DEVIATIONS = 1.645


@dataclass(frozen=True, eq=False)
class Calibration:
    """All are (targets,).

    rms_share: the RMS error about its mean, over the RMS of the band's half width.
    level_width: the part of that half width that stands for the error of the mean.
    level_error: the usual size of that error. Both are in the load's unit.
    """

    rms_share: Floats
    level_width: Floats
    level_error: Floats

    @classmethod
    def normal(cls, targets: int) -> "Calibration":
        """Of a 90 % band around normal errors, where no more is known."""
        return cls(np.full(targets, 1 / _BAND_IN_DEVIATIONS), np.zeros(targets), np.zeros(targets))

    def widened(self, widening: Floats, level_doubt: Floats) -> "Calibration":
        """Of the band times `widening`, with `level_doubt` added to it in quadrature."""
        return Calibration(
            self.rms_share,
            np.hypot(widening * self.level_width, level_doubt),
            np.hypot(self.level_error, level_doubt / _BAND_IN_DEVIATIONS),
        )
