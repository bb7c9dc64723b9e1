"""Finding an offline run whose load has another sign or scale than the other runs bear out.

One transducer channel with a wrong calibration spoils every model that is fitted on it, and no
later run can show that. So small linear models of single runs are tried on each other.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...numerics.ridge import NormalEquations
from ...signals.arrays import Floats
from ...signals.findings import Finding
from ..offline.digest import evenly
from ..offline.plan import Plan
from ..offline.summary import RunSummary

ODD_RUN = "odd run"

_MOST_PARAMETERS = 200
_MOST_WITNESSES = 8
_RIDGE = 1e-3
_LEAST_CORRELATION = 0.7
_MOST_IMBALANCE = 2.0
# Sound runs on very different roads are up to 3 times apart; lbf for N is the least mix-up.
_LEAST_FACTOR = 3.5
_MOST_SCATTER = 1.5
_MAJORITY = 0.75


@dataclass(frozen=True, eq=False)
class Linear:
    """One run's equations, and its model: (parameters, targets)."""

    summary: RunSummary
    equations: NormalEquations
    taps: Floats

    @classmethod
    def of(cls, summary: RunSummary, plan: Plan) -> "Linear":
        inputs = len(plan.inputs)
        order = min(plan.order, max(_MOST_PARAMETERS // inputs - 1, 0))
        equations = NormalEquations.primary(summary.digest.sums.lowered(order).gram(), inputs)
        powers = equations.matrix.diagonal()
        penalty = np.diag(np.where(powers > 0, _RIDGE * powers, 1.0))
        return cls(summary, equations, np.linalg.solve(equations.matrix + penalty, equations.right))

    def under(self, other: "Linear") -> tuple[Floats, Floats]:
        """Each load's correlation with the other model's estimate, and its RMS over that one's."""
        own, taps = self.equations, other.taps
        cross, power = (taps * own.right).sum(axis=0), (taps * (own.matrix @ taps)).sum(axis=0)
        return cross / np.sqrt(power * own.energy), np.sqrt(own.energy / power)

    def factors(self, other: "Linear") -> Floats:
        """(targets,): how many times the other's its loads are; NaN if the runs are too unlike."""
        with np.errstate(all="ignore"):
            (there, up), (back, down) = self.under(other), other.under(self)
            alike = np.minimum(there * np.sign(back), back * np.sign(there)) > _LEAST_CORRELATION
            alike &= np.abs(np.log(up * down)) < np.log(_MOST_IMBALANCE)
            return np.where(alike, np.sign(there) * np.sqrt(up / down), np.nan)


def odd_runs(summaries: Sequence[RunSummary], plan: Plan) -> Iterator[Finding]:
    """It takes two other runs that are like the odd one, and agree on its factor."""
    if len(summaries) < 3:
        return
    witnesses = [Linear.of(summaries[i], plan) for i in evenly(len(summaries), _MOST_WITNESSES)]
    for summary in summaries:
        own = summary.source.condition
        others = [witness for witness in witnesses if witness.summary is not summary]
        table = np.array(list(map(Linear.of(summary, plan).factors, others)))
        for target, factors in zip(plan.targets, table.T, strict=True):
            agreeing = _agreeing(factors)
            conditions = {others[i].summary.source.condition for i in agreeing}
            # One other condition is no witness, however many runs it has: either may be right.
            if len(agreeing) < 2 or (len(conditions) < 2 and own not in conditions):
                continue
            factor = float(np.median(factors[agreeing]))
            if not 1 / _LEAST_FACTOR < factor < _LEAST_FACTOR:
                message = (
                    f'"{target}" in {summary.label} {_in_words(factor)} beside the other offline '
                    "runs; check the signs and units of that run's channels, or fit without it."
                )
                yield Finding(ODD_RUN, message)


def _agreeing(factors: Floats) -> list[int]:
    """The witnesses near the median factor, if they are most of those that can tell."""
    known = np.sort(factors[np.isfinite(factors)])
    if not len(known):
        return []
    shares = factors / known[len(known) // 2]
    near = np.flatnonzero((shares > 1 / _MOST_SCATTER) & (shares < _MOST_SCATTER))
    return near.tolist() if len(near) >= _MAJORITY * len(known) else []


def _in_words(factor: float) -> str:
    times = max(abs(factor), 1 / abs(factor))
    if times < _LEAST_FACTOR:
        return "seems inverted"
    size = f"about {float(f'{times:.1g}'):,.0f} times too {'large' if abs(factor) > 1 else 'small'}"
    return f"seems inverted and {size}" if factor < 0 else f"seems {size}"
