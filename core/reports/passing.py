"""How much the runs that pass matter, which a count of them does not tell."""

from collections.abc import Sequence

from ..evaluation.durability import RunDurability
from ..evaluation.limits import Limits, grade
from ..evaluation.scores import ratio


def passing_share(runs: Sequence[RunDurability], target: str, limits: Limits) -> float | None:
    """Of the unseen runs' measured damage, the share from 0 to 1 that is done in runs that pass."""
    scores = [run.loads[target].score for run in runs if not run.fitted_on]
    judged = [(s.measured.damage, result) for s in scores if s and (result := grade(s, limits))]
    passing = sum(damage for damage, result in judged if result.passed)
    return ratio(passing, sum(damage for damage, _ in judged))
