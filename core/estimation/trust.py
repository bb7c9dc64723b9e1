"""The verdict on an estimate, from the inputs alone."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..signals.preparation import Preparation
from ..signals.run import Run
from .digest import Digest
from .estimate import Verdict
from .inputs import Inputs
from .plan import Plan


@dataclass(frozen=True, eq=False)
class Monitor:
    plan: Plan

    @classmethod
    def of(cls, plan: Plan, conditions: Sequence[str], offline: Sequence[Digest]) -> "Monitor":
        return cls(plan)


def judge(monitor: Monitor, run: Run, lined_up: Run, inputs: Inputs, steps: Preparation) -> Verdict:
    sound = all(finding.severity == "note" for finding in lined_up.findings)
    return Verdict("ok" if sound else "check", lined_up.findings)
