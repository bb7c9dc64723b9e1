"""`wheelforce stream`: a logger's rows in, loads out, as they come."""

import csv
import io
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from cli.options import ModelFile, Offsets, Sensors, Static, flag, numbers
from cli.output import warn
from core.errors import WheelforceError
from core.wording import duration_text, rate_text, with_unit

if TYPE_CHECKING:
    from core.estimation.model import Model
    from core.estimation.stream import Output

_CHUNK_BYTES = 1 << 18


def stream(
    model_file: ModelFile,
    sensors: Sensors,
    window: Annotated[
        float,
        typer.Option(
            metavar="SECONDS", help="How often the condition is judged anew; it sets the delay."
        ),
    ] = 1.0,
    tare: Annotated[
        float,
        typer.Option(metavar="SECONDS", help="The time at the start that zeros are found from."),
    ] = 1.0,
    offsets: Offsets = None,
    static: Static = None,
    columns: Annotated[
        str | None,
        flag("--columns", "NAMES", "The header, where the rows have none: 'time,Ax [g],Az [g]'."),
    ] = None,
) -> None:
    """Estimate live, from standard input to standard output.

    The input is a row of numbers per sample, at the model's rate. A header is matched by names and
    units; without one, the columns are the model's inputs in order, after an optional time column.

    The output is CSV: the time, the loads, and each condition's posterior. The verdict on the last
    20 s goes to standard error whenever it changes.
    """
    from core.estimation.model_file import load_model
    from core.live.rows import read_blocks
    from core.live.verdicts import LiveVerdicts
    from core.signals.preparation import Preparation

    model = load_model(model_file)
    live = model.stream(
        numbers(offsets, "--offset"), tare=tare, window=window, static=numbers(static, "--static")
    )
    steps = sensors.preparation(model.plan.channels) or Preparation()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    started, verdicts = False, LiveVerdicts(live, model.rate, warn)
    for block in read_blocks(_chunks(), model, steps, columns, warn):
        if not started:
            delay = f"{live.delay} samples ({duration_text(live.delay / model.rate)})"
            warn(f"Streaming at {rate_text(model.rate)}, {delay} behind the input.")
            _write_header(model)
            started = True
        while len(block):
            due, block = block[: verdicts.due], block[verdicts.due :]
            _write_rows(live.push(due), model.rate)
            verdicts.pushed(len(due))
    if not started:
        raise WheelforceError("Standard input held no rows of numbers; pipe a logger's rows in.")
    _write_rows(live.finish(), model.rate)
    verdicts.finish()


def _chunks() -> Iterator[bytes]:
    """What has arrived, without waiting for more. Ctrl+C ends the input, and loses no row."""
    source: io.BufferedReader = sys.stdin.buffer  # type: ignore[assignment]
    try:
        while chunk := source.read1(_CHUNK_BYTES):
            yield chunk
    except KeyboardInterrupt:
        return


def _write_header(model: "Model") -> None:
    from core.formats import text_cell

    endings = ("est",) if model.adaptive is None else ("est", "low", "high")
    loads = [with_unit(f"{t}_{end}", model.units[t]) for t in model.targets for end in endings]
    names = ["time [s]", *loads, *(f"posterior {name}" for name in model.conditions)]
    csv.writer(sys.stdout, lineterminator="\n").writerow(map(text_cell, names))


def _write_rows(output: "Output", rate: float) -> None:
    import numpy as np

    bands = [band for band in (output.values, output.low, output.high) if band]
    loads = [band[target] for target in output.values for band in bands]
    time = (output.start + np.arange(output.samples)) / rate
    row = ",".join(["%.15g", *["%.9g"] * len(loads), *["%.6f"] * output.posterior.shape[1]]) + "\n"
    table = np.column_stack([time, *loads, output.posterior])
    sys.stdout.write((row * len(table) % tuple(table.ravel().tolist())).replace("nan", ""))
    sys.stdout.flush()
