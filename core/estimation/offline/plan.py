"""The choices of a fit, checked and completed from the first offline run."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral

import numpy as np

from ...errors import WheelforceError
from ...numerics.ridge import CONDITION_LIMIT
from ...signals.arrays import Floats
from ...signals.lining_up import apply_preparation
from ...signals.preparation import Preparation
from ...signals.run import Run
from ...wording import listing
from .proposal import Proposal, left_out_text, propose_inputs

METHODS = ("adaptive", "paper")

MOST_PARAMETERS = 8000
"""Of one FIR model. Its ΦᵀΦ then takes 512 MB."""

MOST_PROPOSED = 40
"""Of more proposed inputs than this, a fit takes only those that help on held-out data."""

# The sums of more channels than this do not fit in memory.
_MOST_CANDIDATES = 400

# The samples that all offline runs together, and one run, add to their sums.
_EXCERPT_OF_ALL = 1 << 21
_EXCERPT_OF_ONE = (1 << 11, 1 << 18)


@dataclass(frozen=True)
class Plan:
    """units: every input and target → its unit in the first offline run.

    inputs_proposed: the user named no inputs, so one that proves constant may be left out.
    excerpt: the most samples of one run that are kept beside its sums.
    left_out: channel → why it is not among the proposed inputs.
    """

    method: str
    order: int
    rate: float
    inputs: tuple[str, ...]
    targets: tuple[str, ...]
    units: Mapping[str, str]
    auxiliary: str | None
    priors: Mapping[str, float]
    condition_limit: float
    preparation: Preparation
    inputs_proposed: bool
    excerpt: int
    left_out: Mapping[str, str] = field(default_factory=dict)

    @property
    def channels(self) -> tuple[str, ...]:
        return self.inputs + self.targets

    def priors_of(self, conditions: Sequence[str]) -> Floats:
        """(conditions,), summing to 1."""
        for name in self.priors:
            if name not in conditions:
                raise WheelforceError(
                    f'There is a prior for "{name}", which is no offline condition; '
                    f"the conditions are {listing(conditions, most=8)}."
                )
        weights = np.array([self.priors.get(name, 1.0) for name in conditions], np.float64)
        if not weights.any():
            raise WheelforceError("Every prior is 0; give at least one condition a prior above 0.")
        return np.asarray(weights / weights.sum())

    def without(self, *names: str) -> "Plan":
        """The plan without those inputs or targets."""
        return replace(
            self,
            inputs=tuple(name for name in self.inputs if name not in names),
            targets=tuple(name for name in self.targets if name not in names),
            units={name: unit for name, unit in self.units.items() if name not in names},
            auxiliary=None if self.auxiliary in names else self.auxiliary,
        )


def plan_fit(
    first_run: Run,
    targets: Sequence[str] | str,
    inputs: Sequence[str] | None = None,
    auxiliary: str | None = None,
    method: str = "adaptive",
    order: int = 50,
    *,
    priors: Mapping[str, float] | None = None,
    condition_limit: float = CONDITION_LIMIT,
    preparation: Preparation | None = None,
    runs: int = 1,
    proposal: Proposal | None = None,
) -> Plan:
    """The arguments are those of `fit`; `runs` is the number of offline runs.

    proposal: the inputs to use where none are named; by default those that the first run offers.
    """
    preparation = preparation or Preparation()
    if method not in METHODS:
        raise WheelforceError(f'There is no method "{method}"; choose adaptive or paper.')
    if not isinstance(order, Integral) or order < 0:
        raise WheelforceError(f"The order must be a whole number from 0 up, not {order}.")
    if not 1 < condition_limit < math.inf:
        raise WheelforceError(f"The condition limit must be above 1, not {condition_limit:g}.")
    for condition, prior in (priors or {}).items():
        if not 0 <= prior < math.inf:
            raise WheelforceError(f'The prior of "{condition}" must be 0 or more, not {prior:g}.')

    run = apply_preparation(first_run, preparation)
    wanted = _spelled_as_in(run, targets)
    if not wanted:
        raise WheelforceError("A fit needs a target; name the load to estimate.")
    given = _spelled_as_in(run, inputs or ())
    if auxiliary is not None:
        auxiliary = run[auxiliary].name
    if given:
        proposal = Proposal(given, {})
    proposal = proposal or propose_inputs(run, wanted, [auxiliary] if auxiliary else ())
    used, left_out = proposal.inputs, proposal.left_out
    if not used:
        others = f" beside {left_out_text(left_out, 3)}" if left_out else ""
        raise WheelforceError(
            f"{run.label} has no channel left to estimate from{others}; "
            "name the inputs to use with --input."
        )
    for name in wanted:
        if name in used:
            raise WheelforceError(
                f'"{name}" is both a target and an input; take it out of the inputs.'
            )
    if auxiliary is not None and auxiliary not in used:
        raise WheelforceError(
            f'The auxiliary channel "{auxiliary}" is not an input; '
            "add it to the inputs or choose one of them."
        )
    thinned = not given and MOST_PROPOSED < len(used) <= _MOST_CANDIDATES
    if (MOST_PROPOSED if thinned else len(used)) * (order + 1) > MOST_PARAMETERS:
        raise WheelforceError(
            f"{len(used)} inputs of {run.label} at order {order} are more than the limit of "
            f"{MOST_PARAMETERS} parameters; name fewer inputs with --input, or lower the order."
        )
    return Plan(
        method=method,
        order=int(order),
        rate=max(run[name].rate for name in used + wanted),
        inputs=used,
        targets=wanted,
        units={name: run[name].unit for name in used + wanted},
        auxiliary=auxiliary,
        priors=dict(priors or {}),
        condition_limit=float(condition_limit),
        preparation=preparation,
        inputs_proposed=not given,
        # The samples of many candidates must fit in the memory that those of a model take.
        excerpt=excerpt_for(runs * (-(-len(used) // MOST_PROPOSED) if thinned else 1)),
        left_out=left_out,
    )


def excerpt_for(runs: int) -> int:
    """The most samples to keep of each of that many offline runs."""
    least, most = _EXCERPT_OF_ONE
    return min(max(_EXCERPT_OF_ALL // max(runs, 1), least), most)


def _spelled_as_in(run: Run, names: Sequence[str] | str) -> tuple[str, ...]:
    listed = [names] if isinstance(names, str) else names
    return tuple(dict.fromkeys(run[name].name for name in listed))
