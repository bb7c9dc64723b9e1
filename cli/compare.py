"""`wheelforce compare`: the paper's tables for a model and a set of runs."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Annotated

import typer

from cli.options import (
    AsJson,
    Conditions,
    ModelFile,
    Reading,
    RunPaths,
    Scheduler,
    Sensors,
    flag,
    pairs,
)
from cli.output import list_failures, print_json, print_table, progress_bar, say, warn
from core.progress import part
from core.wording import count, fit_text, percent

if TYPE_CHECKING:
    from core.evaluation.comparison.results import Comparison
    from core.evaluation.comparison.winners import Standing


def compare(
    model_file: ModelFile,
    runs: RunPaths,
    conditions: Conditions,
    sensors: Sensors,
    reading: Reading,
    as_json: AsJson = False,
    categories: Annotated[
        list[str] | None,
        flag(
            "--category",
            "PATTERN=LABEL",
            "The category of the runs or folders that match, as in 'brake*=braking'. "
            "Default: each run's folder.",
        ),
    ] = None,
    each_run: Annotated[
        bool, typer.Option("--each-run", help="Print a row for every run too.")
    ] = False,
    scheduler: Scheduler = None,
) -> None:
    """Compare the estimators and classifiers on runs with measured loads.

    It gives the FIT of each single model, the average model, the paper's scheduled estimator and
    the adaptive one, and how often Bayes and an SVM pick the best model. Runs that the model was
    fitted on are marked and kept out of the means.

    A bad file is listed and the rest go on. Runs that were compared already are skipped.
    """
    from core.estimation.model_file import load_model
    from core.evaluation.comparison.contenders import prepare_contest, source_runs
    from core.evaluation.comparison.over_runs import gather
    from core.evaluation.comparison.winners import standing
    from core.fleet.comparing import compare_files
    from core.fleet.sources import absolute, labelled, open_sources

    model, options = load_model(model_file), reading.options()
    preparation = sensors.preparation(model.plan.channels)
    with open_sources(runs, options, shared=bool(scheduler)) as found, progress_bar() as progress:
        sources = conditions.label(found)
        grouped = labelled(found, pairs(categories, "--category"), by_folder=True)
        contest = prepare_contest(model, source_runs(model, options), part(progress, 0.0, 0.3))
        outcomes = compare_files(
            contest,
            absolute(model_file),
            sources,
            preparation,
            scheduler=scheduler,
            progress=part(progress, 0.3, 1.0),
        )
    results = [
        replace(outcome.value, category=group.condition)
        for outcome, group in zip(outcomes, grouped, strict=True)
        if outcome.value
    ]
    if not any(result.fits for result in results):
        list_failures(outcomes)
    comparison = gather(contest, results)
    standings = [standing(comparison, target) for target in comparison.targets]
    if as_json:
        failed = [{"name": o.item.name, "error": str(o.error)} for o in outcomes if o.error]
        print_json({**_as_json(comparison, standings), "failed": failed})
    else:
        for result in standings:
            _print_tables(result, each_run)
    for note in comparison.notes:
        warn(note)
    list_failures(outcomes)


def _as_json(comparison: "Comparison", standings: Sequence["Standing"]) -> dict[str, object]:
    names = comparison.conditions
    return {
        "conditions": names,
        "summary": {result.target: _summary(result) for result in standings},
        "runs": [
            {
                **asdict(run),
                "chosen": {classifier: names[index] for classifier, index in run.chosen.items()},
                "fits": {
                    target: {
                        **asdict(fits),
                        "single": dict(zip(names, fits.single, strict=True)),
                        "ideal": fits.ideal,
                    }
                    for target, fits in run.fits.items()
                },
            }
            for run in comparison.runs
        ],
        "notes": comparison.notes,
    }


def _summary(result: "Standing") -> dict[str, object]:
    per_condition = result.per_condition_spread
    return {
        "verdict": f"{result.headline} {result.detail}".rstrip(),
        "unseen_runs": result.unseen,
        "estimators": [
            {"kind": e.kind, "name": e.name, **asdict(e.spread), "by_category": e.by_category}
            for e in result.estimators
            if e.spread
        ],
        "classifiers": [{**asdict(a), "accuracy": a.share} for a in result.accuracies],
        "per_condition_fit": per_condition and asdict(per_condition),
    }


def _print_tables(result: "Standing", each_run: bool) -> None:
    from core.evaluation.comparison.winners import SPREAD_TITLES

    say(f"{result.headline} {result.detail}".rstrip())
    if result.unseen:
        say()
        rows = [[e.label, *e.spread.texts] for e in result.estimators if e.spread]
        print_table([f"FIT of {result.target}", *SPREAD_TITLES], rows)
    if spread := result.per_condition_spread:
        say()
        rows = [[count(spread.count, "condition"), *spread.texts]]
        print_table(["Per-condition FIT", *SPREAD_TITLES], rows)
    if len(result.categories) > 1:
        say()
        rows = [
            [e.label, *(fit_text(e.by_category.get(category)) for category in result.categories)]
            for e in result.estimators
        ]
        titles = [f"{category} ({runs})" for category, runs in result.categories.items()]
        print_table(["Mean FIT by category", *titles], rows)
    if result.accuracies:
        say()
        rows = [
            [a.classifier, f"{a.correct} of {a.runs}", percent(a.share), fit_text(a.mean_fit)]
            for a in result.accuracies
        ]
        print_table(["Classifier", "Best model chosen", "Accuracy", "Mean FIT"], rows)
    if each_run or not result.unseen:
        say()
        rows = [
            [run.label, *(fit_text(e.fits[place]) for e in result.estimators)]
            for place, run in enumerate(result.runs)
        ]
        print_table(["Run", *(e.name for e in result.estimators)], rows)
    say()
