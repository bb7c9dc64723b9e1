"""What the catalogue holds. These fields, as JSON, are the workspace's storage format."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, ClassVar, Literal

from pydantic import AfterValidator, ConfigDict, Field, TypeAdapter

from ...estimation.estimate import Verdict
from ...signals.corners import Position
from ...signals.cutting.stretches import Stretch
from ...signals.findings import Finding
from ...signals.merging.clock import Clock
from ...signals.preparation import Preparation
from ...signals.repair.applying import Repair
from . import names


def _one_file(name: str) -> str:
    if not names.is_file_name(name):
        raise ValueError("not a plain file name")
    return name


# Records also arrive in archives, so whatever becomes part of a path is checked on reading.
Id = Annotated[str, Field(pattern=f"^{names.ID.pattern}$")]
OptionalId = Annotated[str, Field(pattern=f"^({names.ID.pattern})?$")]
FileName = Annotated[str, AfterValidator(_one_file)]
Rate = Annotated[float, Field(gt=0, allow_inf_nan=False)]

Precision = Literal["float32", "float64"]
Role = Literal["input", "target", "ignored"]
JobState = Literal["queued", "running", "done", "failed", "cancelled", "interrupted"]
NoteLevel = Literal["done", "note", "error"]

BASE_STATE = "Base"


@dataclass(frozen=True, kw_only=True)
class Record:
    """created: seconds since 1970.

    folder: where under `data/` its files are. Files there never change; records may share them.
    edition: tells its contents from any other's, and survives a move to another workspace.
    basis: the id of each record that it was made from → that record's stamp at the time.
    binned: the bin entry that holds it.
    """

    __pydantic_config__ = ConfigDict(ser_json_inf_nan="constants")
    noun: ClassVar[str]

    id: Id = field(default_factory=names.new_id)
    campaign: OptionalId
    name: str
    created: float = field(default_factory=time.time)
    folder: OptionalId = ""
    edition: str = field(default_factory=lambda: names.new_id() * 2)
    basis: Mapping[str, str] = field(default_factory=dict)
    binned: OptionalId = ""


@dataclass(frozen=True)
class VehicleState:
    """A vehicle with its payload. static: target → its load at rest. model: the pinned one."""

    name: str
    static: Mapping[str, float] = field(default_factory=dict)
    model: OptionalId = ""


@dataclass(frozen=True, kw_only=True)
class Campaign(Record):
    """A vehicle and its sisters. Mappings are keyed by a channel's name after the aliases.

    positions, states: those that a user has set something of.
    """

    noun = "campaign"

    simulated: bool = False
    aliases: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    scales: Mapping[str, float] = field(default_factory=dict)
    roles: Mapping[str, Role] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)
    positions: Mapping[str, Position] = field(default_factory=dict)
    states: tuple[VehicleState, ...] = ()

    @property
    def preparation(self) -> Preparation:
        return Preparation(self.aliases, self.units, self.scales)


@dataclass(frozen=True, slots=True)
class Slot:
    """Where one array lies in a folder's sample files."""

    dtype: Precision
    offset: Annotated[int, Field(ge=0)]
    length: Annotated[int, Field(ge=0)]


@dataclass(frozen=True, slots=True)
class ChannelSummary:
    """One channel of the whole recording, under the file's own name and unit."""

    name: str
    unit: str
    rate: Rate
    start: float
    minimum: float | None
    maximum: float | None
    mean: float | None
    slot: Slot

    @property
    def samples(self) -> int:
        return self.slot.length


@dataclass(frozen=True)
class AppliedCorrection:
    """A swap or factor that a user accepted for one run, in the file's own channel names."""

    description: str
    applied: float
    preparation: Preparation


@dataclass(frozen=True)
class AppliedRepair:
    """In the file's own channel names. id: shared by the runs that were repaired together."""

    id: str
    applied: float
    repair: Annotated[Repair, Field(discriminator="kind")]


