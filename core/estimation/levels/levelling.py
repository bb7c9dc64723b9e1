"""Setting a run's inputs to the zeros that its model counts from."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ...numerics.inputs import Inputs
from ...signals.arrays import BLOCK, Floats
from ...signals.findings import Finding
from ..offline.plan import Plan
from .findings import level_findings
from .zeros import Levels

LevelSource = Literal["sensors", "standstill", "given zeros", "static load"]
"""What a run's levels rest on. With the static load, each load averages to it."""


@dataclass(frozen=True, eq=False)
class Levelling:
    """centres: the estimate's own means are taken off, as the inputs cannot vouch for them."""

    inputs: Inputs
    source: LevelSource
    findings: tuple[Finding, ...] = ()
    centres: bool = False

    def settle(self, values: Floats) -> None:
        """values: (targets, samples), from the static loads. It changes them."""
        if not self.centres:
            return

        def sums(start: int, stop: int) -> Floats:
            valid = self.inputs.valid(start, stop, 0)
            return np.append(
                values[:, start:stop].sum(axis=1, where=valid, dtype=float), valid.sum()
            )

        totals = np.sum(list(self.inputs.scan(sums, BLOCK, written=[values])), axis=0)

        def centre(start: int, stop: int) -> None:
            values[:, start:stop] -= totals[:-1, None] / max(totals[-1], 1)

        for _ in self.inputs.scan(centre, BLOCK, written=[values]):
            pass


def levelled(
    levels: Levels | None,
    plan: Plan,
    inputs: Inputs,
    given: Floats,
    high_passed: bool,
    weighed: bool,
) -> Levelling:
    """levels: None for a method that takes each run's means off. inputs: less those means.

    given: (inputs,), the user's zeros, NaN where there is none. A high-pass filter voids them.
    weighed: the user has given this run's static loads, so a payload is in those already.
    """
    is_given = ~np.isnan(given) & (not high_passed)
    if levels is None:
        offsets = np.where(is_given, given, inputs.offsets)
        source: LevelSource = "given zeros" if is_given.all() else "static load"
        return Levelling(replace(inputs, offsets=offsets), source)
    if is_given.all():
        return Levelling(replace(inputs, offsets=given), "given zeros")
    zeros = levels.zeros(inputs, np.where(is_given, given, np.nan), high_passed)
    findings = level_findings(levels, zeros, plan.units, plan.inputs, weighed)
    centres = bool((zeros.lost | ~levels.zeroed).all())
    source = "static load" if centres else "standstill" if zeros.at_standstill else "sensors"
    return Levelling(replace(inputs, offsets=zeros.readings), source, tuple(findings), centres)
