"""`wheelforce fit`: offline runs in, a model file out."""

from collections import Counter
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from cli.options import (
    AllFindings,
    Conditions,
    Reading,
    RunPaths,
    Scheduler,
    Sensors,
    Static,
    flag,
    numbers,
)
from cli.output import list_failures, print_table, progress_bar, say, warn
from core.errors import WheelforceError
from core.progress import part
from core.wording import count, fit_text, fixed, listing, number, percent, with_unit

if TYPE_CHECKING:
    from core.estimation.model import Model


def fit(
    runs: RunPaths,
    targets: Annotated[list[str], flag("--target", "CH", "A load to estimate; repeat for more.")],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="MODEL", help="The model file.")
    ],
    conditions: Conditions,
    sensors: Sensors,
    reading: Reading,
    inputs: Annotated[
        list[str] | None,
        flag(
            "--input",
            "CH",
            "A channel to estimate from; repeat for more. "
            "Default: the channels that can serve, judged from their units and samples.",
        ),
    ] = None,
    auxiliary: Annotated[
        str | None,
        flag(
            "--aux",
            "CH",
            "The input that tells the conditions apart. "
            "Default: the best ranked for paper, and every input for adaptive.",
        ),
    ] = None,
    method: Annotated[
        Literal["adaptive", "paper"],
        typer.Option(case_sensitive=False, help="paper is the published method, exactly."),
    ] = "adaptive",
    order: Annotated[int, typer.Option(metavar="N", help="The FIR models' order.")] = 50,
    priors: Annotated[
        list[str] | None,
        flag("--prior", "CONDITION=WEIGHT", "How likely a condition is; the others weigh 1."),
    ] = None,
    condition_limit: Annotated[
        float,
        typer.Option(metavar="C", help="The condition number above which paper adds a ridge."),
    ] = 1e6,
    high_pass: Annotated[
        float | None, flag("--high-pass", "HZ", "Limit the model to frequencies above this.")
    ] = None,
    low_pass: Annotated[
        float | None, flag("--low-pass", "HZ", "Limit the model to frequencies below this.")
    ] = None,
    static: Static = None,
    all_findings: AllFindings = False,
    scheduler: Scheduler = None,
) -> None:
    """Fit a model on runs that have the wheel force transducer's channels.

    Each file is one condition, named by its stem, unless --condition or --by-folder joins them.
    Aliases, units, scales and the band limit are stored with the model.

    A bad file is listed and the rest go on. Each run's sums are kept beside the model, and reused.
    """
    from core.estimation.fitting import fit_summaries
    from core.estimation.offline.plan import plan_fit
    from core.fleet.fitting import plan_files, summarise_files
    from core.fleet.sources import absolute, open_sources, protect_inputs
    from core.signals.findings import told
    from core.signals.preparation import Preparation

    at_rest = numbers(static, "--static")
    with (
        open_sources(runs, reading.options(), shared=bool(scheduler)) as sources,
        progress_bar() as progress,
    ):
        protect_inputs([output], [*runs, *(path for source in sources for path in source.paths)])
        check_output(output)
        sources = conditions.label(sources)
        planner = partial(
            plan_fit,
            targets=targets,
            inputs=inputs,
            auxiliary=auxiliary,
            method=method,
            order=order,
            priors=numbers(priors, "--prior"),
            condition_limit=condition_limit,
            preparation=replace(sensors.preparation() or Preparation(), band=(high_pass, low_pass)),
            runs=len(sources),
        )
        plan = plan_files(sources, planner, scheduler=scheduler, progress=part(progress, 0, 0.05))
        folder = absolute(output).parent
        outcomes = summarise_files(
            sources, plan, folder, scheduler=scheduler, progress=part(progress, 0.05, 0.4)
        )
        summed = [outcome.value for outcome in outcomes if outcome.value]
        try:
            model = fit_summaries([run.summary for run in summed], plan, part(progress, 0.4, 1.0))
        except WheelforceError as error:
            # The runs that failed may be the cause.
            list_failures(outcomes, then=str(error) if summed else "")
            raise
        model = replace(model, static=model.static_loads(at_rest))
        folder.mkdir(parents=True, exist_ok=True)
        model.save(output)
    _describe(model)
    checks = [
        replace(finding, message=f"{run.summary.label}: {finding}")
        for run in summed
        for finding in run.findings
    ]
    for finding in told((*checks, *model.findings), all_findings):
        warn(finding)
    if spare := list(dict.fromkeys(f'"{name}"' for run in summed for name in run.spare)):
        warn(f"Not every run has {listing(spare)}, so the model does without; see --input.")
    skipped = sum(run.skipped for run in summed)
    again = f", {skipped} of them from stored sums" if skipped else ""
    warn(f"Wrote {output}, fitted on {count(len(summed), 'run')}{again}.")
    without = f"The model is without {count(len(outcomes) - len(summed), 'run')}."
    lacks = (f'no channel "{name}"' for name in plan.inputs if plan.inputs_proposed)
    if any(lack in str(outcome.error) for lack in lacks for outcome in outcomes):
        without += " Its inputs are the first run's channels; name fewer with --input."
    list_failures(outcomes, then=without)


def check_output(output: Path) -> None:
    """A pattern after -o, where the model's name was forgotten, must not cost a measurement."""
    from core.estimation.model_file import load_model

    remedy = "give -o a file's name such as model.wfm."
    if output.is_dir():
        raise WheelforceError(f"{output} is a folder; {remedy}")
    if output.is_file() and output.suffix.lower() != ".wfm" and output.stat().st_size:
        try:
            load_model(output)
        except WheelforceError:
            raise WheelforceError(
                f"{output} is no model and would be overwritten; {remedy}"
            ) from None


def _describe(model: "Model") -> None:
    say(f"Inputs: {', '.join(with_unit(name, model.units[name]) for name in model.inputs)}")
    loads = (f"{name} {number(load, model.units[name], 4)}" for name, load in model.static.items())
    say(f"Targets, with their static loads: {', '.join(loads)}")
    for label, text in model.settings.items():
        say(f"{label}: {text}")

    say("\nHeld-out FIT of the linear model, from each run's first half to its second")
    runs = Counter(source.condition for source in model.sources)
    print_table(
        ("Condition", "Runs", *model.targets),
        (
            [condition, str(runs[condition]), *map(fit_text, fits.values())]
            for condition, fits in model.held_out_fit.items()
        ),
    )

    say("\nAuxiliary channels, best first: over their noise floor, and held-out windows told apart")
    several = len(model.conditions) > 1
    print_table(
        ("Channel", "Lowest SNR", "In condition", "Told apart", "Margin", ""),
        (
            [
                rank.channel,
                f"{fixed(rank.snr_db, 1)} dB",
                rank.worst_condition,
                percent(rank.accuracy if several else None),
                fixed(rank.margin if several else None, 2),
                "chosen" if rank.channel == model.auxiliary else "",
            ]
            for rank in model.ranking
        ),
    )
    if model.auxiliary is None:
        say("Chosen: every input is evidence; --aux narrows that to one.")