@dataclass(frozen=True)
class Excerpt:
    """Seconds of the recording whose file has that hash."""

    sha256: str
    start: float
    stop: float

    def overlaps(self, other: "Excerpt") -> bool:
        shared = min(self.stop, other.stop) - max(self.start, other.start)
        return self.sha256 == other.sha256 and shared > 1e-9


@dataclass(frozen=True)
class MergedPart:
    """A run that went into a merged one. start, stop: its seconds in its own recording.

    offset, drift: that recording's `Clock` against the merged one. basis: what they rest on.
    """

    run: Id
    name: str
    sha256: str
    start: float
    stop: float
    offset: float
    drift: float
    basis: str


@dataclass(frozen=True, kw_only=True)
class RunRecord(Record):
    """trim: the seconds of the recording that this run keeps.

    findings: those within the trim; `file_findings` are those of the whole recording.
    zeros: input → its reading at rest, where a user has given it.
    files: the upload as it came; several for a set of DAC files, or for a merged run.
    started: the start time that its file states; see `Run.started`.
    cut_from: the recording that it was cut from, whose samples it shares.
    stretches: the list that is being edited for a cut of this run; `stretches_before` undoes it.
    """

    noun = "run"

    condition: str
    category: str = ""
    state: str = BASE_STATE
    format: str
    duration: float
    channels: Annotated[tuple[ChannelSummary, ...], Field(min_length=1)]
    findings: tuple[Finding, ...]
    file_findings: tuple[Finding, ...]
    trim: tuple[float, float] | None = None
    repairs: tuple[AppliedRepair, ...] = ()
    corrections: tuple[AppliedCorrection, ...] = ()
    zeros: Mapping[str, float] = field(default_factory=dict)
    files: Annotated[tuple[FileName, ...], Field(min_length=1)]
    sha256: str
    size: int
    started: float | None = None
    merged: tuple[MergedPart, ...] = ()
    cut_from: OptionalId = ""
    stretches: tuple[Stretch, ...] | None = None
    stretches_before: tuple[Stretch, ...] | None = None

    @property
    def rate(self) -> float:
        return max(channel.rate for channel in self.channels)

    @property
    def recorded_channels(self) -> tuple[ChannelSummary, ...]:
        """Without those of formulas, which come last and have their fastest operand's slot."""
        added = sum(applied.repair.kind == "formula" for applied in self.repairs)
        return self.channels[: len(self.channels) - added]

    def zeros_of(self, inputs: tuple[str, ...]) -> dict[str, float]:
        return {name: self.zeros[name] for name in inputs if name in self.zeros}

    @property
    def file_name(self) -> str:
        return self.files[0]

    @property
    def span(self) -> tuple[float, float]:
        """Its seconds in its recording."""
        return self.trim or (0.0, self.duration)

    @property
    def excerpts(self) -> list[Excerpt]:
        """Of its recording, and of each file that the recording was merged from."""
        excerpts = [Excerpt(self.sha256, *self.span)]
        for part in self.merged:
            start, stop = map(Clock(part.offset, part.drift).own, self.span)
            excerpts.append(Excerpt(part.sha256, max(start, part.start), min(stop, part.stop)))
        return excerpts

    def overlaps(self, fitted: Sequence[Excerpt]) -> bool:
        return any(own.overlaps(other) for own in self.excerpts for other in fitted)


def in_use(runs: Sequence[RunRecord]) -> list[RunRecord]:
    """Without those that were cut or merged into others here, which would count a drive twice."""
    aside = {run.cut_from for run in runs} | {part.run for run in runs for part in run.merged}
    return [run for run in runs if run.id not in aside]


@dataclass(frozen=True, kw_only=True)
class Question(Record):
    """A file that waits for an answer. answers: those given so far, by option."""

    noun = "waiting file"

    message: str
    option: str
    choices: tuple[str, ...]
    preview: tuple[tuple[str, ...], ...]
    answers: Mapping[str, str | float]
    category: str
    files: Annotated[tuple[FileName, ...], Field(min_length=1)]
    sha256: str


