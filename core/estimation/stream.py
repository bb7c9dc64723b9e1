"""Estimating while the samples arrive."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..errors import WheelforceError
from ..numerics.inputs import Inputs
from ..signals.arrays import Floats
from ..signals.band import limit_band_into, settling_samples
from .adaptation.adapted import Translation
from .estimate import Verdict
from .finishing import finished, hold_start
from .levels.levelling import Levelling
from .offline.plan import Plan
from .offline.recording import Estimator
from .trust.recent import Judge, Recent


@dataclass(frozen=True, eq=False)
class Output:
    """The samples that one call made due, from sample `start` of the stream on.

    values, low, high: target → (samples,), as in an `Estimate`.
    posterior: (samples, conditions), each sample's row being that of its window.
    """

    start: int
    values: Mapping[str, Floats]
    low: Mapping[str, Floats]
    high: Mapping[str, Floats]
    posterior: Floats

    @property
    def samples(self) -> int:
        return len(self.posterior)


class Stream:
    """Takes blocks of any size, and answers exactly `delay` samples late, in constant memory.

    With the same `offsets` the answers equal those of `Model.estimate`. A missing (NaN) sample is
    not bridged: the estimates that it reaches are NaN.
    """

    def __init__(
        self,
        plan: Plan,
        conditions: int,
        estimator: Estimator,
        offsets: Floats,
        tare: float,
        levelled: Callable[[Inputs], Levelling],
        window: int,
        static: Mapping[str, float],
        translation: Translation,
        judge: Judge,
    ) -> None:
        """Use `Model.stream`. offsets: (inputs,), NaN for those that `levelled` is to find.

        window: in samples.
        """
        if not 0 < tare < math.inf:
            raise WheelforceError(f"The time to tare over must be above 0 s, not {tare:g}.")
        self._plan = plan
        self._estimator, self._window, self._levelled = estimator, window, levelled
        self._static, self._offsets, self._translation = static, offsets, translation
        before, after = estimator.reach(self._window)
        settling = settling_samples(plan.preparation.band, plan.rate)
        self._before = before + -(-settling // self._window) * self._window
        self._after = after + settling
        self._tare = max(round(tare * plan.rate), 1) if np.isnan(offsets).any() else 0
        self._blind = estimator.blind_start(plan.order)
        # The first answer waits for the first estimated sample, whose value it holds.
        opening = (self._blind // window + 1) * window + self._after
        self.delay = max(opening, self._tare) - 1
        """In samples: after m samples have been pushed, m − delay have been answered."""
        self._scales = np.array([[plan.preparation.scale_of(name)] for name in plan.inputs])
        self._buffer: Floats = np.empty((len(plan.inputs), 0))
        self._bands = 1 if plan.method == "paper" else 3
        self._ready: Floats = np.empty((self._bands * len(plan.targets) + conditions, 0))
        self._received = self._estimated = self._answered = 0
        self._finished = False
        self._recent = Recent(plan, judge)

    @property
    def offsets(self) -> dict[str, float]:
        """Input → the reading that counts as zero; NaN until it is tared."""
        return dict(zip(self._plan.inputs, self._offsets.tolist(), strict=True))

    @property
    def verdict(self) -> Verdict:
        """Of the last 20 s that were pushed, as `Model.estimate` would judge them.

        It is made when it is asked for, and takes longer than those seconds' loads.
        """
        return self._recent.verdict(self.offsets)

    @property
    def judged(self) -> tuple[float, float]:
        """The seconds of the stream that `verdict` is of. Its times count from the first."""
        return self._recent.span

    def push(self, block: ArrayLike) -> Output:
        """block: (samples, inputs), in the order, units and rate of the model's inputs."""
        if self._finished:
            raise WheelforceError("This stream is finished; start a new one from the model.")
        samples = np.atleast_2d(np.asarray(block, dtype=np.float64))
        if samples.ndim != 2 or samples.shape[1] != len(self._buffer):
            raise WheelforceError(
                f"A block must be samples × {len(self._buffer)} inputs, not {samples.shape}."
            )
        self._buffer = np.concatenate([self._buffer, samples.T * self._scales], axis=1)
        self._received += len(samples)
        self._recent.add(samples)
        if self._received >= self._tare:
            self._estimate((self._received - self._after) // self._window * self._window)
        return self._answer(self._received - self.delay)

    def finish(self) -> Output:
        """The last `delay` samples."""
        self._finished = True
        self._estimate(self._received)
        return self._answer(self._received)

    def _estimate(self, stop: int) -> None:
        """Estimate up to `stop`, from the buffer, which begins on a window border."""
        if stop <= self._estimated:
            return
        if np.isnan(self._offsets).any():
            self._offsets = np.where(np.isnan(self._offsets), self._tared(), self._offsets)
        first = self._received - self._buffer.shape[1]
        inputs = self._translation.of_inputs(self._inputs())
        wanted = self._estimated - first, stop - first
        loads = self._estimator.estimate(inputs, self._window, within=wanted)
        bands = finished(self._plan, loads, inputs, self._static)
        posterior = np.repeat(loads.posterior.T, self._window, axis=1)[:, : inputs.samples]
        rows = np.vstack([*(row for band in bands for row in band.values()), posterior])
        self._ready = np.hstack([self._ready, rows[:, slice(*wanted)]])
        self._estimated = stop
        self._buffer = self._buffer[:, max(stop - self._before - first, 0) :]

    def _inputs(self) -> Inputs:
        band = self._plan.preparation.band
        if not any(band):
            return Inputs.of(self._buffer, self._offsets)
        limited = np.empty_like(self._buffer)
        for result, values in zip(limited, self._buffer, strict=True):
            limit_band_into(result, values, self._plan.rate, band)
        # Past a low edge no offset is left, but for the mean that the filter puts back.
        return Inputs.of(limited, Inputs.of(self._buffer).offsets if band[0] else self._offsets)

    def _tared(self) -> Floats:
        first = self._buffer[:, : self._tare]
        for name, offset, values in zip(self._plan.inputs, self._offsets, first, strict=True):
            if np.isnan(offset) and not np.isfinite(values).any():
                raise WheelforceError(
                    f'"{name}" has no valid sample to be tared by; '
                    "start when it is recorded, tare for longer, or give its offset."
                )
        zeros = self._levelled(Inputs.of(first)).inputs.offsets
        return np.linalg.solve(self._translation.mixing, zeros - self._translation.shift)

    def _answer(self, stop: int) -> Output:
        start, due = self._answered, max(stop - self._answered, 0)
        if due and not start:
            hold_start(self._ready[: self._bands * len(self._plan.targets)], self._blind)
        rows, self._ready = self._ready[:, :due], self._ready[:, due:]
        self._answered += due
        targets = self._plan.targets
        values, low, high = (
            dict(zip(targets, rows[band * len(targets) :], strict=False))
            if band < self._bands
            else {}
            for band in range(3)
        )
        return Output(start, values, low, high, rows[self._bands * len(targets) :].T)
