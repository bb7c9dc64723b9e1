"""The fitted adaptive estimator, and running it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...numerics.inputs import Inputs, overlaps
from ...numerics.threads import one_core_each
from ...progress import Progress, part, silent
from ...signals.arrays import Floats, allocate
from ..levels.zeros import Levels
from ..offline.recording import Loads
from .band import Band, margin_for
from .basis import precision
from .blending import blended
from .evidence import Evidence
from .regressors import Regressors

_SPAN = 1 << 13
_RECOGNISING = 0.2


@dataclass(frozen=True, eq=False)
class Adaptive:
    """It takes the inputs from their readings at rest, and gives the loads from theirs.

    weights: (conditions, loads, columns), in the loads' units.
    linear: the same for the best models without terms, for frequency responses.
    settings: label → what was chosen, in words.
    held_out_fit: (loads, conditions), on parts in time that were held out of the fit.
    """

    regressors: Regressors
    weights: Floats
    linear: Floats
    evidence: Evidence
    band: Band
    levels: Levels
    settings: Mapping[str, str]
    held_out_fit: Floats

    @property
    def lead(self) -> int:
        """How many of the `linear_taps` come before the present sample's."""
        return self.regressors.linear_extent[0]

    def blind_start(self, order: int) -> int:
        """None: what came before a run's start is predicted."""
        return 0

    def linear_taps(self) -> Floats:
        """(conditions, targets, inputs, taps), in the model's units; tap i has lag i − `lead`."""
        return self.regressors.linear_taps(self.linear)

    def reach(self, window: int) -> tuple[int, int]:
        """The samples before and after a window, in whole windows, that its results depend on."""
        evidence, margin = self.evidence, margin_for(self.band.widths)
        lead, memory = self.regressors.extent
        crossfade = -(-(margin + min(evidence.crossfade, window) // 2 + 1) // window) * window
        judged = (evidence.pooled(window) - 1) * window + evidence.order
        before = max(margin + max(memory, lead), crossfade + judged)
        after = max(margin + lead, crossfade)
        return -(-before // window) * window, -(-after // window) * window

    def estimate(
        self,
        inputs: Inputs,
        window: int,
        progress: Progress = silent,
        within: tuple[int, int] | None = None,
    ) -> Loads:
        """within: the only samples whose values and band are wanted; the others stay zero."""
        weights, margin = self._weights, margin_for(self.band.widths)
        values, widths = (self._room(inputs) for _ in range(2))
        stretches = np.array(inputs.stretches(longer_than=0))

        def work(first: int, last: int) -> None:
            for stretch, start, stop in overlaps(stretches, first, last):
                rows = self.regressors.rows(inputs, stretch, start - margin, stop + margin)
                loads = blended(rows, weights, self.evidence, posterior, window, start - margin)
                values[:, start:stop] = loads[:, margin:-margin]
                widths[:, start:stop] = self.band.half_width(rows.levels, loads)

        with one_core_each():
            posterior = self.evidence.posterior(inputs, window, part(progress, 0, _RECOGNISING))
            rest, written = part(progress, _RECOGNISING, 1), (values, widths, posterior)
            for _ in inputs.scan(
                work, _SPAN, rest, step="Estimating", within=within, written=written
            ):
                pass
        return Loads(values, widths, posterior)

    def single(self, inputs: Inputs, condition: int) -> Floats:
        """(targets, samples), from that condition's models alone."""
        values, alone = self._room(inputs), self._weights[[condition]]
        stretches, certain = np.array(inputs.stretches(longer_than=0)), np.ones((1, 1))

        def work(first: int, last: int) -> None:
            for stretch, start, stop in overlaps(stretches, first, last):
                rows = self.regressors.rows(inputs, stretch, start, stop)
                values[:, start:stop] = blended(rows, alone, self.evidence, certain, _SPAN, start)

        with one_core_each():
            for _ in inputs.scan(work, _SPAN, written=[values]):
                pass
        return values

    @cached_property
    def _weights(self) -> Floats:
        dtype = precision(len(self.regressors.carriers.input_rms))
        return (self.weights / self.regressors.gains).astype(dtype)

    def _room(self, inputs: Inputs) -> Floats:
        return allocate((self.weights.shape[1], inputs.samples), self._weights.dtype)
