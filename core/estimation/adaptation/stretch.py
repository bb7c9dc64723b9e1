"""The samples that a model is adapted on."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...errors import WheelforceError
from ...numerics.inputs import Inputs
from ...signals.arrays import Floats
from ...signals.run import Run
from ..offline.plan import Plan
from ..offline.summary import Source, source_of
from .adapted import Correction, Translation
from .noticing.bands import SHORTEST, spans_of
from .noticing.terms import Terms

_SECONDS = 80.0
"""Of one run; all runs together keep up to twice as much."""
_PROBED = 1000

Estimating = Callable[[Floats], tuple[Floats, Floats, Floats | None]]
"""The parent at work on gap-free (inputs, samples) readings.

It gives those less their zeros, the loads less their static loads, and the band's half width.
"""


@dataclass(frozen=True, eq=False)
class Stretch:
    """Gap-free (inputs, samples) readings, and (targets, samples) loads: NaN where not measured."""

    readings: Floats
    measured: Floats

    def translated(self, translation: Translation) -> Floats:
        return np.array(translation.of_run(Inputs.of(self.readings)).channels)


@dataclass(frozen=True, eq=False)
class Excerpt:
    """names: of the runs. lent: the stretches with a transducer. sources: their runs."""

    names: tuple[str, ...]
    stretches: list[Stretch]
    lent: list[Stretch]
    sources: tuple[Source, ...]


def excerpt_of(
    runs: Iterable[Run], plan: Plan, line_up: Callable[[Run], tuple[Run, Inputs]], transducer: bool
) -> Excerpt:
    """Evenly spread stretches, in bounded memory. transducer: whether to use measured loads."""
    names, sources, kept = list[str](), [], (dict[int, Stretch](), dict[int, Stretch]())
    seen, strides, most = [0, 0], [1, 1], 2 * _SECONDS * plan.rate
    for run in runs:
        names.append(run.name or f"run{len(names) + 1}")
        lined_up, inputs = line_up(run)
        measured = {
            channel.name: channel.values
            for channel in lined_up.channels
            if transducer and channel.name in plan.targets and _varies(channel.values)
        }
        stretches = list(_stretches(inputs, measured, plan))
        if not stretches:
            raise WheelforceError(
                f"{run.label} has no {SHORTEST:g} s without a gap, too little to adapt on; "
                "use runs of 10 s or more."
            )
        if measured:
            sources.append(source_of(run, inputs))
        kind = bool(measured)
        for stretch in stretches:
            if seen[kind] % strides[kind] == 0:
                kept[kind][seen[kind]] = stretch
            seen[kind] += 1
            if sum(each.readings.shape[1] for each in kept[kind].values()) > most:
                strides[kind] *= 2
                for place in [place for place in kept[kind] if place % strides[kind]]:
                    del kept[kind][place]
    if not names:
        raise WheelforceError("Adapting needs a run of the changed vehicle; add one.")
    ordinary, lent = (list(group.values()) for group in kept)
    return Excerpt(tuple(names), lent + ordinary, lent, tuple(sources))


def _stretches(inputs: Inputs, measured: Mapping[str, Floats], plan: Plan) -> Iterator[Stretch]:
    both = Inputs.of([*inputs.channels, *measured.values()])
    for start, stop in spans_of(both, plan.rate, _SECONDS):
        if stop - start > 4 * (plan.order + 1):
            rows = np.array([channel[start:stop] for channel in both.channels], np.float64)
            known = np.full((len(plan.targets), stop - start), np.nan)
            known[[plan.targets.index(name) for name in measured]] = rows[len(plan.inputs) :]
            yield Stretch(rows[: len(plan.inputs)], known)


def _varies(values: Floats) -> bool:
    spread = values[:: max(len(values) // _PROBED, 1)]
    return len(np.unique(spread[np.isfinite(spread)])) > 2


@dataclass(frozen=True, eq=False)
class Trial:
    """The parent's work on a stretch, without its ends. All are rows of samples."""

    inputs: Floats
    terms: Floats
    loads: Floats
    half_width: Floats | None
    measured: Floats

    def corrected(self, correction: Correction) -> Floats:
        return self.loads + correction.of(self.loads, self.inputs, self.terms)


def trials_of(
    stretches: Sequence[Stretch],
    translation: Translation,
    estimate: Estimating,
    terms: Terms | None,
    kept: slice,
) -> list[Trial]:
    trials = []
    for stretch in stretches:
        inputs, loads, band = estimate(stretch.translated(translation))
        samples = inputs.shape[1]
        rows: Floats = np.empty((0, samples))
        if terms:
            rows = terms.between(Inputs.of(inputs, np.zeros(len(inputs))), 0, samples)
        trials.append(
            Trial(
                inputs[:, kept],
                rows.reshape(-1, samples)[:, kept].astype(np.float32),
                loads[:, kept],
                None if band is None else band[:, kept],
                stretch.measured[:, kept],
            )
        )
    return trials


def centred(rows: Sequence[Floats]) -> Floats:
    """(rows, samples) of several stretches, joined, each less its own mean."""
    return np.hstack([each - each.mean(axis=1, keepdims=True) for each in rows])
