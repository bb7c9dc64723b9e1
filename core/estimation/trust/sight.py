"""Which loads a model's sensors cannot see, and whether the model can give an `ok` at all."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...signals.arrays import Floats
from ...signals.corners import Layout, propose
from ...signals.findings import Finding
from ...wording import fit_text, listing
from ..estimate import Status
from ..offline.plan import Plan
from .grading import ERROR_TO_CHECK

# A load that stays under a fifth of its severest RMS does under 0.1 % of that one's damage.
_SLIGHT_LOAD = 0.2
# A load that misses the limit even in a fitted condition will miss it in all driving of that kind.
_UNSEEN_FIT = 100 - ERROR_TO_CHECK

_DIRECTIONS = {"x": "fore-and-aft", "y": "lateral", "z": "vertical"}
_FELT_ALONG = {"Fx": "x", "My": "x", "Fy": "y", "Mx": "y", "Mz": "y", "Fz": "z"}
_IN_THE_PATH = {
    "Fx": "a strain gauge on the link that holds the wheel fore and aft",
    "Fy": "a strain gauge on the lateral link",
    "Mx": "a strain gauge on the lateral link",
    "Fz": "a strain gauge on the damper rod or the spring seat",
    "My": "a sensor of that wheel's speed of rotation or of its shaft torque",
    "Mz": "a strain gauge on the tie rod",
}


@dataclass(frozen=True)
class Unseen:
    """A load that the inputs do not explain, in conditions in which it is not slight.

    held_out_fit: its worst there. sensor: what would help, in words.
    """

    target: str
    conditions: tuple[str, ...]
    held_out_fit: float
    sensor: str

    def __str__(self) -> str:
        where = listing([f'"{name}"' for name in self.conditions], most=3)
        return (
            f'These sensors cannot see "{self.target}" well in {where} (held-out FIT '
            f"{fit_text(self.held_out_fit)}); {self.sensor} would help."
        )


@dataclass(frozen=True)
class Readiness:
    """status: the best verdict that the model can give a run. reason: why that is not `ok`."""

    status: Status
    reason: str = ""


def unseen_loads(
    plan: Plan, conditions: Sequence[str], load_rms: Floats, held_out_fit: Floats
) -> dict[str, Unseen]:
    """load_rms, held_out_fit: (conditions, targets)."""
    blind = (held_out_fit < _UNSEEN_FIT) & (load_rms >= _SLIGHT_LOAD * load_rms.max(axis=0))
    layout = propose(plan.units)
    return {
        target: Unseen(
            target,
            tuple(conditions[index] for index in np.flatnonzero(where).tolist()),
            float(fits[where].min()),
            _helpful_sensor(target, layout, plan),
        )
        for target, where, fits in zip(plan.targets, blind.T, held_out_fit.T, strict=True)
        if where.any()
    }


def _helpful_sensor(target: str, layout: Layout, plan: Plan) -> str:
    """The usual sensor that this corner lacks, or else one in the load's own path."""
    load = layout[target]
    if plan.method == "paper":
        return "the adaptive method or a strain gauge in this load's path"
    if not load.component:
        return "a strain gauge in this load's path"
    near = [layout[name] for name in plan.inputs if layout[name].corner in (load.corner, "")]
    direction = _FELT_ALONG[load.component]
    if load.component == "Fz" and not any(each.kind == "travel" for each in near):
        return "a sensor of that wheel's suspension travel"
    # A sensor whose place or direction is not known may be the one.
    if not any(
        each.kind in ("acceleration", "")
        and each.place in ("wheel", "")
        and each.direction in (direction, "")
        for each in near
    ):
        return f"a {_DIRECTIONS[direction]} accelerometer at the wheel centre"
    return _IN_THE_PATH[load.component]


def readiness(doubts: Sequence[Finding], held_out_fit: Floats) -> Readiness:
    if doubts:
        return Readiness("check", doubts[0].message)
    if not np.isfinite(held_out_fit).any():
        return Readiness(
            "check",
            "The offline runs are too short to hold any part out, so no error can be foretold "
            "and no estimate will be ok; add longer runs, or lower the order.",
        )
    if not (held_out_fit >= 100 - ERROR_TO_CHECK).any():
        return Readiness(
            "check",
            f"No load reaches a held-out FIT of {100 - ERROR_TO_CHECK:.0f} in any condition, so "
            "estimates will seldom be ok; add sensors near the load, or longer offline runs.",
        )
    return Readiness("ok")
