"""The one set of regressors that all loads and all conditions share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...numerics.inputs import Inputs
from ...signals.arrays import Floats
from .basis import Lags, extent, gains, lagged, responses
from .signals import Carriers, term_signals
from .terms import Term


@dataclass(frozen=True, eq=False)
class Regressors:
    """The columns are a constant, the inputs under the linear taps, the `fine` inputs under the
    fine taps, and the terms under theirs; within each, tap by tap.
    """

    carriers: Carriers
    lags: Lags
    fine: tuple[int, ...]
    terms: tuple[Term, ...]

    @property
    def shapes(self) -> tuple[tuple[int, int], ...]:
        """(taps, signals) of the linear, the fine and the terms' columns."""
        signals = len(self.carriers.input_rms), len(self.fine), len(self.terms)
        taps = self.lags.linear, self.lags.fine, self.lags.term
        return tuple(zip(map(len, taps), signals, strict=True))

    @cached_property
    def ends(self) -> list[int]:
        """Where the linear, the fine and the terms' columns end."""
        return list((1 + np.cumsum(np.prod(self.shapes, axis=1))).tolist())

    @cached_property
    def gains(self) -> Floats:
        """(columns,): by which `rows` exceeds the regressors."""
        taps = self.lags.linear, self.lags.fine, self.lags.term
        each = (np.repeat(gains(t), count) for t, (_, count) in zip(taps, self.shapes, strict=True))
        return np.concatenate([[1.0], *each])

    @cached_property
    def linear_extent(self) -> tuple[int, int]:
        return extent(np.vstack([self.lags.linear, self.lags.fine]))

    @cached_property
    def extent(self) -> tuple[int, int]:
        """(lead, memory) of all columns, in the inputs' samples."""
        of_terms = np.add(extent(self.lags.term), self.carriers.margin)
        lead, memory = np.maximum(self.linear_extent, of_terms).tolist()
        return lead, memory

    def rows(self, inputs: Inputs, stretch: tuple[int, int], start: int, stop: int) -> "Rows":
        """From `start` to `stop`, which may reach past the gap-free `stretch`."""
        (lead, memory), samples = self.extent, stop - start
        levels = self.carriers.levels(inputs, stretch, start - memory, stop + lead, known=lead)
        views = list(lagged(levels, self.lags.linear, memory, samples))
        if self.fine:
            views += lagged(levels[list(self.fine)], self.lags.fine, memory, samples)
        if self.terms:
            (ahead, back), margin = extent(self.lags.term), self.carriers.margin
            near = levels[:, memory - back - margin : memory + samples + ahead + margin]
            signals = term_signals(self.carriers.carried(near), self.terms)
            views += lagged(signals, self.lags.term, back, samples)
        return Rows(levels[:, memory : memory + samples], views)

    def linear_taps(self, weights: Floats) -> Floats:
        """(..., inputs, taps) from weights: (..., columns without the terms'), per input unit."""
        linear, fine = (
            weights[..., first:last].reshape(*weights.shape[:-1], *shape).swapaxes(-1, -2)
            for first, last, shape in zip([1, self.ends[0]], self.ends, self.shapes, strict=False)
        )
        taps = linear @ responses(self.lags.linear, *self.linear_extent)
        taps[..., list(self.fine), :] += fine @ responses(self.lags.fine, *self.linear_extent)
        return np.asarray(taps / self.carriers.input_rms[:, None])


@dataclass(frozen=True, eq=False)
class Rows:
    """levels: (inputs, samples). views: the columns after the constant, tap by tap."""

    levels: Floats
    views: list[Floats]

    def fill(self, out: Floats, samples: slice) -> Floats:
        """out: (columns, samples), each column times its gain."""
        out[0] = 1
        np.concatenate([view[:, samples] for view in self.views], out=out[1:])
        return out
