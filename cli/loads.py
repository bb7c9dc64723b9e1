"""`wheelforce loads`: runs and a model in, the design loads out."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cli.options import (
    AllFindings,
    AsJson,
    Conditions,
    ModelFile,
    Offsets,
    Reading,
    RunPaths,
    Scheduler,
    Sensors,
    Static,
    Window,
    flag,
    numbers,
)
from cli.output import list_failures, print_json, print_table, progress_bar, say, warn
from core.errors import WheelforceError
from core.progress import part
from core.wording import listing

if TYPE_CHECKING:
    from core.evaluation.design.loads import DesignLoads
    from core.evaluation.design.side_by_side import SideBySide
    from core.fleet.designing import Summarised
    from core.tables import Table


@dataclass(frozen=True)
class Against:
    """What to set beside the loads."""

    against: Annotated[
        list[Path] | None,
        flag("--against", "RUN", "Runs of another state or vehicle to set side by side."),
    ] = None
    against_model: Annotated[
        Path | None, flag("--against-model", "MODEL", "The model for those runs. Default: MODEL.")
    ] = None
    against_repeats: Annotated[
        list[str] | None,
        flag("--against-repeats", "RUN=N", "The repeats of another test schedule."),
    ] = None


def loads(
    model_file: ModelFile,
    runs: RunPaths,
    other: Against,
    conditions: Conditions,
    sensors: Sensors,
    reading: Reading,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE.xlsx", help="A workbook for every table."),
    ] = None,
    as_json: AsJson = False,
    repeats: Annotated[
        list[str] | None,
        flag(
            "--repeats", "RUN=N", "How often the schedule drives the runs that match. Default: 1."
        ),
    ] = None,
    slope: Annotated[
        float, typer.Option(metavar="K", help="The slope of the pseudo-damage.")
    ] = 5.0,
    cycles: Annotated[
        float, typer.Option(metavar="N", help="The cycles of the damage-equivalent load.")
    ] = 1e6,
    speed: Annotated[
        str, flag("--speed", "CH", "The vehicle's speed. Default: found by its unit.")
    ] = "",
    window: Window = 1.0,
    static: Static = None,
    offsets: Offsets = None,
    all_findings: AllFindings = False,
    scheduler: Scheduler = None,
) -> None:
    """Give the design loads of runs: peak load cases, critical directions and damage.

    The runs need no transducer; where they have one, its loads stand beside the estimated ones.
    A bad file is listed and the rest go on.
    """
    from core.estimation.model_file import load_model
    from core.evaluation.design.loads import design_loads
    from core.evaluation.design.side_by_side import compare_schedules, compare_states
    from core.evaluation.durability.schedule import check_cycles
    from core.evaluation.scores import check_slope
    from core.fleet.designing import DesignSettings, planned_repeats, summarise_files
    from core.fleet.sources import absolute, open_sources, protect_inputs
    from core.workbook import SUFFIX

    check_slope(slope)
    check_cycles(cycles)
    if output and (output.suffix.lower() != SUFFIX or output.is_dir()):
        raise WheelforceError(f"{output} is no workbook; give -o a file such as loads{SUFFIX}.")
    if other.against_model and not other.against:
        raise WheelforceError("--against-model needs the runs for that model; add --against RUN.")
    model = load_model(model_file)
    models = [model, load_model(other.against_model) if other.against_model else model]
    at_rest, zeros = numbers(static, "--static"), numbers(offsets, "--offset")
    model.static_loads(at_rest)
    for each in models if window else ():
        each.window_samples(window)  # A bad window is refused once, not once for each run.
    steps = sensors.preparation([name for each in models for name in each.plan.channels])
    own = DesignSettings(window, at_rest, steps, slope, speed, zeros)
    settings = [own, replace(own, static={}, offsets={})]
    paths = [runs, other.against] if other.against else [runs]
    written = [absolute(output)] if output else []
    times = numbers(repeats, "--repeats"), numbers(other.against_repeats, "--against-repeats")
    with ExitStack() as stack:
        sides = [
            stack.enter_context(
                open_sources(files, reading.options(), shared=bool(scheduler), ignore=written)
            )
            for files in paths
        ]
        every = [source for side in sides for source in side]
        protect_inputs(written, [file for source in every for file in source.paths])
        # The second schedule is of the second side's runs, or else of the first's again.
        plans = [
            planned_repeats(side, of) for side, of in zip((sides[0], sides[-1]), times, strict=True)
        ]
        labelled, bar = iter(conditions.label(every)), stack.enter_context(progress_bar())
        done = [
            summarise_files(
                models[place],
                [next(labelled) for _ in side],
                settings[place],
                part(bar, place / len(sides), (place + 1) / len(sides)),
                scheduler=scheduler,
            )
            for place, side in enumerate(sides)
        ]
    outcomes, designs = [outcome for side in done for outcome in side], []
    for side in (0, -1) if other.against or times[1] else (0,):
        figures = [outcome.value.loads for outcome in done[side] if outcome.value]
        if not figures:
            list_failures(done[side])
        counts = [plans[side][run.name] for run in figures]
        designs.append(design_loads(figures, counts, cycles, absolute(paths[side][0]).stem))
    pair = None
    if len(designs) == 2:
        compare = compare_states if other.against else compare_schedules
        pair = compare(*_named_apart(designs, "set" if other.against else "schedule"))
    _hand_over(designs, pair, outcomes, as_json, output, all_findings)
    list_failures(outcomes, then="The loads are those of the other runs.")


def _named_apart(designs: Sequence["DesignLoads"], noun: str) -> Sequence["DesignLoads"]:
    if designs[0].name != designs[1].name:
        return designs
    return [replace(design, name=f"{noun} {number}") for number, design in enumerate(designs, 1)]


def _hand_over(
    designs: Sequence["DesignLoads"],
    pair: "SideBySide | None",
    outcomes: Sequence["Summarised"],
    as_json: bool,
    output: Path | None,
    all_findings: bool,
) -> None:
    from core.evaluation.design import tables
    from core.evaluation.design.as_json import design_json, side_by_side_json
    from core.evaluation.uses import load_uses, uses_table
    from core.signals.findings import told
    from core.workbook import write_workbook

    failed = [{"name": o.item.name, "error": str(o.error)} for o in outcomes if o.error]
    left_out = tuple(f"{each['name']} is left out: {each['error']}" for each in failed)
    design = designs[0]
    beside = [tables.side_by_side_table(pair)] if pair else []
    uses = uses_table(load_uses(design))
    if output:
        noted = replace(design, notes=(*design.notes, *left_out))
        write_workbook([uses, *tables.design_tables(noted), *beside], output)
    if as_json:
        result = design_json(design)
        if pair:
            result |= {"against": design_json(designs[1]), "side_by_side": side_by_side_json(pair)}
        print_json(result | ({"failed": failed} if failed else {}))
    else:
        _print(tables.summary_table(design))
        for corner, targets in design.corners.items():
            where = f": {tables.corner_name(corner).lower()}" * (len(design.corners) > 1)
            _print(tables.case_table(design, targets), where)
            _print(tables.share_table(design, "surface", targets), where)
        for table in (tables.direction_table(design, design.planes), uses, *beside):
            _print(table)
        if pair:
            say(pair.headline)
    having: dict[str, list[str]] = {}
    for outcome in outcomes:
        for line in told(outcome.value.verdict.findings, all_findings) if outcome.value else ():
            having.setdefault(line, []).append(outcome.item.name)
    for line, names in having.items():
        warn(f"{listing(names, len(names) if all_findings else 3)}: {line}")
    for note in dict.fromkeys(note for each in designs for note in each.notes):
        warn(note)
    if pair and pair.doubt:
        warn(pair.doubt)
    if output:
        warn(f"Wrote {output}.")


def _print(table: "Table", where: str = "") -> None:
    if table.rows:
        say(f"{table.title}{where}. {table.note}")
        print_table([column.heading for column in table.columns], table.texts())
        say()
