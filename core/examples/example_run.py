"""A simulated run with the truth about it, and a campaign of them as files."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from ..progress import Progress, silent
from ..signals.run import Run

Role = Literal["offline", "online", "laps"]


@dataclass(frozen=True)
class Leg:
    """The seconds of a run that were driven in one condition."""

    condition: str
    start: float
    stop: float


@dataclass(frozen=True)
class ExampleRun:
    """role: offline runs are for fitting; online runs and laps are for scoring.

    state: a key of `vehicle.STATES`; blank for the vehicle as it is.
    """

    run: Run
    role: Role
    category: str
    legs: tuple[Leg, ...]
    state: str = ""

    @property
    def folder(self) -> str:
        """Such as offline, online, laden or laden-offline."""
        if not self.state:
            return self.role
        return self.state if self.role == "online" else f"{self.state}-{self.role}"

    def condition_at(self, seconds: float) -> str:
        return next(leg for leg in reversed(self.legs) if leg.start <= seconds).condition


def write_campaign(
    folder: Path, runs: Sequence[ExampleRun], progress: Progress = silent
) -> list[Path]:
    """Write each run as RPC III, to `folder/<its folder>/<name>.rsp`."""
    from ..formats import write_run

    paths = [folder / example.folder / f"{example.run.name}.rsp" for example in runs]
    for index, (example, path) in enumerate(zip(runs, paths, strict=True)):
        progress(index / len(runs), f"Writing {path.name}")
        path.parent.mkdir(parents=True, exist_ok=True)
        write_run(example.run, path, "rsp")
    return paths
