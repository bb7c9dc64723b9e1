"""`wheelforce simulate`: write a simulated campaign."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from cli.options import flag
from cli.output import progress_bar, say
from core.progress import part
from core.wording import count


def simulate(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write to.")
    ],
    campaign: Annotated[
        Literal["demo", "full", "whole", "quarter-car"],
        typer.Option(
            help="One corner in 14 runs or in 58 conditions, all four corners with payload and "
            "sisters, or the paper's example."
        ),
    ] = "demo",
    seed: Annotated[
        int, typer.Option(min=0, metavar="N", help="Chooses the roads and the noise.")
    ] = 0,
    vehicle: Annotated[
        int | None,
        flag("--vehicle", "N", "Drive another car, with parameters varied by this seed."),
    ] = None,
) -> None:
    """Write a simulated campaign to try the other commands on.

    The runs go to DIR/offline, DIR/online and DIR/laps, as RPC III. The whole vehicle
    adds folders for its other states, such as DIR/laden.
    """
    from core.examples.campaign import demo_runs, full_campaign, whole_vehicle
    from core.examples.example_run import write_campaign
    from core.examples.quarter_car import quarter_car_runs
    from core.examples.vehicle import Vehicle

    if vehicle is not None and (vehicle < 0 or campaign == "quarter-car"):
        raise typer.BadParameter("--vehicle takes 0 or more, and the quarter car has none.")
    car = None if vehicle is None else Vehicle.varied(vehicle)
    with progress_bar() as progress:
        if campaign == "quarter-car":
            runs = quarter_car_runs(seed)
        else:
            drive = {"demo": demo_runs, "full": full_campaign, "whole": whole_vehicle}[campaign]
            runs = drive(seed, car, part(progress, 0.0, 0.9))
        paths = write_campaign(output, runs, part(progress, 0.9, 1.0))
    say(f"Wrote {count(len(paths), 'simulated run')} to {output}.")
