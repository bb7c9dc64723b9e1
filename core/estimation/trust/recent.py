"""The verdict of a stream: that of its latest samples, judged as a run of their own."""

from collections import deque
from collections.abc import Callable, Mapping

import numpy as np

from ...errors import WheelforceError
from ...signals.arrays import Floats
from ...signals.findings import Finding
from ...signals.run import Run, name_key
from ..estimate import LoadVerdict, Verdict
from ..offline.plan import Plan

RECENT_SECONDS = 20.0
"""Long enough to name a faulty sensor, and short enough to forget one that was mended."""

_LEAST_SECONDS = 2.0

Judge = Callable[[Run, Mapping[str, float]], Verdict]
"""From a run and its inputs' zeros."""


class Recent:
    def __init__(self, plan: Plan, judge: Judge) -> None:
        self._plan, self._judge = plan, judge
        self._most = max(round(RECENT_SECONDS * plan.rate), 20 * (plan.order + 1))
        self._blocks: deque[Floats] = deque()
        self._held = self._received = 0
        self._verdict: Verdict | None = None

    @property
    def span(self) -> tuple[float, float]:
        """In seconds of the stream."""
        start = max(self._received - self._most, 0)
        return start / self._plan.rate, self._received / self._plan.rate

    def add(self, samples: Floats) -> None:
        """samples: (samples, inputs), as they were pushed."""
        if not len(samples):
            return
        self._blocks.append(samples[-self._most :].copy())
        self._held += len(self._blocks[-1])
        self._received += len(samples)
        while self._held - len(self._blocks[0]) >= self._most:
            self._held -= len(self._blocks.popleft())
        self._verdict = None

    def verdict(self, offsets: Mapping[str, float]) -> Verdict:
        """offsets: NaN for those that are not tared yet."""
        if self._verdict is None:
            self._verdict = self._judged({n: v for n, v in offsets.items() if np.isfinite(v)})
        return self._verdict

    def _judged(self, offsets: Mapping[str, float]) -> Verdict:
        plan = self._plan
        if self._held < max(_LEAST_SECONDS * plan.rate, plan.order + 1):
            return self._all(Finding("too short", "Too few samples have come to judge them."))
        # The model renames a run's channels by its aliases, so they get the logger's names.
        logged = {name_key(new): old for old, new in plan.preparation.aliases.items()}
        run = Run.from_array(
            np.concatenate(self._blocks)[-self._most :],
            [logged.get(name_key(name), name) for name in plan.inputs],
            plan.rate,
            [plan.units[name] for name in plan.inputs],
            name="The stream",
        )
        try:
            return self._judge(run, offsets)
        except WheelforceError as error:
            return self._all(Finding("dead", str(error), "fault"))

    def _all(self, finding: Finding) -> Verdict:
        load = LoadVerdict(
            "unreliable" if finding.severity == "fault" else "check", None, reason=finding.message
        )
        return Verdict(load.status, (finding,), loads=dict.fromkeys(self._plan.targets, load))
