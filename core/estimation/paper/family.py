"""The published method: primary-auxiliary model scheduling (Zheng, Cai, Xiao, Qiu, Zhang, Li)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
from scipy.special import softmax

from ...numerics.filter_bank import SPAN, FilterBank
from ...numerics.inputs import Inputs
from ...numerics.ridge import NormalEquations
from ...numerics.sums import LaggedSums
from ...numerics.window_frames import WindowFrames
from ...progress import Progress, silent
from ...signals.arrays import Floats, allocate, spans
from ..offline.digest import Digest
from ..offline.plan import Plan
from ..offline.recording import Loads

_SPAN = 1 << 16
_MOST_WINDOWS = 128


@dataclass(frozen=True, eq=False)
class PaperFamily:
    """Tap i weighs the sample i steps back.

    primary: (conditions, targets, inputs, taps), the paper's G_q.
    average: (targets, inputs, taps), one fit on all conditions together.
    auxiliary_taps: (conditions, inputs, taps), which give the residual of H_q: 1 at the present
        sample of the auxiliary channel, and −H_q on the other inputs.
    sigma: (conditions,), the standard deviation of that residual; pooled_sigma: one for all.
    priors: (conditions,).
    """

    primary: Floats
    average: Floats
    auxiliary_taps: Floats
    sigma: Floats
    pooled_sigma: float
    priors: Floats

    @property
    def order(self) -> int:
        return int(self.primary.shape[3]) - 1

    def blind_start(self, order: int) -> int:
        return order

    def reach(self, window: int) -> tuple[int, int]:
        """The samples before and after a window that its result depends on, in whole windows."""
        return -(-self.order // window) * window, 0

    def linear_taps(self) -> Floats:
        return self.primary

    def estimate(
        self,
        inputs: Inputs,
        window: int,
        progress: Progress = silent,
        within: tuple[int, int] | None = None,
    ) -> Loads:
        """within: the only samples that are wanted, from a window border on; others stay zero."""
        conditions, targets = self.primary.shape[:2]
        values = allocate((targets, inputs.samples))
        posterior = allocate((-(-inputs.samples // window), conditions))

        frames = WindowFrames.of(min(window, _SPAN), self.order)
        primary, auxiliary = map(frames.responses, (self.primary, self.auxiliary_taps))

        def schedule(first: int, last: int) -> None:
            """Whole windows. Unless one is longer than a span, both steps share one transform."""
            pieces = [(first + a, first + b) for a, b in spans(last - first, _SPAN)]
            transformed = lru_cache(maxsize=1)(partial(frames.transform, inputs))
            windows = -(-(last - first) // window)
            rss, rows = np.zeros((windows, conditions)), np.zeros(windows)
            for start, stop in pieces if conditions > 1 else ():
                valid = inputs.valid(start, stop, self.order)
                energies, counts = frames.energies(auxiliary, transformed(start, stop), valid)
                rss, rows = rss + energies, rows + counts
            scores = log_posterior(rss, rows, self.sigma, self.priors)
            posterior[first // window :][:windows] = softmax(scores, axis=1)
            for start, stop in pieces:
                loads = frames.scheduled(primary, transformed(start, stop), scores.argmax(axis=1))
                values[:, start:stop] = loads[:, : stop - start]

        span = min(max(_SPAN // window, 1), _MOST_WINDOWS) * window
        for _ in inputs.scan(
            schedule, span, progress, step="Estimating", within=within, written=[values]
        ):
            pass
        return Loads(values, None, posterior)

    def single(self, inputs: Inputs, condition: int) -> Floats:
        """(targets, samples), from that condition's primary model alone."""
        return filtered(inputs, self.primary[condition])


def paper_of(
    plan: Plan, conditions: Sequence[str], offline: Sequence[Digest], auxiliary: str
) -> PaperFamily:
    sums, index = [digest.sums for digest in offline], plan.inputs.index(auxiliary)
    priors = plan.priors_of(conditions)
    return fit_paper(sums, len(plan.inputs), index, priors, plan.condition_limit)


def fit_paper(
    sums: Sequence[LaggedSums], inputs: int, auxiliary: int, priors: Floats, limit: float
) -> PaperFamily:
    """sums: one for each condition, of the `inputs` first and the targets after them."""
    pooled = np.zeros(1)
    primary, residuals, variances, freedoms = [], [], [], []
    for of_condition in sums:
        gram = of_condition.gram()
        pooled = pooled + gram
        primary.append(fit_primary(gram, inputs, limit))
        taps, variance, freedom = fit_auxiliary(gram, of_condition.rows, inputs, auxiliary, limit)
        residuals.append(taps)
        variances.append(variance)
        freedoms.append(freedom)
    return PaperFamily(
        primary=np.array(primary),
        average=fit_primary(pooled, inputs, limit) if len(sums) > 1 else primary[0],
        auxiliary_taps=np.array(residuals),
        sigma=np.sqrt(variances),
        pooled_sigma=float(np.sqrt(np.average(variances, weights=freedoms))),
        priors=priors,
    )


def fit_primary(gram: Floats, inputs: int, limit: float) -> Floats:
    """G, (targets, inputs, taps), from the Gram matrix of the inputs followed by the targets."""
    equations = NormalEquations.primary(gram, inputs)
    return equations.solve(limit).T.reshape(-1, inputs, gram.shape[1])


def fit_auxiliary(
    gram: Floats, rows: int, inputs: int, auxiliary: int, limit: float
) -> tuple[Floats, float, int]:
    """The residual filter of H, (inputs, taps), its variance σ² and its degrees of freedom."""
    others = [index for index in range(inputs) if index != auxiliary]
    equations = NormalEquations.of(gram, others, [auxiliary])
    parameters = equations.solve(limit)
    taps = np.zeros((inputs, gram.shape[1]))
    taps[others] = -parameters.reshape(len(others), gram.shape[1])
    taps[auxiliary, 0] = 1.0
    freedom = max(rows - len(parameters), 1)
    return taps, float(equations.residual(parameters)[0]) / freedom, freedom


def log_posterior(rss: Floats, rows: Floats, sigma: Floats, priors: Floats) -> Floats:
    """The paper's L_q, (windows, conditions), from rss of that shape and rows (windows,)."""
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(priors) - rows[:, None] * np.log(sigma) - rss / (2 * sigma**2))


def filtered(inputs: Inputs, taps: Floats) -> Floats:
    """(outputs, samples): a whole run through taps of shape (outputs, inputs, taps)."""
    bank = FilterBank.of(taps)
    values = allocate((len(taps), inputs.samples))

    def work(start: int, stop: int) -> None:
        values[:, start:stop] = bank.filter(inputs.block(start - bank.order, stop))

    for _ in inputs.scan(work, SPAN, written=[values]):
        pass
    return values
