"""What a model gives for one run."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ..signals.arrays import Floats
from ..signals.findings import Finding
from ..signals.preparation import Preparation
from .adaptation.noticing.evidence import Evidence
from .levels.levelling import LevelSource

Status = Literal["ok", "check", "unreliable"]


@dataclass(frozen=True)
class Stretch:
    """Seconds of a run that are unlike any offline condition, or beyond the fitted range."""

    start: float
    stop: float
    kind: Literal["unfamiliar", "out of range"]


@dataclass(frozen=True)
class Correction:
    """A change to the sensors that explains a run. It is offered, never applied unasked.

    preparation: the aliases (a swap) and scales to estimate with instead.
    """

    description: str
    preparation: Preparation


@dataclass(frozen=True)
class LoadVerdict:
    """How far one load of one run can be trusted.

    expected_error: the RMS error to expect, in % of the load's RMS about its mean, so 100 − FIT;
        None where it cannot be told, as with a faulty sensor.
    rms, mean: of the estimate. level_error: to expect of that mean. All in the load's unit.
    matters: the load is large in this run, so it has a say in the run's status.
    unseen: the model's sensors cannot see it in a run like this; see `Model.unseen_loads`.
    reason: why it is not `ok`.
    """

    status: Status
    expected_error: float | None
    rms: float = 0.0
    mean: float = 0.0
    level_error: float = 0.0
    matters: bool = True
    unseen: bool = False
    reason: str = ""


@dataclass(frozen=True)
class Verdict:
    """How far an estimate can be trusted, judged without a transducer.

    status: that of the worst load that matters in the run and that the sensors can see.
    loads: target → its own verdict; empty in an estimate that release 0.1.0 stored.
    evidence: what the run says of the vehicle, for `Model.change_over`.
    level_source: what the loads' levels rest on.
    """

    status: Status
    findings: tuple[Finding, ...] = ()
    stretches: tuple[Stretch, ...] = ()
    correction: Correction | None = None
    loads: Mapping[str, LoadVerdict] = field(default_factory=dict)
    evidence: Evidence | None = None
    level_source: LevelSource = "static load"

    def of(self, target: str) -> LoadVerdict:
        """That load's verdict, or the run's status where it has none of its own."""
        return self.loads.get(target) or LoadVerdict(self.status, None)


@dataclass(frozen=True, eq=False)
class Estimate:
    """The loads of one run, at the model's rate.

    values: target → (samples,), static load included, in `units`; NaN where an input has a gap.
    low, high: target → the 90 % band; empty for the `paper` method.
    measured: target → the run's own channel, lined up with `values`, where it has one.
    posterior: (windows, conditions). Windows are blocks of `window` samples from sample 0.
    order: the first `order` samples lack history, and have no say in a FIT.
    fitted_on: the model was fitted on this run, so its scores flatter.
    judge: makes the verdict, which costs more than a `paper` estimate, on first use.
    """

    name: str
    rate: float
    order: int
    window: int
    conditions: tuple[str, ...]
    posterior: Floats
    values: Mapping[str, Floats]
    low: Mapping[str, Floats]
    high: Mapping[str, Floats]
    measured: Mapping[str, Floats]
    units: Mapping[str, str]
    static: Mapping[str, float]
    fitted_on: bool
    judge: Callable[[], Verdict] = field(repr=False)

    @cached_property
    def verdict(self) -> Verdict:
        return self.judge()

    @property
    def status(self) -> Status:
        return self.verdict.status

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self.verdict.findings

    @property
    def samples(self) -> int:
        return len(next(iter(self.values.values())))

    @cached_property
    def held(self) -> int:
        """How many samples at the start only hold the first estimated value: `order`, or none."""
        starts = (values[: self.order + 1] for values in self.values.values())
        still = all(np.isnan(start).all() or (start == start[-1]).all() for start in starts)
        return self.order if still else 0

    @property
    def chosen(self) -> NDArray[np.intp]:
        """(windows,): the index of the most probable condition."""
        return np.asarray(self.posterior.argmax(axis=1))

    @property
    def window_starts(self) -> Floats:
        """(windows,), in seconds."""
        return np.arange(len(self.posterior)) * (self.window / self.rate)
