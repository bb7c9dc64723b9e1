"""What a report is asked to be about: a model, its runs, and the terms to judge them by."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from ..errors import WheelforceError
from ..estimation.estimate import Estimate
from ..estimation.model import Model
from ..evaluation.durability.schedule import EQUIVALENT_CYCLES, check_cycles
from ..evaluation.limits import Limits
from ..formats.options import ReadOptions
from ..signals.corners import Layout
from ..signals.preparation import Preparation
from ..signals.run import Run


@dataclass(frozen=True)
class Entry:
    """A run to report on. It is loaded when needed, so a campaign need not fit in memory.

    run: loads it, as the model takes it. estimate: gives that run's estimate.
    files: gives each file's name and SHA-256. steps: what the user did to it, such as a trim.
    repeats: how often the test schedule drives it. state: its vehicle or load state.
    """

    name: str
    run: Callable[[], Run]
    estimate: Callable[[Run], Estimate]
    files: Callable[[], Mapping[str, str]]
    category: str = ""
    steps: tuple[str, ...] = ()
    repeats: float = 1.0
    state: str = ""

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class NamedModel:
    """sha256: of its file."""

    model: Model
    name: str
    sha256: str


@dataclass(frozen=True)
class Brief:
    """offline: loads those of the model's own runs that can still be had.

    cycles: of the damage-equivalent load.
    preparation, reading, offsets: what the user said about every run, beyond what the model holds.
    state_models: state → the model that estimates its runs, where that is not `model`.
    layout: of the loads; by default read from their names.
    colours: of the conditions, where the pages have given them one.
    """

    model: Model
    model_name: str
    model_sha256: str
    entries: Sequence[Entry]
    offline: Callable[[], Iterable[Run]] = tuple
    limits: Limits = field(default_factory=Limits)
    cycles: float = EQUIVALENT_CYCLES
    preparation: Preparation = field(default_factory=Preparation)
    reading: ReadOptions = field(default_factory=ReadOptions)
    offsets: Mapping[str, float] = field(default_factory=dict)
    state_models: Mapping[str, NamedModel] = field(default_factory=dict)
    layout: Layout | None = None
    colours: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        check_cycles(self.cycles)
        if not self.entries:
            raise WheelforceError("A report needs a run; choose at least one.")
        if not any(entry.repeats for entry in self.entries):
            raise WheelforceError("The test schedule drives none of these runs; give one a repeat.")

    def model_for(self, state: str) -> NamedModel:
        own = NamedModel(self.model, self.model_name, self.model_sha256)
        return self.state_models.get(state, own)
