"""Filters, terms and a band of its own for each load, on inputs less their means."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ....numerics.filter_bank import frame_size
from ....numerics.inputs import Inputs, overlaps
from ....progress import Progress, part, silent
from ....signals.arrays import Floats, allocate
from ...offline.recording import Loads
from ..evidence import Evidence
from .band import Band, symptoms_of
from .basis import taps_of
from .primary import Primary, blended
from .signals import Carriers

_SPAN = 1 << 15


@dataclass(frozen=True, eq=False)
class LoadModel:
    """linear: the best models without terms, for frequency responses."""

    primary: Primary
    linear: Primary
    band: Band


@dataclass(frozen=True, eq=False)
class PerLoad:
    """loads: one for each target. settings: label → what was chosen, in words.

    held_out_fit: (targets, conditions), on parts in time that were held out of the fit.
    """

    carriers: Carriers
    evidence: Evidence
    loads: tuple[LoadModel, ...]
    settings: Mapping[str, str]
    held_out_fit: Floats

    @property
    def lead(self) -> int:
        """How many of the `linear_taps` come before the present sample's."""
        return max(load.linear.extent[0] for load in self.loads)

    def blind_start(self, order: int) -> int:
        """Where the narrow taps would read the mirrored samples before a run's start."""
        return order

    def linear_taps(self) -> Floats:
        """(conditions, targets, inputs, taps), in the model's units; tap i has lag i − `lead`."""
        memory = max(load.linear.extent[1] for load in self.loads)
        rms = self.carriers.input_rms
        taps = [
            taps_of(load.linear.columns, load.linear.weights[:, 1:], len(rms), self.lead, memory)
            for load in self.loads
        ]
        return np.stack(taps, axis=1) / rms[:, None]

    def reach(self, window: int) -> tuple[int, int]:
        """The samples before and after a window, in whole windows, that its results depend on."""
        carriers, evidence = self.carriers, self.evidence
        margin = max(load.band.margin for load in self.loads)
        lead, memory = np.max([load.primary.extent for load in self.loads], axis=0).tolist()
        crossfade = -(-(margin + min(evidence.crossfade, window) // 2 + 1) // window) * window
        judged = (evidence.pooled(window) - 1) * window + evidence.order
        before = max(margin + memory + carriers.memory, carriers.fade, crossfade + judged)
        after = max(margin + lead + carriers.radius, carriers.fade, crossfade)
        return -(-before // window) * window, -(-after // window) * window

    def estimate(
        self,
        inputs: Inputs,
        window: int,
        progress: Progress = silent,
        within: tuple[int, int] | None = None,
    ) -> Loads:
        """within: the only samples whose values and band are wanted; the others stay zero."""
        recognising = 1 / (len(self.loads) + 1)
        posterior = self.evidence.posterior(inputs, window, part(progress, 0, recognising))
        values, widths = (allocate((len(self.loads), inputs.samples)) for _ in range(2))
        margin = max(load.band.margin for load in self.loads)
        stretches = np.array(inputs.stretches(longer_than=0))

        def work(first: int, last: int) -> None:
            for stretch, start, stop in overlaps(stretches, first, last):
                wide = start - margin, stop + margin
                shares = self.evidence.blend(posterior, window, *wide)
                for index, load in enumerate(self.loads):
                    signals, estimates = load.primary.apply(self.carriers, inputs, stretch, *wide)
                    estimate = blended(estimates, shares)
                    values[index, start:stop] = estimate[margin:-margin]
                    symptoms = symptoms_of(signals, estimates, estimate)
                    widths[index, start:stop] = load.band.half_width(symptoms)

        rest, written = part(progress, recognising, 1), (values, widths, posterior)
        for _ in inputs.scan(
            work, self._span(margin), rest, step="Estimating", within=within, written=written
        ):
            pass
        return Loads(values, widths, posterior)

    def single(self, inputs: Inputs, condition: int) -> Floats:
        """(targets, samples), from that condition's models alone."""
        values = allocate((len(self.loads), inputs.samples))
        stretches = np.array(inputs.stretches(longer_than=0))
        alone = [
            replace(load.primary, weights=load.primary.weights[[condition]]) for load in self.loads
        ]

        def work(first: int, last: int) -> None:
            for stretch, start, stop in overlaps(stretches, first, last):
                for row, primary in zip(values, alone, strict=True):
                    row[start:stop] = primary.apply(self.carriers, inputs, stretch, start, stop)[1]

        for _ in inputs.scan(work, self._span(0), written=[values]):
            pass
        return values

    def _span(self, margin: int) -> int:
        """Samples to work on at a time, so that with their margins they fill whole frames."""
        order = max(sum(load.primary.extent) for load in self.loads)
        hop = frame_size(order) - order
        return max(_SPAN // hop, 2) * hop - 2 * margin
