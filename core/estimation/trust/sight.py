"""Which loads a model's sensors cannot see, and whether the model can give an `ok` at all."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...signals.arrays import Floats
from ...signals.findings import Finding
from ...wording import fit_text, listing
from ..estimate import Status
from ..offline.plan import Plan
from .grading import ERROR_TO_CHECK

# At half the RMS of its severest offline condition, a load does 3 % of that one's damage.
SMALL_LOAD = 0.5
_UNSEEN_FIT = 60.0


@dataclass(frozen=True)
class Unseen:
    """A load that the inputs do not explain, in conditions in which it is large.

    held_out_fit: its worst there. sensor: what would help, in words.
    """

    target: str
    conditions: tuple[str, ...]
    held_out_fit: float
    sensor: str

    def __str__(self) -> str:
        where = listing([f'"{name}"' for name in self.conditions], most=3)
        return (
            f'These sensors cannot see "{self.target}" in {where} (held-out FIT '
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
    blind = (held_out_fit < _UNSEEN_FIT) & (load_rms >= SMALL_LOAD * load_rms.max(axis=0))
    return {
        target: Unseen(
            target,
            tuple(conditions[index] for index in np.flatnonzero(where).tolist()),
            float(fits[where].min()),
            "a sensor in this load's path, such as a strain gauge on a suspension link",
        )
        for target, where, fits in zip(plan.targets, blind.T, held_out_fit.T, strict=True)
        if where.any()
    }


def readiness(doubts: Sequence[Finding], held_out_fit: Floats) -> Readiness:
    if doubts:
        return Readiness("check", doubts[0].message)
    if (held_out_fit < 100 - ERROR_TO_CHECK).all():
        return Readiness(
            "check",
            f"No load reaches a held-out FIT of {100 - ERROR_TO_CHECK:.0f} in any condition, so "
            "no estimate will be ok; add sensors near the load, or longer offline runs.",
        )
    return Readiness("ok")
