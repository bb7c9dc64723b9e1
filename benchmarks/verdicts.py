"""How well each load's verdict and expected error foretell what a transducer then measures.

    python benchmarks/verdicts.py CAMPAIGN...

A campaign is a folder with offline/ and online/, and perhaps laden/ and sister/. One model of all
its forces and moments is fitted with the defaults. Each folder is estimated together, unadapted.
"""

import sys
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from core import Model, Run, fit, read_run
from core.estimation.estimate import LoadVerdict
from core.evaluation.limits import Limits, within
from core.evaluation.scores import Score, score
from core.signals.corners import propose
from core.signals.units import propose_role

_GOOD_FIT = 85.0


class Case(NamedTuple):
    is_vertical: bool
    verdict: LoadVerdict
    score: Score

    @property
    def is_wrong(self) -> bool:
        acceptable = within(self.score.damage_ratio or 0.0, Limits().acceptable)
        return not acceptable or abs(self.score.mean_offset or 0.0) > 0.05 * abs(self.score.static)

    @property
    def is_good(self) -> bool:
        good = within(self.score.damage_ratio or 0.0, Limits().good)
        return good and (self.score.fit or 0.0) >= _GOOD_FIT


def runs_in(folder: Path) -> list[Run]:
    return [read_run(path) for path in sorted(folder.iterdir())]


def judged(model: Model, folder: Path) -> tuple[list[Case], Counter[str]]:
    vertical = propose(model.units).select(component="Fz")
    estimates = [model.estimate(run) for run in runs_in(folder)]
    verdicts = [estimate.verdict for estimate in estimates]
    verdicts = model.change_over(verdicts).applied(verdicts)
    cases = [
        Case(target in vertical, verdict.loads[target], scored)
        for estimate, verdict in zip(estimates, verdicts, strict=True)
        for target, scored in score(estimate).items()
    ]
    return cases, Counter(verdict.status for verdict in verdicts)


def ok_of(cases: list[Case]) -> str:
    return f"{sum(case.verdict.status == 'ok' for case in cases)} of {len(cases)}"


def figures(campaign: Path) -> dict[str, str]:
    offline = runs_in(campaign / "offline")
    model = fit(offline, [c.name for c in offline[0].channels if propose_role(c.unit) == "target"])
    online, statuses = judged(model, campaign / "online")
    states = [campaign / state for state in ("laden", "sister") if (campaign / state).is_dir()]
    every = [*online, *(case for folder in states for case in judged(model, folder)[0])]
    vertical = [case for case in online if case.is_vertical]
    ratios = [
        case.score.rms_error / case.verdict.expected_error
        for case in online
        if case.score.rms_error and case.verdict.expected_error
    ]
    return {
        "Online runs": ", ".join(f"{runs} {status}" for status, runs in statuses.most_common()),
        "Online Fz that are ok": ok_of(vertical),
        "Good online Fz that are ok": ok_of([case for case in vertical if case.is_good]),
        "Wrong Fz that are ok": ok_of([c for c in every if c.is_vertical and c.is_wrong]),
        "Online loads with FIT under 70 that are ok": ok_of(
            [case for case in online if (case.score.fit or 0.0) < 70]
        ),
        "Actual over expected error at 5, 50, 95 %": ", ".join(
            f"{ratio:.2f}" for ratio in np.quantile(ratios, [0.05, 0.5, 0.95])
        ),
        "Unseen loads": ", ".join(model.unseen_loads) or "none",
    }


if __name__ == "__main__":
    for name in sys.argv[1:]:
        lines = [f"  {label}: {text}" for label, text in figures(Path(name)).items()]
        sys.stdout.write("\n".join([name, *lines, ""]))
        sys.stdout.flush()
