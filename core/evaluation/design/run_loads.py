"""All that the design loads need of one run: a few figures, whatever its length."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...errors import WheelforceError
from ...estimation.estimate import Estimate, LoadVerdict, Verdict
from ...signals.arrays import Floats
from ...signals.corners import Layout, propose
from ...signals.run import Run
from ...signals.units import factor
from ..limits import Limits, grade
from ..scored import Block, Scored
from ..scores import DEFAULT_SLOPE, Score, check_slope, score_target
from .cycles import Array, Counted, count_run
from .distance import distance_of
from .outline import outline
from .packed import Packed

PLANES = (("Fx", "Fz"), ("Fy", "Fz"), ("Fx", "Fy"), ("Mx", "Mz"))
ANGLES = np.arange(0.0, 180.0, 10.0)
"""Degrees from a plane's first axis towards its second. The opposite way does the same damage."""

_LEAST_MEASURED = 0.99
"""A transducer that misses more of a run than this leaves could miss its largest cycles."""


@dataclass(frozen=True)
class Instant:
    """A load's extreme. time: in seconds. low, high: its band. values: every load then."""

    time: float
    value: float
    low: float | None
    high: float | None
    values: dict[str, float | None]


@dataclass(frozen=True, eq=False)
class History:
    """What is kept of a measured or an estimated load."""

    highest: Instant
    lowest: Instant
    counted: Counted


@dataclass(frozen=True, eq=False)
class RunLoad:
    """corner, component: blank where not known. verdict: in this run, from the inputs alone."""

    unit: str
    corner: str
    component: str
    static: float
    verdict: LoadVerdict
    score: Score | None
    estimated: History
    measured: History | None

    def fails(self, limits: Limits) -> bool:
        """Whether the run has a transducer that disagrees with the estimate."""
        graded = grade(self.score, limits)
        return graded is not None and not graded.passed


@dataclass(frozen=True, eq=False)
class Trace:
    """Two loads together. x, y, times: their outline. directions: a count for each of `ANGLES`."""

    x: Packed
    y: Packed
    times: Packed
    directions: tuple[Counted, ...]


@dataclass(frozen=True, eq=False)
class RunPlane:
    """x, y: targets. Both are taken in the unit of `x`."""

    x: str
    y: str
    estimated: Trace
    measured: Trace | None


@dataclass(frozen=True, eq=False)
class RunLoads:
    """duration: in seconds. distance: in km, by the channel `speed`; None without one.

    missing: the share of the run, from 0 to 1, where a gap in an input leaves no estimate.
    """

    name: str
    condition: str
    category: str
    state: str
    duration: float
    distance: float | None
    speed: str
    missing: float
    fitted_on: bool
    slope: float
    loads: dict[str, RunLoad]
    planes: tuple[RunPlane, ...]

    def judged(self, verdict: Verdict) -> "RunLoads":
        """With that verdict: other runs can show a change of the vehicle that this one hides."""
        loads = {t: replace(load, verdict=verdict.of(t)) for t, load in self.loads.items()}
        return replace(self, loads=loads)


def summarise_loads(
    estimate: Estimate,
    slope: float = DEFAULT_SLOPE,
    run: Run | None = None,
    *,
    name: str = "",
    condition: str = "",
    category: str = "",
    state: str = "",
    layout: Layout | None = None,
    speed: str = "",
) -> RunLoads:
    """Every sample counts, with its level, as in the exported file.

    run: the estimate's own, for its speed. layout: by default read from the loads' names.
    """
    check_slope(slope)
    name = name or estimate.name
    layout = (layout or propose(estimate.units)).only(estimate.values)
    loads, present = {}, {}
    for target, values in estimate.values.items():
        present[target] = _samples(Scored(values))
        if not present[target]:
            raise WheelforceError(f"{name} has no estimate of {target} at all; mend its gaps.")
        loads[target] = _load(estimate, target, slope, layout, present[target])
    duration = estimate.samples / estimate.rate
    distance, speed = distance_of(run, duration, speed) if run else (None, "")
    return RunLoads(
        name=name,
        condition=condition or (run.condition if run else "") or name,
        category=category,
        state=state,
        duration=duration,
        distance=distance,
        speed=speed,
        missing=1 - min(present.values()) / estimate.samples,
        fitted_on=estimate.fitted_on,
        slope=slope,
        loads=loads,
        planes=tuple(_planes(estimate, loads, layout, slope)),
    )


