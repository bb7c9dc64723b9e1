"""An adapted model: its parent, heard on the parent's vehicle, and a correction.

The inputs are first turned into those that the parent's vehicle would give under the same
suspension forces, so the parent and its verdict work on what they know. The correction then adds
what other springs and dampers change, and what a transducer has shown.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...numerics.inputs import Inputs
from ...progress import Progress, silent
from ...signals.arrays import Floats, allocate
from ..levels.zeros import MEAN_REMOVED
from ..offline.recording import Estimator, Loads
from ..offline.summary import Source
from .lineage import Lineage
from .noticing.terms import Terms

_SPAN = 1 << 13
_PROBED = 4000


@dataclass(frozen=True, eq=False)
class Translation:
    """The parent's readings are mixing @ readings + shift: (inputs, inputs) and (inputs,)."""

    mixing: Floats
    shift: Floats

    @classmethod
    def none(cls, inputs: int) -> "Translation":
        return cls(np.eye(inputs), np.zeros(inputs))

    def then(self, other: "Translation") -> "Translation":
        return Translation(other.mixing @ self.mixing, other.mixing @ self.shift + other.shift)

    def of_block(self, block: Floats) -> Floats:
        """(inputs, samples). A missing sample stays missing, and spoils no other input."""
        missing = ~np.isfinite(block)
        result = self.mixing @ np.where(missing, 0.0, block) + self.shift[:, None]
        if missing.any():
            result[(self.mixing != 0) @ missing] = np.nan
        return np.asarray(result)

    def of_zeros(self, zeros: Floats, others: Floats) -> Floats:
        """(inputs,) readings at rest; where one is NaN, `others` has it, translated already."""
        untranslated = np.linalg.solve(self.mixing, others - self.shift)
        return self.mixing @ np.where(np.isnan(zeros), untranslated, zeros) + self.shift

    def of_source(self, source: Source) -> Source:
        return replace(source, probe=self.mixing @ source.probe)

    def of_run(self, inputs: Inputs) -> Inputs:
        """inputs: less their means. One whose mean was taken off is left without a level."""
        step = max(inputs.samples // _PROBED, 1)
        spreads = np.array([np.nanstd(channel[::step]) for channel in inputs.channels])
        lost = np.abs(inputs.offsets) <= MEAN_REMOVED * spreads
        shift = np.where(lost, inputs.offsets - self.mixing @ inputs.offsets, self.shift)
        return replace(self, shift=shift).of_inputs(inputs)

    def of_inputs(self, inputs: Inputs) -> Inputs:
        moved = np.flatnonzero((self.mixing != np.eye(len(self.shift))).any(1) | (self.shift != 0))
        if not len(moved):
            return inputs
        rows = allocate((len(moved), inputs.samples))

        def work(start: int, stop: int) -> None:
            block = np.array([channel[start:stop] for channel in inputs.channels], np.float64)
            rows[:, start:stop] = self.of_block(block)[moved]

        for _ in inputs.scan(work, _SPAN, written=[rows]):
            pass
        channels = dict(enumerate(inputs.channels)) | dict(zip(moved.tolist(), rows, strict=True))
        offsets = self.mixing @ inputs.offsets + self.shift
        return replace(inputs, channels=tuple(channels.values()), offsets=offsets)


@dataclass(frozen=True, eq=False)
class Correction:
    """What is added to the parent's loads, as weights on them, on its inputs and on the terms.

    of_loads: (targets, targets). of_inputs: (targets, inputs). of_terms: (targets, terms).
    constant: (targets,), which centres the terms.
    """

    of_loads: Floats
    of_inputs: Floats
    of_terms: Floats
    constant: Floats

    @classmethod
    def none(cls, targets: int, inputs: int, terms: int) -> "Correction":
        of_loads, of_inputs, of_terms = (np.zeros((targets, n)) for n in (targets, inputs, terms))
        return cls(of_loads, of_inputs, of_terms, np.zeros(targets))

    def of(self, loads: Floats, inputs: Floats, terms: Floats) -> Floats:
        """(targets, samples), from rows of samples."""
        weighted = self.of_loads @ loads + self.of_inputs @ inputs + self.of_terms @ terms
        return np.asarray(weighted + self.constant[:, None])

    def then(self, other: "Correction") -> "Correction":
        """This one, and the other on the loads that it gives."""
        passed = np.eye(len(self.constant)) + other.of_loads
        return Correction(
            passed @ self.of_loads + other.of_loads,
            passed @ self.of_inputs + other.of_inputs,
            passed @ self.of_terms + other.of_terms,
            passed @ self.constant + other.constant,
        )


@dataclass(frozen=True, eq=False)
class Adaptation:
    """The band's half width is the root of the sum of the squares of the parent's times
    `widening`, and of `level_doubt`: both (targets,). terms: None where there are no witnesses.
    sources: the runs whose measured loads it has learnt from, as the parent reads them.
    """

    translation: Translation
    correction: Correction
    terms: Terms | None
    widening: Floats
    level_doubt: Floats
    lineage: Lineage
    sources: tuple[Source, ...]

    def then(self, later: "Adaptation") -> "Adaptation":
        """Of a model that was adapted from the one that has this."""
        return replace(
            later,
            translation=self.translation.then(later.translation),
            correction=self.correction.then(later.correction),
            widening=self.widening * later.widening,
            level_doubt=np.hypot(self.level_doubt * later.widening, later.level_doubt),
            sources=(*map(later.translation.of_source, self.sources), *later.sources),
        )


@dataclass(frozen=True, eq=False)
class Adapted:
    """The `Estimator` of an adapted model. It takes inputs that have been translated."""

    parent: Estimator
    adaptation: Adaptation

    def blind_start(self, order: int) -> int:
        return self.parent.blind_start(order)

    def estimate(
        self,
        inputs: Inputs,
        window: int,
        progress: Progress = silent,
        within: tuple[int, int] | None = None,
    ) -> Loads:
        loads = self.parent.estimate(inputs, window, progress, within)
        self._correct(loads.values, loads.half_width, inputs, within)
        return loads

    def single(self, inputs: Inputs, condition: int) -> Floats:
        values = self.parent.single(inputs, condition)
        self._correct(values, None, inputs, None)
        return values

    def reach(self, window: int) -> tuple[int, int]:
        before, after = self.parent.reach(window)
        if terms := self.adaptation.terms:
            return max(before, -(-terms.behind // window) * window), max(after, terms.ahead)
        return before, after

    def linear_taps(self) -> Floats:
        return self.parent.linear_taps()

    def _correct(
        self, values: Floats, band: Floats | None, inputs: Inputs, within: tuple[int, int] | None
    ) -> None:
        adaptation, correction = self.adaptation, self.adaptation.correction

        def work(start: int, stop: int) -> None:
            terms: Floats = np.empty((0, stop - start))
            if adaptation.terms:
                terms = adaptation.terms.between(inputs, start, stop).reshape(-1, stop - start)
            loads = values[:, start:stop]
            loads += correction.of(loads, inputs.block(start, stop), terms)
            if band is not None:
                wider = adaptation.widening[:, None] * band[:, start:stop]
                band[:, start:stop] = np.sqrt(wider**2 + adaptation.level_doubt[:, None] ** 2)

        written = [values] if band is None else [values, band]
        for _ in inputs.scan(work, _SPAN, within=within, written=written):
            pass
