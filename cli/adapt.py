"""`wheelforce adapt`: a model and runs of a changed vehicle in, that vehicle's model out."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cli.fit import check_output
from cli.options import ModelFile, Reading, RunPaths, Sensors, flag, numbers
from cli.output import print_table, progress_bar, say, warn
from core.progress import part
from core.wording import count

if TYPE_CHECKING:
    from core.signals.run import Run


def adapt(
    model_file: ModelFile,
    runs: RunPaths,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="MODEL", help="The model file to write.")
    ],
    sensors: Sensors,
    reading: Reading,
    static: Annotated[
        list[str] | None,
        flag("--static", "TARGET=LOAD", "A load at rest in the new state, in the target's unit."),
    ] = None,
    ignore_transducer: Annotated[
        bool, typer.Option("--ignore-transducer", help="Use the runs' inputs alone.")
    ] = False,
) -> None:
    """Make the model of a laden vehicle, or of a sister, from an existing one.

    The runs are ordinary ones of the changed vehicle; a minute on rough roads will do. For a
    payload, give each wheel's load from the scales with --static. A run that has the
    transducer's channels is learnt from too, and 15 s of it will do.
    """
    from core.estimation.model_file import load_model
    from core.fleet.sources import absolute, open_sources, protect_inputs

    parent, scales = load_model(model_file), numbers(static, "--static")
    with open_sources(runs, reading.options()) as sources, progress_bar() as progress:
        files = [path for source in sources for path in source.paths]
        protect_inputs([output], [model_file, *runs, *files])
        check_output(output)

        def one_by_one() -> Iterator["Run"]:
            for place, source in enumerate(sources):
                progress(0.3 * place / len(sources), f"Reading {source}")
                yield source.read()

        model = parent.adapt(
            one_by_one(),
            scales,
            transducer=not ignore_transducer,
            parent_name=model_file.name,
            preparation=sensors.preparation(parent.plan.channels),
            progress=part(progress, 0.3, 1.0),
        )
        absolute(output).parent.mkdir(parents=True, exist_ok=True)
        model.save(output)
    if model.adaptation:
        lineage = model.adaptation.lineage
        for label, text in lineage.settings.items():
            say(f"{label}: {text}")
        say(f"\nBefore → after. {lineage.scope}")
        print_table(*lineage.table(model.static, model.units))
        for caveat in lineage.caveats:
            warn(caveat)
    warn(f"Wrote {output}, adapted on {count(len(sources), 'run')}.")
