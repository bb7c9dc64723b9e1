"""All inputs as evidence at once: a vector autoregression (VAR) per condition."""

from dataclasses import dataclass

import numpy as np

from ..signals.arrays import Floats
from .sums import LaggedSums

ORDER = 12

# Share of each channel's variance that is taken as noise, so that noise-free or duplicated
# channels keep a finite likelihood. Being relative, it leaves the fit free of units.
_NOISE_SHARE = 1e-7


@dataclass(frozen=True, eq=False)
class Autoregression:
    """whitening: (channels, channels, order + 1), taps for a `FilterBank`.

    On the condition's own data they give white, uncorrelated innovations e of unit variance.
    A sample's log-likelihood is `log_gain` − ½‖e‖², up to a constant.
    """

    whitening: Floats
    log_gain: float


def fit_autoregression(sums: LaggedSums, variances: Floats) -> Autoregression:
    """sums: of the inputs alone, at the VAR's order.

    variances: (channels,), each input's variance over all conditions, above zero.
    """
    return autoregression_of(sums.gram(), sums.rows, variances)


def autoregression_of(gram: Floats, count: int, variances: Floats) -> Autoregression:
    """gram: as `LaggedSums.gram` gives it, of `count` rows."""
    channels, taps = gram.shape[:2]
    scale = np.tile(np.sqrt(variances), taps)
    # Oldest lag first: the last rows of the inverse Cholesky factor then whiten the present.
    gram = gram[:, ::-1, :, ::-1].transpose(1, 0, 3, 2).reshape(len(scale), len(scale))
    covariance = gram / count / np.outer(scale, scale) + _NOISE_SHARE * np.eye(len(scale))
    rows = np.linalg.inv(np.linalg.cholesky(covariance))[-channels:] / scale
    # The residual of a fit is smaller than that of new data, by the parameters that it used.
    used = min(channels * (taps - 1) / count, 0.5)
    rows *= np.sqrt((1 - used) / (1 + used))
    whitening = rows.reshape(channels, taps, channels).transpose(0, 2, 1)[:, :, ::-1]
    return Autoregression(whitening, float(np.log(np.diag(whitening[:, :, 0])).sum()))
