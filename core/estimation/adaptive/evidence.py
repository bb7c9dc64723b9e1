"""Which condition a window resembles, and how the models are blended over time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.special import softmax

from ...numerics.autoregression import ORDER, fit_autoregression
from ...numerics.filter_bank import SPAN, frames_of
from ...numerics.inputs import Inputs
from ...numerics.sums import lagged_sums, total
from ...progress import Progress, silent
from ...signals.arrays import Floats, allocate, spans
from ..offline.recording import Recording, Setup
from .basis import is_many, precision

_TEMPER = 20.0
_LEVEL_SPREAD = 0.25
_LEAST_SECONDS = 1.0
_CROSSFADE_SECONDS = 0.25
_ROWS_A_PARAMETER = 5
_LAGGED_ROWS = 256
_FILTERED_AT_ONCE = 32
_LEAST_RATE = 128
_MOST_STRIDE = 3
_LEAST_ROWS = 100
_MANY_INPUTS_STEP = 4


@dataclass(frozen=True, eq=False)
class Evidence:
    """whitening: (conditions, innovations, inputs, taps); log_gains, priors: (conditions,).

    The likelihood leaves the noise level free, so that a rougher road of the same kind is still
    of that kind. It counts as `temper` independent samples, for no model is exactly right.
    The level itself has a small say, by a Cauchy prior on its log, for conditions of one kind.
    low_pass, stride: the inputs pass these taps first, and the whitening's lags lie `stride` apart.
    least: a window shorter than this many samples is judged together with those before it.
    crossfade: the samples over which one window's blend gives way to the next.
    step: every how many samples an innovation is taken, if the window divides by it.
    """

    whitening: Floats
    log_gains: Floats
    priors: Floats
    low_pass: Floats
    stride: int
    temper: float
    least: int
    crossfade: int
    step: int

    @property
    def order(self) -> int:
        """How many samples an innovation looks back."""
        return (int(self.whitening.shape[3]) - 1) * self.stride + len(self.low_pass) - 1

    def with_even_priors(self) -> "Evidence":
        """Priors say what will be driven online. They have no say in what fits the offline runs."""
        return replace(self, priors=np.ones(len(self.priors)))

    def pooled(self, window: int) -> int:
        """How many windows are judged together."""
        return max(round(self.least / window), 1)

    def posterior(self, inputs: Inputs, window: int, progress: Progress = silent) -> Floats:
        """(windows, conditions). A window without a sound sample has the priors."""
        if len(self.priors) == 1:
            table = allocate((-(-inputs.samples // window), 1))
            table[:] = 1
            return table
        table, pooled = self.window_sums(inputs, window, progress), self.pooled(window)
        # A few samples left at the end are too little to go by, so they get one more window.
        if len(table) > pooled and 0 < inputs.samples % window < self.least / 2:
            table[-1] += table[-1 - pooled]
        # From the end, so that the sums of earlier windows are still there when they are needed.
        for start, stop in reversed(list(spans(len(table), SPAN))):
            totals = np.cumsum(table[max(start - pooled + 1, 0) : stop], axis=0)
            totals[pooled:] = totals[pooled:] - totals[:-pooled]
            table[start:stop, :-1] = self.bayes(totals[start - stop :])
        return table[:, :-1]

    def window_sums(self, inputs: Inputs, window: int, progress: Progress = silent) -> Floats:
        """(windows, conditions + 1): the innovations' energies, then the count of sound samples."""
        conditions = len(self.priors)
        table = allocate((-(-inputs.samples // window), conditions + 1))
        step, dtype = math.gcd(self.step, window), self.whitening.dtype

        def energies(start: int, stop: int) -> tuple[int, Floats]:
            valid = inputs.valid(start, stop, self.order)[::step]
            rows = np.ones((conditions + 1, len(valid)))
            self._energies(inputs.block(start - self.order, stop, dtype), step, rows[:-1])
            rows *= step * valid
            borders = np.maximum(np.arange(start // window * window, stop, window) - start, 0)
            return start // window, np.add.reduceat(rows, borders // step, axis=1).T

        for first, sums in inputs.scan(energies, SPAN, progress, step="Recognising conditions"):
            table[first : first + len(sums)] += sums
        return table

    def fading(self, window: int, start: int, stop: int) -> tuple[NDArray[np.intp], Floats]:
        """For each sample a window, and that window's share of it. The one before has the rest."""
        fade = min(self.crossfade, window)
        past_border = np.arange(start, stop) + (fade + 1) / 2
        later = np.floor(past_border / window)
        share = np.minimum((past_border - later * window) / fade, 1)
        return later.astype(np.intp), share * share * (3 - 2 * share)

    def blend(self, posterior: Floats, window: int, start: int, stop: int) -> Floats:
        """(conditions, stop − start): each model's share of each sample."""
        later, share = self.fading(window, start, stop)
        windows = np.arange(later[0] - 1, later[-1] + 1)
        nearby = posterior[np.clip(windows, 0, len(posterior) - 1)].T
        lengths = np.bincount(later - later[0])
        shares: Floats = np.repeat(np.diff(nearby), lengths, axis=1)
        shares *= share
        shares += np.repeat(nearby[:, :-1], lengths, axis=1)
        return shares

    def _energies(self, block: Floats, step: int, out: Floats) -> None:
        """Fill out: (conditions, samples) with the squared norm of every `step`-th innovation.

        At this order a product with a few lagged rows at a time is faster than transforms.
        """
        taps = self.whitening[..., ::-1].reshape(-1, len(block) * self.whitening.shape[3])
        length = (self.whitening.shape[3] - 1) * self.stride + 1
        windows = sliding_window_view(_filtered(block, self.low_pass), length, axis=1)
        lagged = windows[:, ::step, :: self.stride].transpose(0, 2, 1)
        for start, stop in spans(out.shape[1], _LAGGED_ROWS):
            innovations = taps @ lagged[:, :, start:stop].reshape(-1, stop - start)
            innovations = innovations.reshape(len(out), -1, stop - start)
            np.einsum("qit,qit->qt", innovations, innovations, out=out[:, start:stop])

    def bayes(self, totals: Floats) -> Floats:
        """(windows, conditions), from `window_sums`."""
        innovations = self.whitening.shape[1]
        counts = totals[:, -1:]
        noise = np.maximum(totals[:, :-1] / np.maximum(counts * innovations, 1), 1e-12)
        level = np.log(noise) / 2
        shape = np.minimum(counts * innovations, self.temper) * (
            self.log_gains / innovations - level
        )
        strength = -np.log1p((level / _LEVEL_SPREAD) ** 2) * (counts > 0)
        with np.errstate(divide="ignore"):
            return np.asarray(softmax(np.log(self.priors) + shape + strength, axis=1))


def _low_pass(stride: int) -> Floats:
    """A windowed sinc that lets every `stride`-th sample stand for all."""
    lags = np.arange(-4 * stride, 4 * stride + 1) if stride > 1 else np.zeros(1)
    taps = np.sinc(0.8 * lags / stride) * np.hamming(len(lags))
    return np.asarray(taps / taps.sum())


def _filtered(block: Floats, taps: Floats) -> Floats:
    """(channels, samples − taps + 1). A product with a banded matrix beats a convolution."""
    samples, size = block.shape[1] - len(taps) + 1, _FILTERED_AT_ONCE + len(taps) - 1
    banded = np.zeros((size, _FILTERED_AT_ONCE), block.dtype)
    outputs = np.arange(_FILTERED_AT_ONCE)
    banded[outputs + np.arange(len(taps))[:, None], outputs] = taps[::-1, None]
    frames = frames_of(block, size, len(taps) - 1).reshape(-1, size)
    return np.asarray((frames @ banded).reshape(len(block), -1)[:, :samples])


def fit_evidence(recordings: Sequence[Recording], setup: Setup, input_rms: Floats) -> Evidence:
    """With an auxiliary channel, only what the other inputs and the past leave of it counts."""
    channels = list(range(len(input_rms)))
    if setup.auxiliary is not None:
        channels.append(channels.pop(setup.auxiliary))
    by_condition = [
        [each.inputs[channels] for each in recordings if each.condition == condition]
        for condition in range(len(setup.conditions))
    ]
    fewest = min(sum(piece.shape[1] for piece in pieces) for pieces in by_condition)
    shortest = min(max(piece.shape[1] for piece in pieces) for pieces in by_condition)
    # The top of the band is sensor noise, and changes with the logger's rate and filter.
    stride = max(min(int(setup.rate // _LEAST_RATE), _MOST_STRIDE, shortest // _LEAST_ROWS), 1)
    low_pass = _low_pass(stride)
    order = min(ORDER, setup.order, fewest // (stride * _ROWS_A_PARAMETER * len(channels)))

    def whitening_of(pieces: Sequence[Floats]) -> Floats:
        smooth = [
            _filtered(piece, low_pass)
            for piece in pieces
            if piece.shape[1] > order * stride + len(low_pass) - 1
        ]
        phases = [piece[:, phase::stride] for piece in smooth for phase in range(stride)]
        sums = [lagged_sums(Inputs.of(phase, np.zeros(len(channels))), order) for phase in phases]
        return fit_autoregression(total(sums), input_rms[channels] ** 2).whitening

    whitening = np.array([whitening_of(pieces) for pieces in by_condition])
    kept = slice(None) if setup.auxiliary is None else slice(-1, None)
    gains = np.diagonal(whitening[:, :, :, 0], axis1=1, axis2=2)[:, kept]
    return Evidence(
        whitening=whitening[:, kept][:, :, np.argsort(channels)].astype(precision(len(channels))),
        log_gains=np.log(gains).sum(axis=1),
        priors=np.asarray(setup.priors, float),
        low_pass=low_pass,
        stride=stride,
        temper=_TEMPER,
        least=max(round(_LEAST_SECONDS * setup.rate), 1),
        crossfade=max(round(_CROSSFADE_SECONDS * setup.rate), 1),
        # Low-passed innovations lose nothing when every other one is left out, and many inputs
        # give far more of them than the temper counts.
        step=(2 if stride > 2 else 1) * (_MANY_INPUTS_STEP if is_many(len(channels)) else 1),
    )
