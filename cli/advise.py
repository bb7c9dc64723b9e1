"""`wheelforce advise`: which conditions, sensors and order a model should have."""

from collections.abc import Callable
from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cli.options import AsJson, Conditions, ModelFile, Reading, flag
from cli.output import list_failures, print_json, print_table, progress_bar, say, warn
from core.errors import WheelforceError
from core.progress import part
from core.wording import count, fit_text, listing, percent

if TYPE_CHECKING:
    from core.evaluation import advice


class Topic(StrEnum):
    CONDITIONS = "conditions"
    SENSORS = "sensors"
    ORDER = "order"
    CONFUSION = "confusion"


def advise(
    model_file: ModelFile,
    conditions: Conditions,
    reading: Reading,
    runs: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="RUN",
            help="More runs with the targets, to propose conditions from; "
            "and the offline runs, if they have moved.",
        ),
    ] = None,
    topics: Annotated[
        list[Topic] | None,
        flag("--about", "TOPIC", "conditions, sensors, order or confusion. Default: all four."),
    ] = None,
    targets: Annotated[
        list[str] | None, flag("--target", "CH", "A load to advise on. Default: all of them.")
    ] = None,
    propose: Annotated[
        int, typer.Option("--propose", "-k", min=1, metavar="K", help="How many conditions.")
    ] = 5,
    as_json: AsJson = False,
) -> None:
    """Advise on the conditions, sensors and order of a model.

    It fits many times with the model's settings and scores on held-out samples: which conditions
    best cover the rest, the FIT lost without each input, the FIT against the order, and which
    conditions are confused at what cost.
    """
    from core.estimation.model_file import load_model
    from core.evaluation import advice
    from core.fleet.advising import gather_runs
    from core.fleet.sources import open_sources

    model, options = load_model(model_file), reading.options()
    plan = model.plan.without(*_other_targets(model.targets, targets))
    asked, results = list(dict.fromkeys(topics or Topic)), dict[Topic, Any]()
    with open_sources(runs or [], options) as found, progress_bar() as bar:
        given = gather_runs(model, conditions.label(found), options, part(bar, 0.0, 0.05))
        offline, every = given.offline, given.offline + given.others
        advisers: dict[Topic, Callable[[Any], object]] = {
            Topic.CONDITIONS: lambda step: advice.advise_conditions(every, plan, propose, step),
            Topic.SENSORS: lambda step: advice.advise_sensors(offline, plan, step),
            Topic.ORDER: lambda step: advice.advise_order(offline, plan, step),
            Topic.CONFUSION: lambda step: advice.advise_confusion(offline, plan, step),
        }
        for done, topic in enumerate(asked):
            step = part(part(bar, 0.05, 1.0), done / len(asked), (done + 1) / len(asked))
            try:
                results[topic] = advisers[topic](step)
            except WheelforceError as error:
                if topics:
                    raise
                warn(f"No advice on {topic}: {error}")
    if as_json:
        print_json({topic.value: asdict(result) for topic, result in results.items()})
    else:
        for topic, result in results.items():
            _PRINTERS[topic](result, plan.targets)
            say()
    list_failures(given.outcomes)


def _other_targets(own: tuple[str, ...], wanted: list[str] | None) -> list[str]:
    from core.signals.run import name_key

    keys = {name_key(name): name for name in wanted or own}
    for key, name in keys.items():
        if key not in map(name_key, own):
            raise WheelforceError(f'The model has no target "{name}"; it has {listing(own, 8)}.')
    return [name for name in own if name_key(name) not in keys]


def _print_conditions(result: "advice.ConditionAdvice", targets: tuple[str, ...]) -> None:
    say(f"Fit on {listing(result.proposed, most=len(result.proposed))}.")
    say(f"FIT on {count(len(result.scored), 'other condition')}, as each is added:")
    rows = enumerate(zip(result.ranked, result.fits, strict=True), 1)
    print_table(
        ("Conditions", "Added", *targets),
        ([str(k), name, *map(fit_text, fits.values())] for k, (name, fits) in rows),
    )


def _print_sensors(result: "advice.SensorAdvice", targets: tuple[str, ...]) -> None:
    whole = ", ".join(f"{target} {fit_text(fit)}" for target, fit in result.fits.items())
    say(f"Held-out FIT with every input: {whole}. The FIT lost without each:")
    rows = ([name, *map(fit_text, lost.values())] for name, lost in result.lost.items())
    print_table(("Without", *targets), rows)


def _print_order(result: "advice.OrderAdvice", targets: tuple[str, ...]) -> None:
    say(f"Order {result.proposed} is the lowest that is about as good as the best. Held-out FIT:")
    rows = zip(result.orders, result.fits, strict=True)
    print_table(("Order", *targets), ([str(n), *map(fit_text, f.values())] for n, f in rows))


def _print_confusion(result: "advice.ConfusionAdvice", targets: tuple[str, ...]) -> None:
    if not result.confusions:
        say("No held-out window is taken for another condition.")
        return
    say("Held-out windows that are taken for another condition, and the FIT lost under its model:")
    print_table(
        ("Condition", "Taken for", "Windows", *targets),
        (
            [
                each.condition,
                each.taken_for,
                percent(each.share),
                *map(fit_text, each.cost.values()),
            ]
            for each in result.confusions
        ),
    )


_PRINTERS: dict[Topic, Callable[[Any, tuple[str, ...]], None]] = {
    Topic.CONDITIONS: _print_conditions,
    Topic.SENSORS: _print_sensors,
    Topic.ORDER: _print_order,
    Topic.CONFUSION: _print_confusion,
}
