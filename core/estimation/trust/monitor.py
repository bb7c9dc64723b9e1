"""What the offline inputs looked like, and where a run departs from that."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ...numerics.autoregression import ORDER, fit_autoregression
from ...numerics.filter_bank import SPAN
from ...numerics.inputs import Inputs
from ...numerics.sums import LaggedSums, total
from ...signals.arrays import Floats, spans
from ..offline.digest import Digest, evenly, widest, window_samples
from ..offline.plan import Plan
from .faults import Chunk, Fault, Likelihood, Suspicions

# A frame is unfamiliar beyond these, or beyond 1.5 times what 99 % of the offline frames stay in.
_SURPRISE_LIMIT = 3.0
_IMBALANCE_LIMIT = 0.1
_OVER_OFFLINE = 1.5

# Below this share of the fitted range the vehicle stands, and the sensors show only their noise.
_QUIET = 0.03

# The autoregressions amplify by at most 1/√1e-7, so single precision errs by under 0.1 % of an
# innovation: nothing beside the limits above, and twice as fast.
_SINGLE = np.float32

_MOST_PARAMETERS = 200
_ROWS_A_PARAMETER = 5
_FRAMES_A_CHUNK = 4
_MOST_CHUNKS = 24
# Many inputs show a fault in fewer chunks, each of which costs more.
_CHUNKS_TIMES_INPUTS = 280
# This many innovations tell a frame's power to a tenth, far within the limits above.
_INNOVATIONS_A_FRAME = 160
_LAGGED_ROWS = 512


@dataclass(frozen=True, eq=False)
class Frames:
    """A run in frames of about a second. Arrays are (frames,) unless they say otherwise.

    reach: (frames, inputs), the largest excursion as a share of the fitted range on its side.
    surprise: the power of the innovations under the condition that expects most; 1 is as offline.
    imbalance: how unevenly that power lies on the inputs, whatever its level; 0 is as offline.
    nearest: the most likely condition.
    """

    reach: Floats
    surprise: Floats
    imbalance: Floats
    nearest: NDArray[np.intp]

    @property
    def is_quiet(self) -> bool:
        """Throughout, as at a standstill."""
        return bool(self.reach.max() < _QUIET)


@dataclass(frozen=True, eq=False)
class Monitor:
    """frame: in samples. extremes: (2, inputs), over all offline runs.

    whitening: (conditions, inputs, inputs, taps). pooled: those of all conditions as one.
    limits: of surprise and of imbalance.
    """

    frame: int
    extremes: Floats
    whitening: Floats
    log_gains: Floats
    pooled: Floats
    suspicions: Suspicions
    limits: tuple[float, float] = (_SURPRISE_LIMIT, _IMBALANCE_LIMIT)

    @classmethod
    def of(cls, plan: Plan, offline: Sequence[Digest]) -> "Monitor":
        channels = list(range(len(plan.inputs)))
        fewest = min(digest.sums.rows for digest in offline) // _ROWS_A_PARAMETER
        order = min(ORDER, plan.order, max(min(fewest, _MOST_PARAMETERS) // len(channels), 1))
        digests = [digest.narrowed(channels, order) for digest in offline]
        sums = [digest.sums for digest in digests]
        # All conditions as one stand in for what lies between them.
        sums += [total(sums)] if len(sums) > 1 else []
        variances = np.mean([digest.variances for digest in digests], axis=0)
        models = [fit_autoregression(each, variances) for each in sums]
        units = [plan.units[name] for name in plan.inputs]
        groups = [tuple(c for c in channels if units[c] == unit) for unit in dict.fromkeys(units)]
        monitor = cls(
            frame=window_samples(plan.rate),
            extremes=widest(np.array([digest.extremes for digest in digests])),
            whitening=np.array([model.whitening for model in models[: len(digests)]], _SINGLE),
            log_gains=np.array([model.log_gain for model in models[: len(digests)]]),
            pooled=models[-1].whitening,
            suspicions=Suspicions(
                Likelihood.of(models),
                partial(_without, sums, variances),
                [group for group in groups if len(group) > 1 and units[group[0]]],
            ),
        )
        return monitor._calibrated(np.concatenate([digest.windows for digest in digests]))

    @property
    def order(self) -> int:
        return int(self.whitening.shape[3]) - 1

    def frames(self, inputs: Inputs) -> Frames:
        def work(start: int, stop: int) -> Frames:
            valid = inputs.valid(start, stop, self.order)
            return self._measure(inputs.block(start - self.order, stop, _SINGLE), valid, self.frame)

        parts = list(inputs.scan(work, SPAN // self.frame * self.frame))
        return Frames(
            np.concatenate([part.reach for part in parts]),
            np.concatenate([part.surprise for part in parts]),
            np.concatenate([part.imbalance for part in parts]),
            np.concatenate([part.nearest for part in parts]),
        )

    def strangeness(self, frames: Frames) -> Floats:
        """(frames,): above 1 where a frame is unlike every offline condition."""
        measures = np.maximum(frames.surprise / self.limits[0], frames.imbalance / self.limits[1])
        return np.where(frames.reach.max(axis=1) > _QUIET, measures, 0.0)

    def faults(self, inputs: Inputs, frames: Frames) -> list[Fault]:
        """From chunks spread over the parts of the run in which the vehicle moves."""
        # The median is not misled by the one input that may be faulty.
        activity = np.sort(frames.reach, axis=1)[:, frames.reach.shape[1] // 2]
        starts = np.arange(0, len(activity), _FRAMES_A_CHUNK)
        by_chunk = np.maximum.reduceat(activity, starts)
        if frames.is_quiet:
            return []
        active = starts[by_chunk >= 0.1 * np.quantile(by_chunk, 0.9)] * self.frame
        size = _FRAMES_A_CHUNK * self.frame
        most = min(_MOST_CHUNKS, max(_CHUNKS_TIMES_INPUTS // len(inputs.channels), 4))
        chunks = []
        for start in active[evenly(len(active), most)].tolist():
            stop = min(start + size, inputs.samples)
            valid = inputs.valid(start, stop, self.order)
            if valid.sum() >= self.frame:
                rows = self._lagged(inputs.block(start - self.order, stop))[valid]
                chunks.append(Chunk.of(rows))
        return self.suspicions.faults(chunks) if chunks else []

    def _lagged(self, block: Floats) -> Floats:
        """(samples, inputs, taps), a view of (inputs, order + samples); tap i is i steps back."""
        return sliding_window_view(block, self.order + 1, axis=1).transpose(1, 0, 2)[:, :, ::-1]

    def _calibrated(self, windows: Floats) -> "Monitor":
        """windows: (windows, inputs, order + frame), of the offline runs."""
        if not len(windows):
            return self
        windows = windows[evenly(len(windows), 200)]
        size = windows.shape[2]
        block = np.hstack([np.zeros((windows.shape[1], self.order), _SINGLE), *windows])
        frames = self._measure(block, np.arange(len(windows) * size) % size >= self.order, size)
        usual = np.quantile([frames.surprise, frames.imbalance], 0.99, axis=1)
        surprise, imbalance = np.maximum(_OVER_OFFLINE * usual, self.limits).tolist()
        return replace(self, limits=(surprise, imbalance))

    def _measure(self, block: Floats, valid: NDArray[np.bool_], size: int) -> Frames:
        """block: (inputs, order + samples), in frames of `size` samples."""
        borders = np.arange(0, len(valid), size)
        step = max(self.frame // _INNOVATIONS_A_FRAME, 1)
        lagged, counted = self._lagged(block)[::step].transpose(1, 2, 0), valid[::step]
        taps = self.whitening.reshape(-1, len(block) * (self.order + 1))
        squares = np.empty((len(taps), len(counted)), _SINGLE)
        for start, stop in spans(len(counted), _LAGGED_ROWS):
            squares[:, start:stop] = taps @ lagged[:, :, start:stop].reshape(-1, stop - start)
        np.square(squares, out=squares)
        if not counted.all():
            squares *= counted
        firsts = np.minimum(-(-borders // step), len(counted) - 1)
        rows = np.add.reduceat(counted, firsts, dtype=np.intp)
        powers = np.add.reduceat(squares, firsts, axis=1) / np.maximum(rows, 1)
        logs = np.log(powers.reshape(len(self.whitening), len(block), -1) + 1e-12)
        level = np.log(np.exp(logs).mean(axis=1))
        present = block[:, self.order :]
        low, high = (f.reduceat(present, borders, axis=1).T for f in (np.minimum, np.maximum))
        # A frame with few samples says little.
        judged = rows * step >= self.frame / 2
        return Frames(
            reach=np.maximum(low / self.extremes[0], high / self.extremes[1]),
            surprise=np.exp(level.min(axis=0)) * judged,
            imbalance=(level - logs.mean(axis=1)).min(axis=0) * judged,
            nearest=(self.log_gains[:, None] - len(block) * level / 2).argmax(axis=0),
        )


def _without(sums: Sequence[LaggedSums], variances: Floats, channel: int) -> Likelihood:
    kept = [other for other in range(len(variances)) if other != channel]
    return Likelihood.of([fit_autoregression(each.select(kept), variances[kept]) for each in sums])
