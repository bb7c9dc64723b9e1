"""From an estimator's output to the loads that leave the product."""

from collections.abc import Iterable, Mapping

import numpy as np

from ..numerics.inputs import Inputs
from ..signals.arrays import BLOCK, Floats, allocate, release, spans
from .offline.plan import Plan
from .offline.recording import Loads


def finished(
    plan: Plan, loads: Loads, inputs: Inputs, static: Mapping[str, float]
) -> tuple[dict[str, Floats], ...]:
    """Values, low and high by target, with the static load and without what a gap reaches.

    It reuses the arrays of `loads`.
    """
    values, high = loads.values, loads.half_width
    lead = plan.order if plan.method == "adaptive" else 0
    for start, stop in inputs.gaps:
        values[:, max(start - lead, 0) : stop + plan.order] = np.nan
    at_rest = np.array([[static[name]] for name in plan.targets])
    low = None if high is None else allocate(values.shape, values.dtype)

    def finish(start: int, stop: int) -> None:
        block = values[:, start:stop]
        block += at_rest
        if high is not None and low is not None:
            np.subtract(block, high[:, start:stop], out=low[:, start:stop])
            high[:, start:stop] += block

    written = [rows for rows in (values, low, high) if rows is not None]
    for _ in inputs.scan(finish, BLOCK, written=written):
        pass
    return tuple(
        {} if rows is None else dict(zip(plan.targets, rows, strict=True))
        for rows in (values, low, high)
    )


def hold_start(loads: Iterable[Floats], blind: int) -> None:
    """Give the first `blind` samples of each load the first estimated value.

    A load that stands still adds no cycle and no peak, whatever counts them.
    """
    for load in loads:
        load[:blind] = load[min(blind, len(load) - 1)]


def with_held_start(load: Floats, blind: int) -> Floats:
    """A copy of a stored load, whose first `blind` samples hold the next one."""
    copy = allocate(len(load), load.dtype)
    for start, stop in spans(len(load)):
        copy[start:stop] = load[start:stop]
        release(load)
        release(copy)
    hold_start([copy], blind)
    return copy
