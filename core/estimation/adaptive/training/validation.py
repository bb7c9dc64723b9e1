"""Judging a load's pick on rows that its weights have not seen."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular

from ....numerics.threads import in_parallel
from ....signals.arrays import Floats
from .problem import MOST_SAY, Problem
from .regression import Pick, Reduced, log_errors, pooled, root_of


@dataclass(frozen=True, eq=False)
class _Fold:
    """held_out: (cells, size, size), products of the held-out rows, as `Reduced.left` has them."""

    fitted: Reduced
    held_out: Floats

    def errors(self, pick: Pick, load: int, ends: Sequence[int]) -> Floats:
        """(cells, ends): with the pick's columns up to each end. load: its index in `left`."""
        kept = np.append(pick.columns, load)
        gram = self.fitted.left[kept].take(kept, 1)
        root = root_of(gram[:-1, :-1], pick.penalties)
        # The factor of the first columns is the first part of the whole one.
        steps = solve_triangular(root, gram[:-1, -1], lower=True, check_finite=False)
        steps = steps[:, None] * (np.arange(len(steps))[:, None] < np.array(ends))
        weights = solve_triangular(root.T, steps, check_finite=False)
        residuals = np.vstack([-weights, np.ones(len(ends))]).astype(self.held_out.dtype)
        each = [(cell[kept].take(kept, 1) @ residuals) * residuals for cell in self.held_out]
        return np.asarray(np.sum(each, axis=1, dtype=np.float64))


@dataclass(frozen=True, eq=False)
class Validation:
    """seen: the pooled model without each part in time. unseen: without each of several groups."""

    problem: Problem
    seen: list[_Fold]
    unseen: list[_Fold]

    @classmethod
    def of(cls, problem: Problem) -> "Validation":
        cells, parts = problem.products.cells, problem.parts

        def fold(index: int) -> _Fold:
            if index < parts:
                shares, held_out = problem.shares(part=index), cells[:, index]
            else:
                shares = problem.shares(without=index - parts)
                held_out = pooled(cells[index - parts], np.ones(parts))[None]
            # Less their means: a few levels would otherwise outvote all the swings.
            held_out = held_out - held_out[:, :, :1] * held_out[:, :1]
            fitted = problem.reduce(problem.gram(shares))
            return _Fold(fitted, fitted.left_of(held_out))

        folds = list(in_parallel(fold, range(parts + len(cells) * (len(cells) > 1))))
        return cls(problem, folds[:parts], folds[parts:])

    def errors(self, pick: Pick, load: int, ends: Sequence[int]) -> Floats:
        """(1 or 2, groups, ends), as logs: with parts in time held out, then whole groups."""
        index = len(self.seen[0].held_out[0]) - self.problem.products.loads + load
        errors = [np.mean([fold.errors(pick, index, ends) for fold in self.seen], axis=0)]
        if self.unseen:
            errors.append(np.vstack([fold.errors(pick, index, ends) for fold in self.unseen]))
        return np.array([log_errors(each) for each in errors])

    def gains(self, before: Floats, after: Floats, load: int) -> Floats:
        """(1 or 2, ends): how much better the second `errors` are."""
        gains = before - after
        gains[1:] = np.clip(gains[1:], -MOST_SAY, MOST_SAY)
        return np.asarray(self.problem.importance[:, load] @ gains)

    def models(self, picks: Sequence[Pick]) -> tuple[Floats, Floats]:
        """(parts, columns, loads) and (groups or none, columns, loads)."""
        folds = [*self.seen, *self.unseen]
        models = np.array(list(in_parallel(lambda fold: fold.fitted.solve(picks), folds)))
        return models[: len(self.seen)], models[len(self.seen) :]
