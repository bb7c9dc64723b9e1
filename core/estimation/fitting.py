"""From offline runs to a model."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..errors import WheelforceError
from ..numerics.ridge import CONDITION_LIMIT
from ..progress import Progress, part, silent
from ..signals.arrays import Floats
from ..signals.findings import Finding
from ..signals.lining_up import apply_preparation
from ..signals.preparation import Preparation
from ..signals.run import Run
from ..wording import count, listing, percent
from .adaptation.noticing.witness_fit import fit_witnesses
from .adaptive.training.fitting import fit_adaptive
from .model import Model
from .offline.digest import Digest, merged
from .offline.plan import MOST_PROPOSED, Plan, plan_fit
from .offline.proposal import left_out_text
from .offline.recording import Recording, Setup
from .offline.summary import RunSummary, summarise_run
from .offline.thinning import helpful_inputs
from .paper.diagnostics import diagnose
from .paper.family import paper_of
from .trust.late_loads import late_runs
from .trust.odd_runs import odd_runs

# With fewer rows for each parameter, noise in the taps adds over a quarter to the squared error.
_COMFORTABLE_ROWS = 5


def fit(
    runs: Iterable[Run],
    targets: Sequence[str] | str,
    inputs: Sequence[str] | None = None,
    auxiliary: str | None = None,
    method: str = "adaptive",
    order: int = 50,
    *,
    priors: Mapping[str, float] | None = None,
    condition_limit: float = CONDITION_LIMIT,
    preparation: Preparation | None = None,
    progress: Progress = silent,
) -> Model:
    """Fit a model on runs that have the targets. Runs with one `condition` are fitted together.

    inputs: by default the channels that can serve; the model's findings say which cannot.
    auxiliary: by default the best ranked for `paper`, and every input for `adaptive`.
    priors: condition → weight; one that is not named weighs 1.
    condition_limit: the paper's C, which sets the ridge of its models.
    """
    offline = named([runs] if isinstance(runs, Run) else list(runs))
    plan = plan_fit(
        offline[0],
        targets,
        inputs,
        auxiliary,
        method,
        order,
        priors=priors,
        condition_limit=condition_limit,
        preparation=preparation,
        runs=len(offline),
    )
    plan = _in_every_run(plan, offline)
    summaries = summarise_runs(offline, plan, part(progress, 0.0, 0.2))
    return fit_summaries(summaries, plan, part(progress, 0.2, 1.0))


def named(runs: Sequence[Run]) -> list[Run]:
    """Runs without a name are numbered, so that each is a condition of its own."""
    if not runs:
        raise WheelforceError("A fit needs an offline run; add one that has the target.")
    return [run if run.name else replace(run, name=f"run{i + 1}") for i, run in enumerate(runs)]


def summarise_runs(runs: Sequence[Run], plan: Plan, progress: Progress) -> list[RunSummary]:
    summaries = []
    for done, run in enumerate(runs):
        progress(done / len(runs), f"Summing {run.label}")
        summaries.append(summarise_run(run, plan))
    return summaries


def fit_summaries(
    summaries: Sequence[RunSummary], plan: Plan, progress: Progress = silent
) -> Model:
    """The model that `fit` gives, from summaries that serve the plan. No run is read."""
    if not summaries:
        raise WheelforceError("A fit needs an offline run; add one that has the target.")
    for summary in summaries:
        if not summary.serves(plan):
            raise WheelforceError(
                f"The sums of {summary.label} were made with other settings; summarise it again."
            )
    plan, findings = _without_constants(summaries, plan)
    plan = _thinned(summaries, plan)
    if plan.left_out:
        message = (
            f"Not used as inputs: {left_out_text(plan.left_out)}. To choose the inputs yourself, "
            "name them with --input, or on the Model page."
        )
        findings.append(Finding("left out", message, "note"))
    summaries = [summary.narrowed(plan) for summary in summaries]
    groups = by_condition(summaries)
    conditions = tuple(groups)
    offline = tuple(merged([summary.digest for summary in group]) for group in groups.values())
    for group, digest in zip(groups.values(), offline, strict=True):
        findings += _check_condition(group, digest, plan)
    findings += [
        *odd_runs(summaries, plan),
        *late_runs(summaries, plan),
        *_run_findings(summaries, plan),
    ]
    priors = plan.priors_of(conditions)

    auxiliary, diagnostics = plan.auxiliary, None
    if auxiliary is None:
        diagnostics = diagnose(plan, conditions, offline, part(progress, 0.0, 0.2))
        if not diagnostics.ranking:
            raise WheelforceError(
                "Every input is constant in one of the offline conditions, so none can be the "
                "auxiliary channel; leave out the runs with dead sensors."
            )
        auxiliary = diagnostics.ranking[0].channel
    progress(0.2, "Fitting the conditions")
    paper = paper_of(plan, conditions, offline, auxiliary) if plan.method == "paper" else None
    adaptive = witnesses = None
    if plan.method == "adaptive":
        setup = setup_of(plan, conditions, priors)
        recordings = recordings_of(groups, len(plan.inputs))
        adaptive = fit_adaptive(recordings, setup, part(progress, 0.25, 1.0))
        witnesses = fit_witnesses(plan, recordings)
    means = np.average(
        [summary.means[len(plan.inputs) :] for summary in summaries],
        weights=[summary.source.samples for summary in summaries],
        axis=0,
    )
    static = adaptive.levels.static if adaptive else means
    adaptive = adaptive and replace(adaptive, levels=replace(adaptive.levels, means=means))
    progress(1.0, "Fitted")
    return Model(
        plan=plan,
        conditions=conditions,
        static=dict(zip(plan.targets, static.tolist(), strict=True)),
        sources=tuple(summary.source for summary in summaries),
        findings=tuple(findings),
        offline=offline,
        paper_auxiliary=auxiliary,
        known_paper=paper,
        adaptive=adaptive,
        known_diagnostics=diagnostics,
        witnesses=witnesses,
    )


def by_condition(summaries: Sequence[RunSummary]) -> dict[str, list[RunSummary]]:
    """Conditions in the order of their first run."""
    groups: dict[str, list[RunSummary]] = {}
    for summary in summaries:
        groups.setdefault(summary.source.condition, []).append(summary)
    return groups


def setup_of(plan: Plan, conditions: tuple[str, ...], priors: Floats) -> Setup:
    return Setup(
        rate=plan.rate,
        order=plan.order,
        inputs=plan.inputs,
        input_units=tuple(plan.units[name] for name in plan.inputs),
        targets=plan.targets,
        conditions=conditions,
        priors=priors,
        auxiliary=None if plan.auxiliary is None else plan.inputs.index(plan.auxiliary),
        high_passed=bool(plan.preparation.band[0]),
    )


def recordings_of(groups: Mapping[str, Sequence[RunSummary]], inputs: int) -> list[Recording]:
    return [
        Recording(
            condition,
            piece[:inputs].astype(np.float64),
            piece[inputs:].astype(np.float64),
            summary.means[:inputs],
            summary.means[inputs:],
        )
        for condition, group in enumerate(groups.values())
        for summary in group
        for piece in summary.pieces
    ]


def _without_constants(summaries: Sequence[RunSummary], plan: Plan) -> tuple[Plan, list[Finding]]:
    """Refuse a channel that is constant in every run, or leave it out if it was only proposed."""
    where = listing([summary.label for summary in summaries], most=3)
    findings = []
    for name in plan.channels:
        if any(s.digest.varies[s.plan.channels.index(name)] for s in summaries):
            continue
        if name in plan.targets:
            raise WheelforceError(
                f'The target "{name}" is constant in {where}; choose a load that was measured.'
            )
        if not plan.inputs_proposed or name == plan.auxiliary or len(plan.inputs) == 1:
            raise WheelforceError(
                f'The input "{name}" is constant in {where}; leave it out and use other channels.'
            )
        findings.append(
            Finding("constant", f'"{name}" is constant and is not used as an input.', "note", name)
        )
        plan = plan.without(name)
    return plan, findings


def _in_every_run(plan: Plan, runs: Sequence[Run]) -> Plan:
    """The plan without the proposed inputs that some run lacks, if others are left."""
    if not plan.inputs_proposed:
        return plan
    renamed = [apply_preparation(run, replace(plan.preparation, scales={})) for run in runs]
    lacking = [
        n for n in plan.inputs if n != plan.auxiliary and not all(r.find(n) for r in renamed)
    ]
    if len(lacking) == len(plan.inputs):
        return plan
    return _leaving_out(plan, lacking, "not in every run")


def _thinned(summaries: Sequence[RunSummary], plan: Plan) -> Plan:
    """Of too many proposed inputs, those that help on held-out data."""
    if not plan.inputs_proposed or len(plan.inputs) <= MOST_PROPOSED:
        return plan
    digests = [
        s.digest.narrowed([s.plan.channels.index(name) for name in plan.channels], plan.order)
        for s in summaries
    ]
    groups = by_condition(summaries).values()
    rows = min(sum(summary.digest.sums.rows for summary in group) for group in groups)
    most = max(min(rows // (_COMFORTABLE_ROWS * (plan.order + 1)), MOST_PROPOSED - 1), 1)
    kept = {plan.inputs[index] for index in helpful_inputs(digests, len(plan.inputs), most)}
    spare = [name for name in plan.inputs if name not in kept and name != plan.auxiliary]
    return _leaving_out(plan, spare, "of too many, those that add least on held-out data")


def _leaving_out(plan: Plan, names: Sequence[str], reason: str) -> Plan:
    return replace(plan.without(*names), left_out={**plan.left_out, **dict.fromkeys(names, reason)})


def _check_condition(group: Sequence[RunSummary], digest: Digest, plan: Plan) -> list[Finding]:
    where = listing([summary.label for summary in group], most=3)
    rows, inputs = digest.sums.rows, len(plan.inputs)
    parameters = inputs * (plan.order + 1)
    if rows <= parameters:
        samples = rows + plan.order * len(group)
        highest = (samples - inputs - 1) // (inputs + len(group))
        remedy = f"lower the order to {highest} or less, or add" if highest >= 0 else "add"
        raise WheelforceError(
            f"{where}: {samples} samples are too few for order {plan.order} with "
            f"{count(inputs, 'input')}; {remedy} longer runs."
        )
    findings = []
    if rows < _COMFORTABLE_ROWS * parameters:
        message = (
            f"{where}: {rows} samples are few for {parameters} parameters; "
            "lower the order or add longer runs."
        )
        findings.append(Finding("few samples", message))
    for summary in group:
        for name, varies in zip(plan.channels, summary.digest.varies, strict=True):
            if not varies and name == plan.auxiliary:
                raise WheelforceError(
                    f'The auxiliary channel "{name}" is constant in {summary.label}; '
                    "choose another, or leave that run out."
                )
            if not varies:
                message = f'"{name}" is constant in {summary.label}; if it failed, omit that run.'
                findings.append(Finding("constant", message, "warning", name))
    return findings


def _run_findings(summaries: Sequence[RunSummary], plan: Plan) -> list[Finding]:
    findings = [
        replace(finding, message=f"{summary.label}: {finding.message}")
        for summary in summaries
        for finding in summary.findings
        if finding.channel is None or finding.channel in plan.channels
    ]
    if len(plan.inputs) == 1 and len(by_condition(summaries)) > 1 and plan.method == "paper":
        message = "With one input the conditions are told apart by its level alone."
        findings.append(Finding("one input", message, "note"))
    kept = sum(piece.shape[1] for summary in summaries for piece in summary.pieces)
    share = kept / sum(summary.digest.sums.rows for summary in summaries)
    if plan.method == "adaptive" and share < 1:
        message = (
            f"The runs are long: the fit uses {percent(share)} of their samples, "
            "in evenly spread pieces and at the largest loads."
        )
        findings.append(Finding("excerpt", message, "note"))
    return findings
