"""`wheelforce estimate`: runs in, load files out."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from cli.options import (
    AllFindings,
    AsJson,
    ModelFile,
    Offsets,
    Reading,
    RunPaths,
    Scheduler,
    Sensors,
    Static,
    Window,
    numbers,
)
from cli.output import list_failures, print_json, print_table, progress_bar, warn
from cli.profiling import Profiling, remarks
from core.errors import WheelforceError
from core.wording import MISSING, count, fit_text, listing, number, ratio_text

if TYPE_CHECKING:
    from core.estimation.adaptation.noticing.change import Change
    from core.fleet.estimating import Estimated, EstimatedRun


def estimate(
    model_file: ModelFile,
    runs: RunPaths,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write to.")
    ],
    profiling: Profiling,
    sensors: Sensors,
    reading: Reading,
    format: Annotated[
        Literal["csv", "rsp", "rsp-float", "mf4", "mat", "parquet"],
        typer.Option(
            metavar="FORMAT",
            case_sensitive=False,
            help="csv, rsp (RPC III), rsp-float, mf4, mat or parquet.",
        ),
    ] = "csv",
    window: Window = 1.0,
    as_json: AsJson = False,
    all_findings: AllFindings = False,
    static: Static = None,
    offsets: Offsets = None,
    beside: Annotated[
        bool, typer.Option("--beside", help="Write the run's own channels after the loads.")
    ] = False,
    correct: Annotated[
        bool,
        typer.Option(
            "--apply-correction",
            help="Undo an inverted, swapped or wrongly scaled sensor where that explains a run.",
        ),
    ] = False,
    slope: Annotated[
        float, typer.Option(metavar="K", help="The slope of the pseudo-damage.")
    ] = 5.0,
    scheduler: Scheduler = None,
) -> None:
    """Estimate the loads of runs, and write them to files.

    Each run gives DIR/<stem>.csv with the loads and DIR/<stem>.posterior.csv. A run needs no
    transducer channels; where it has them, the estimate is scored against them.

    A bad file is listed and the rest go on. Runs that are finished already are skipped.
    """
    from core.estimation.model_file import load_model
    from core.evaluation.limits import Limits
    from core.files import file_hash
    from core.fleet import estimating
    from core.fleet.sources import absolute, open_sources

    if output.is_file():
        raise WheelforceError(f"{output} is a file; give -o a folder, such as loads.")
    model, folder = load_model(model_file), absolute(output)
    if window:
        model.window_samples(window)  # A bad window is refused once, not once for each run.
    export = profiling.export(model, beside)
    settings = estimating.EstimateSettings(
        file_hash(model_file),
        format,
        window,
        model.static_loads(numbers(static, "--static")),
        sensors.preparation(model.plan.channels),
        beside,
        correct,
        Limits(slope=slope).slope,
        export,
        model.given_zeros(numbers(offsets, "--offset")),
    )
    earlier = estimating.own_files(folder)
    with (
        open_sources(runs, reading.options(), shared=bool(scheduler), ignore=earlier) as sources,
        progress_bar() as progress,
    ):
        outcomes = estimating.estimate_files(
            model, sources, folder, settings, scheduler=scheduler, progress=progress
        )
    outcomes, change = estimating.graded_together(model, outcomes)
    done = [outcome.value for outcome in outcomes if outcome.value]
    if done or len(outcomes) > 1:
        estimating.sum_up(outcomes, folder, slope)
    if done:
        estimating.list_channels(folder, export)
        for remark in remarks(export, format):
            warn(remark)
        if as_json:
            _print_json(outcomes, change, all_findings)
        else:
            _print_table(outcomes)
        _tell(done, len(outcomes), output, all_findings)
        if older := [path.name for path in estimating.leftovers(outcomes, folder, format)]:
            warn(f"That folder also holds loads from earlier commands: {listing(older, most=3)}.")
    list_failures(outcomes)


def _print_json(outcomes: Sequence["Estimated"], change: "Change", every: bool) -> None:
    result: dict[str, object] = {
        "runs": [
            {
                "name": run.figures.name,
                "status": run.figures.status,
                "findings": run.all_findings if every else run.findings,
                "scores": {
                    target: {
                        "fit": load.score.fit,
                        "damage_ratio": load.score.damage_ratio,
                        "mean_error": load.score.mean_error,
                    }
                    for target, load in run.figures.loads.items()
                    if load.score
                },
                "loads": {
                    target: {
                        "status": load.verdict.status,
                        "expected_error": load.verdict.expected_error,
                        "matters": load.verdict.matters,
                        "unseen": load.verdict.unseen,
                        "reason": load.verdict.reason,
                    }
                    for target, load in run.figures.loads.items()
                    if load.verdict
                },
                "transducer_disagrees": run.figures.failing(),
            }
            for outcome in outcomes
            if (run := outcome.value)
        ],
        "vehicle": {"changed": change.changed, "findings": [str(f) for f in change.findings]},
    }
    if failed := [{"name": o.item.name, "error": str(o.error)} for o in outcomes if o.error]:
        result["failed"] = failed
    print_json(result)


def _print_table(outcomes: Sequence["Estimated"]) -> None:
    from core.evaluation.limits import error_text
    from core.evaluation.shown_status import shown_status

    rows = []
    for outcome in outcomes:
        if outcome.value is None:
            rows.append([outcome.item.name, "failed", *[MISSING] * 7])
            continue
        run = outcome.value.figures
        failing = run.failing()
        for target, load in run.loads.items():
            score, verdict = load.score, load.verdict
            own = shown_status(verdict.status if verdict else run.status, {target} & {*failing})
            rows.append(
                [
                    run.name,
                    shown_status(run.status, failing).word.lower(),
                    target,
                    own.word.lower(),
                    error_text(verdict.expected_error if verdict else None),
                    fit_text(score.fit if score else None),
                    ratio_text(score.damage_ratio if score else None),
                    error_text(score.mean_error if score else None, signed=True),
                    number(load.estimated.damage),
                ]
            )
    scores = ("FIT", "Damage ratio", "Mean error")
    print_table(("Run", "Status", "Target", "Verdict", "Expected error", *scores, "Damage"), rows)


def _tell(done: Sequence["EstimatedRun"], total: int, output: Path, every: bool) -> None:
    having: dict[str, list[str]] = {}
    for run in done:
        for finding in run.all_findings if every else run.findings:
            having.setdefault(finding, []).append(run.figures.name)
    for finding, names in having.items():
        warn(f"{listing(names, len(names) if every else 3)}: {finding}")
    if correctable := sum(run.correctable for run in done):
        warn(f"A sensor correction explains {count(correctable, 'run')}: see --apply-correction.")
    statuses = Counter[str](run.figures.status for run in done) + Counter(failed=total - len(done))
    tally = ", ".join(f"{runs} {status}" for status, runs in statuses.most_common())
    if disputed := sum(bool(run.figures.failing()) for run in done):
        tally += f"; the transducer disagrees in {disputed}"
    skipped = sum(run.skipped for run in done)
    again = f" Skipped {skipped} finished earlier." if skipped else ""
    warn(f"{count(total, 'run')}: {tally}.{again} The results are in {output}.")
