"""One target's FIR models, one for each condition, on the inputs and that target's terms."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....numerics.filter_bank import FilterBank
from ....numerics.inputs import Inputs
from ....signals.arrays import Floats
from ..terms import Term
from .basis import Columns, extent, taps_of
from .signals import Carriers


@dataclass(frozen=True, eq=False)
class Primary:
    """columns: their signals count the inputs, then the terms.

    weights: (models, 1 + columns), in the target's unit; the first is a constant.
    """

    terms: tuple[Term, ...]
    columns: Columns
    weights: Floats

    @cached_property
    def extent(self) -> tuple[int, int]:
        return extent(self.columns)

    @cached_property
    def _bank(self) -> FilterBank:
        signals = int(self.columns[:, 0].max()) + 1
        return FilterBank.of(taps_of(self.columns, self.weights[:, 1:], signals, *self.extent))

    def __getstate__(self) -> dict[str, object]:
        """The filters' spectra are far larger than the model, so they do not travel with it."""
        return {"terms": self.terms, "columns": self.columns, "weights": self.weights}

    def apply(
        self, carriers: Carriers, inputs: Inputs, stretch: tuple[int, int], start: int, stop: int
    ) -> tuple[Floats, Floats]:
        """From `start` to `stop`: the signals and each model's estimate, both (rows, samples)."""
        lead, memory = self.extent
        signals = carriers.signals(inputs, stretch, start - memory, stop + lead).rows(self.terms)
        estimates = self._bank.filter(signals)
        estimates += self.weights[:, :1]
        return signals[:, memory : memory + stop - start], estimates


def blended(estimates: Floats, shares: Floats) -> Floats:
    """(samples,) from two of (models, samples)."""
    return np.asarray(np.einsum("qt,qt->t", estimates, shares))