@dataclass(frozen=True)
class FitSettings:
    """runs: ids. inputs: None takes the channels whose role is "input"."""

    runs: tuple[str, ...]
    targets: tuple[str, ...]
    inputs: tuple[str, ...] | None = None
    auxiliary: str | None = None
    method: str = "adaptive"
    order: int = 50
    priors: Mapping[str, float] | None = None
    condition_limit: float = 1e6
    band: tuple[float | None, float | None] = (None, None)


@dataclass(frozen=True, kw_only=True)
class ModelRecord(Record):
    """settings: None for a model that was uploaded. sha256: of its file.

    fitted: the part of each offline run's recording at the time of the fit.
    states: those that it is made for, where they are not its offline runs'.
    """

    noun = "model"

    settings: FitSettings | None
    method: str
    order: int
    rate: Rate
    inputs: tuple[str, ...]
    targets: tuple[str, ...]
    auxiliary: str | None
    conditions: tuple[str, ...]
    preparation: Preparation
    sha256: str
    fitted: tuple[Excerpt, ...] = ()
    states: tuple[str, ...] = ()


@dataclass(frozen=True)
class StoredScore:
    """The errors are in %, as in `Score`; release 0.1.0 stored neither."""

    fit: float | None
    damage_ratio: float | None
    peak_error: float | None = None
    mean_error: float | None = None

    @property
    def rms_error(self) -> float | None:
        return None if self.fit is None else 100 - self.fit


@dataclass(frozen=True, kw_only=True)
class EstimateRecord(Record):
    """window: in seconds, as asked for. chosen: the condition that most windows chose.

    alone: the run's own verdict, where the other runs of its state have changed `verdict`.
    given_static: those of the static loads that a user set.
    arrays: "values", "low", "high" or "measured" → target → its place.
    """

    noun = "estimate"

    model: Id
    run: Id
    window: float
    window_samples: int
    rate: Rate
    order: int
    conditions: tuple[str, ...]
    static: Mapping[str, float]
    given_static: Mapping[str, float]
    units: Mapping[str, str]
    verdict: Verdict
    alone: Verdict | None = None
    scores: Mapping[str, StoredScore]
    fitted_on: bool
    duration: float
    chosen: str
    arrays: Mapping[str, Mapping[str, Slot]]
    posterior: Slot


@dataclass(frozen=True, kw_only=True)
class Result(Record):
    """Anything derived, such as a report. key: JSON that tells it from others of its kind."""

    noun = "result"

    kind: str
    key: Any
    files: tuple[FileName, ...]

    @property
    def is_parcel(self) -> bool:
        """A copy of other records, made to be downloaded. It goes with its job, or in a week."""
        return self.kind in ("archive", "export")


@dataclass(frozen=True)
class Note:
    text: str
    level: NoteLevel = "note"


@dataclass(frozen=True, kw_only=True)
class Job(Record):
    """share: from 0 to 1. outputs: the ids of what it made. Its folder holds dropped files."""

    noun = "job"

    kind: str
    parameters: Mapping[str, Any]
    state: JobState = "queued"
    share: float = 0.0
    step: str = ""
    error: str = ""
    notes: tuple[Note, ...] = ()
    outputs: tuple[str, ...] = ()
    finished: float | None = None

    @property
    def active(self) -> bool:
        return self.state in ("queued", "running")


@dataclass(frozen=True, kw_only=True)
class BinEntry(Record):
    """What one deletion took."""

    noun = "bin entry"


def model_of(record: Record) -> str:
    """The id of the model through which alone this record is reached, or nothing."""
    if isinstance(record, Result) and isinstance(record.key, dict):
        return str(record.key.get("model", ""))
    return record.model if isinstance(record, EstimateRecord) else ""


ADAPTERS: Mapping[str, TypeAdapter[Any]] = {
    kind.noun: TypeAdapter(kind)
    for kind in (Campaign, RunRecord, Question, ModelRecord, EstimateRecord, Result, Job, BinEntry)
}
"""A record's noun → what writes it as JSON and checks it on reading."""
