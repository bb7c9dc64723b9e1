"""The arguments and flags that commands share. `main` spreads a dataclass into its flags."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from core.errors import WheelforceError

if TYPE_CHECKING:
    from core.fleet.sources import Source
    from core.formats.options import ReadOptions
    from core.signals.preparation import Preparation


def flag(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text, show_default=False)


ModelFile = Annotated[Path, typer.Argument(metavar="MODEL", help="A model file, made by 'fit'.")]
RunPaths = Annotated[
    list[Path], typer.Argument(metavar="RUN", help="Files, or folders or zips of files.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
AllFindings = Annotated[
    bool, typer.Option("--all-findings", help="List every finding, not one line for each kind.")
]
Window = Annotated[
    float,
    typer.Option(
        "--window",
        metavar="SECONDS",
        help="How often the condition is judged anew; 0 makes each run one window.",
    ),
]
Scheduler = Annotated[
    str | None,
    typer.Option(
        "--scheduler",
        metavar="ADDRESS",
        envvar="WHEELFORCE_SCHEDULER",
        help="A Dask scheduler whose workers see the same paths. Default: every local core.",
    ),
]
Offsets = Annotated[
    list[str] | None,
    flag(
        "--offset",
        "CH=VALUE",
        "An input's reading at rest, in the model's unit. Default: found from the data.",
    ),
]
Static = Annotated[
    list[str] | None,
    flag(
        "--static",
        "TARGET=LOAD",
        "The load at rest in these runs, in the target's unit. Default: that of the offline runs.",
    ),
]


@dataclass(frozen=True)
class Reading:
    """The answers to what a file leaves open."""

    rate: Annotated[
        float | None, flag("--rate", "HZ", "The sample rate, for a file that states none.")
    ] = None
    decimal: Annotated[
        str | None, flag("--decimal", "MARK", "The decimal mark of a text file: . or ,")
    ] = None
    encoding: Annotated[
        str | None, flag("--encoding", "NAME", "The encoding of a text file, such as cp1251.")
    ] = None
    time_column: Annotated[
        str | None,
        flag("--time-column", "COLUMN", "The name or number of the time column, or 'none'."),
    ] = None
    time_unit: Annotated[
        str | None,
        flag("--time-unit", "UNIT", "The unit of the time column: s, ms, us, ns, min or h."),
    ] = None
    sheet: Annotated[
        str | None, flag("--sheet", "SHEET", "The name or number of a workbook's sheet.")
    ] = None

    def options(self) -> "ReadOptions":
        from core.formats.options import ReadOptions

        return ReadOptions(**asdict(self))


@dataclass(frozen=True)
class Sensors:
    """The steps between a file's channels and the model's."""

    aliases: Annotated[
        list[str] | None,
        flag("--alias", "OLD=NEW", "Take the file's channel OLD as the model's channel NEW."),
    ] = None
    units: Annotated[
        list[str] | None,
        flag("--unit", "CH=UNIT", "The unit of a channel that the file leaves blank."),
    ] = None
    scales: Annotated[
        list[str] | None, flag("--scale", "CH=FACTOR", "Multiply a channel by a factor.")
    ] = None
    flips: Annotated[list[str] | None, flag("--flip", "CH", "Invert a channel's sign.")] = None

    def preparation(self, channels: Sequence[str] | None = None) -> "Preparation | None":
        """channels: the model's. A step for any other would silently do nothing."""
        from core.fleet.steps import check_steps
        from core.signals.preparation import Preparation

        scales = numbers(self.scales, "--scale")
        for channel in dict.fromkeys(self.flips or ()):
            scales[channel] = -scales.get(channel, 1.0)
        steps = Preparation(pairs(self.aliases, "--alias"), pairs(self.units, "--unit"), scales)
        if channels is not None:
            check_steps(steps, channels)
        return None if steps == Preparation() else steps


@dataclass(frozen=True)
class Conditions:
    """Which runs were driven in one condition."""

    labels: Annotated[
        list[str] | None,
        flag(
            "--condition",
            "PATTERN=LABEL",
            "The condition of the runs or folders that match, as in 'belgian*=belgian'. "
            "Default: each file's stem.",
        ),
    ] = None
    by_folder: Annotated[
        bool, typer.Option("--by-folder", help="Take each run's folder as its condition.")
    ] = False

    def label(self, sources: Sequence["Source"]) -> list["Source"]:
        from core.fleet.sources import labelled

        return labelled(sources, pairs(self.labels, "--condition"), self.by_folder)


def pairs(values: Sequence[str] | None, name: str) -> dict[str, str]:
    """The NAME=VALUE items of a repeated flag."""
    result: dict[str, str] = {}
    for item in values or ():
        key, _, value = (part.strip() for part in item.rpartition("="))
        if not key or not value:
            raise WheelforceError(f'{name} takes NAME=VALUE, not "{item}".')
        if result.setdefault(key, value) != value:
            raise WheelforceError(f'{name} gives "{key}" two values; keep one.')
    return result


def numbers(values: Sequence[str] | None, name: str) -> dict[str, float]:
    """The NAME=NUMBER items of a repeated flag."""
    result = {}
    for key, text in pairs(values, name).items():
        try:
            result[key] = float(text)
        except ValueError:
            result[key] = math.nan
        if not math.isfinite(result[key]):
            raise WheelforceError(f'{name} needs a number such as 1.5 for "{key}", not "{text}".')
    return result