def _load(estimate: Estimate, target: str, slope: float, layout: Layout, present: int) -> RunLoad:
    values, measured = estimate.values[target], None
    if (own := estimate.measured.get(target)) is not None:
        transducer = Scored(own, partner=values)
        if _samples(transducer) >= _LEAST_MEASURED * present:
            measured = _history(transducer, slope, estimate.rate, {}, None, None)
    if measured and math.isclose(measured.highest.value, measured.lowest.value):
        measured = None
    band = estimate.low.get(target), estimate.high.get(target)
    return RunLoad(
        unit=estimate.units[target],
        corner=layout[target].corner,
        component=layout[target].component,
        static=estimate.static[target],
        verdict=estimate.verdict.of(target),
        score=None if own is None else score_target(estimate, target, slope),
        estimated=_history(Scored(values), slope, estimate.rate, estimate.values, *band),
        measured=measured,
    )


def _samples(load: Scored) -> int:
    return sum(len(index) for index, _ in load.blocks())


def _history(
    load: Scored,
    slope: float,
    rate: float,
    others: Mapping[str, Floats],
    low: Floats | None,
    high: Floats | None,
) -> History:
    top, bottom = (-math.inf, 0), (math.inf, 0)
    for index, values in load.blocks():
        highest, lowest = values.argmax(), values.argmin()
        top = (values[highest], index[highest]) if values[highest] > top[0] else top
        bottom = (values[lowest], index[lowest]) if values[lowest] < bottom[0] else bottom

    def instant(value: float, sample: int) -> Instant:
        then = {target: _at(values, sample) for target, values in others.items()}
        return Instant(int(sample) / rate, float(value), _at(low, sample), _at(high, sample), then)

    counted = count_run(load.blocks(), slope, float(top[0] - bottom[0]))
    return History(instant(*top), instant(*bottom), counted)


def _at(values: Floats | None, sample: int) -> float | None:
    return float(values[sample]) if values is not None and np.isfinite(values[sample]) else None


def _planes(
    estimate: Estimate, loads: Mapping[str, RunLoad], layout: Layout, slope: float
) -> Iterator[RunPlane]:
    for corner in layout.by_corner():
        for components in PLANES:
            xs, ys = (layout.select(corner=corner, component=each) for each in components)
            # Two loads of one component at one corner could be any two wheels'.
            if len(xs) != 1 or len(ys) != 1:
                continue
            x, y = xs[0], ys[0]
            if size := factor(loads[y].unit, loads[x].unit):
                sources = [estimate.values]
                sources += [estimate.measured] if loads[x].measured and loads[y].measured else []
                traces = [_trace(of[x], of[y], size, slope, estimate.rate) for of in sources]
                yield RunPlane(x, y, traces[0], traces[1] if traces[1:] else None)


def _trace(x: Floats, y: Floats, size: float, slope: float, rate: float) -> Trace:
    def pairs() -> Iterator[tuple[Block, Array]]:
        both = zip(Scored(x, partner=y).blocks(), Scored(y, partner=x).blocks(), strict=True)
        return ((first, size * second[1]) for first, second in both)

    def along(angle: float) -> Iterator[Block]:
        cosine, sine = np.round([math.cos(angle), math.sin(angle)], 15)
        return ((index, cosine * one + sine * other) for (index, one), other in pairs())

    points = outline(np.array([one, other, index / rate]) for (index, one), other in pairs())
    directions = tuple(count_run(along(angle), slope) for angle in np.radians(ANGLES))
    return Trace(points[0], points[1], points[-1], directions)
