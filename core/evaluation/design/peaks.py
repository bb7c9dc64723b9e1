"""Peak load cases: a load's extreme over many runs, with the other loads at that instant."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from ...estimation.estimate import Status
from ...signals.units import factor
from ..limits import Limits
from ..shown_status import shown_status
from .run_loads import History, Instant, RunLoads

Kind = Literal["max", "min"]

_LEAST_STATIC = 0.1
"""Of the vertical load's span. A smaller static load is that of a transducer zeroed at rest."""


@dataclass(frozen=True)
class PeakCase:
    """run, place: its run's name, and place among the schedule's. time: in seconds of that run.

    low, high: the band at that instant. values: every load then, this one too.
    measured: the transducer's own extreme over the runs. None where the peak's run has no
        transducer, unless another run's has measured more.
    disagrees: that extreme is beyond the peak error's limit, or the load fails in the peak's run.
    status, word: the load's verdict in that run; at best "check" where the transducer disagrees.
        A transducer that confirms the peak in an unseen run overrules a verdict from the inputs.
    expected_error: in % of the load's RMS in that run.
    multiple: of the static wheel load, for a force.
    """

    load: str
    kind: Kind
    run: str
    place: int
    time: float
    value: float
    low: float | None
    high: float | None
    measured: float | None
    disagrees: bool
    status: Status
    word: str
    reason: str
    expected_error: float | None
    multiple: float | None
    values: dict[str, float | None]


def peak_case(runs: Mapping[int, RunLoads], target: str, kind: Kind, limits: Limits) -> PeakCase:
    """runs: by place."""
    sign = 1 if kind == "max" else -1

    def extreme(history: History) -> Instant:
        return history.highest if kind == "max" else history.lowest

    place = max(runs, key=lambda i: sign * extreme(runs[i].loads[target].estimated).value)
    load = runs[place].loads[target]
    peak = extreme(load.estimated)
    seen = [extreme(m).value for run in runs.values() if (m := run.loads[target].measured)]
    measured = max(seen, key=lambda value: sign * value, default=None)
    if measured is not None and not load.measured and sign * measured <= sign * peak.value:
        measured = None
    disagrees, confirmed = load.fails(limits), False
    if measured is not None:
        # A load that swings to one side only has its other extreme near the static load.
        swing = max(abs(measured - load.static), _span(runs, target) / 4)
        close = abs(peak.value - measured) <= limits.peak_error / 100 * swing
        confirmed = close and load.measured is not None and not runs[place].fitted_on
        disagrees |= not close
    shown = shown_status("ok" if confirmed else load.verdict.status, [target] * disagrees)
    overruled = shown.status == "ok" != load.verdict.status
    wheel = _static_wheel_load(runs, place, target)
    return PeakCase(
        load=target,
        kind=kind,
        run=runs[place].name,
        place=place,
        time=peak.time,
        value=peak.value,
        low=peak.low,
        high=peak.high,
        measured=measured,
        disagrees=disagrees,
        status=shown.status,
        word="Confirmed" if overruled else shown.word,
        reason=f"{load.verdict.reason} {shown.sentence}".strip(),
        expected_error=load.verdict.expected_error,
        multiple=peak.value / wheel if wheel else None,
        values=peak.values,
    )


def _span(runs: Mapping[int, RunLoads], target: str) -> float:
    histories = [run.loads[target].estimated for run in runs.values() if target in run.loads]
    return max(h.highest.value for h in histories) - min(h.lowest.value for h in histories)


def _static_wheel_load(runs: Mapping[int, RunLoads], place: int, target: str) -> float | None:
    """The size of the static Fz at the target's corner in that run, in the target's unit."""
    loads = runs[place].loads
    corner = loads[target].corner
    vertical = [t for t, load in loads.items() if (load.corner, load.component) == (corner, "Fz")]
    if len(vertical) != 1 or not loads[target].component.startswith("F"):
        return None
    wheel = loads[vertical[0]]
    size = factor(wheel.unit, loads[target].unit)
    if not size or abs(wheel.static) < _LEAST_STATIC * _span(runs, vertical[0]):
        return None
    return abs(wheel.static) * size
