"""Turning files into stored runs, or into questions where a file is ambiguous."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from ..errors import AmbiguousFile
from ..files import file_hash
from ..formats import ReadOptions, read_run
from ..progress import Progress, part
from ..signals.checks.quality import check_run
from ..signals.run import Run
from ..signals.statistics import summarise
from .runs import ORIGINALS
from .sidecar import Sidecar
from .states import first_state
from .storage.catalogue import Catalogue
from .storage.disk import adopt, flush
from .storage.names import LONGEST_LABEL, file_name, printable, unused
from .storage.records import ChannelSummary, NoteLevel, Question, RunRecord
from .storage.samples import open_samples, write_samples

NONE_READ = "None of the files could be read."


@dataclass(frozen=True)
class Arrival:
    """The files of one run, which must never change. A blank condition is the run's name."""

    campaign: str
    files: Sequence[Path]
    name: str
    condition: str = ""
    category: str = ""
    answers: Mapping[str, Any] = field(default_factory=dict)


def take_in(
    catalogue: Catalogue,
    arrival: Arrival,
    progress: Progress,
    answered: str | None = None,
    sidecar: Sidecar | None = None,
) -> tuple[RunRecord | Question, bool]:
    """The run or question for these files, and whether it is new.

    answered: the question that these files were waiting in, which this replaces.
    sidecar: where the files are read and checked, if not in this thread.
    """
    progress(0.0, f"Reading {arrival.name}")
    sha256 = _content_hash(arrival.files)
    if earlier := _already_here(catalogue, arrival.campaign, sha256, answered):
        return earlier, False
    with catalogue.new_folder() as folder:
        common: dict[str, Any] = {
            "campaign": arrival.campaign,
            "name": printable(arrival.name)[:LONGEST_LABEL] or "run",
            "folder": folder.name,
            "files": tuple(file_name(path.name) for path in arrival.files),
            "category": printable(arrival.category),
            "sha256": sha256,
        }
        record: RunRecord | Question
        try:
            store = partial(_store, arrival, folder, common)
            record = sidecar.call(store, arrival.name, progress) if sidecar else store(progress)
        except AmbiguousFile as error:
            record = Question(
                message=printable(str(error)),
                option=error.option,
                choices=error.choices,
                preview=error.preview,
                answers=arrival.answers,
                **common,
            )
        for path, name in zip(arrival.files, record.files, strict=True):
            adopt(path, folder / ORIGINALS / name)
        flush(folder)
        with catalogue.lock:
            if earlier := _already_here(catalogue, arrival.campaign, sha256, answered):
                return earlier, False
            if isinstance(record, RunRecord):
                # Runs of one name would become one condition, unasked.
                runs = catalogue.all(RunRecord, arrival.campaign)
                name = unused(record.name, {run.name for run in runs})
                state = first_state(catalogue, arrival.campaign)
                record = replace(
                    record, name=name, condition=arrival.condition or name, state=state
                )
            catalogue.save(record, remove=[answered] if answered else [])
    return record, True


def _store(
    arrival: Arrival, folder: Path, common: Mapping[str, Any], progress: Progress
) -> RunRecord:
    run = read_run(
        arrival.files, ReadOptions(**arrival.answers), progress=part(progress, 0.05, 0.3)
    )
    run, summaries = store_channels(folder, run, arrival.name, part(progress, 0.3, 0.5))

    def checking(share: float, step: str) -> None:
        progress(0.5 + 0.5 * share, f"Checking {arrival.name}")

    findings = (*run.findings, *check_run(run, checking))
    return RunRecord(
        condition="",
        format=run.format,
        duration=run.duration,
        channels=summaries,
        findings=findings,
        file_findings=findings,
        size=sum(path.stat().st_size for path in arrival.files),
        started=run.started,
        **common,
    )


def store_channels(
    folder: Path, run: Run, name: str, progress: Progress
) -> tuple[Run, tuple[ChannelSummary, ...]]:
    """Write its samples. Gives the run on that copy, and the record of each channel."""
    arrays = [channel.values for channel in run.channels]
    slots = write_samples(folder, arrays, name, part(progress, 0.0, 0.5))
    # From here on the stored copy serves: its channels are contiguous, and the reader's can go.
    arrays = open_samples(folder, slots, name)
    run = replace(
        run, channels=tuple(replace(c, values=v) for c, v in zip(run.channels, arrays, strict=True))
    )
    summaries: list[ChannelSummary] = []
    for channel, slot in zip(run.channels, slots, strict=True):
        progress(0.5 + 0.5 * len(summaries) / len(slots), f"Checking {name}")
        figures = summarise(channel)
        summaries.append(
            ChannelSummary(
                channel.name,
                channel.unit,
                channel.rate,
                channel.start,
                figures.min,
                figures.max,
                figures.mean,
                slot,
            )
        )
    return run, tuple(summaries)


def _content_hash(files: Sequence[Path]) -> str:
    """One file's SHA-256; for several, that of their sorted hashes."""
    hashes = sorted(map(file_hash, files))
    return hashes[0] if len(hashes) == 1 else hashlib.sha256("".join(hashes).encode()).hexdigest()


def _already_here(
    catalogue: Catalogue, campaign: str, sha256: str, answered: str | None
) -> RunRecord | Question | None:
    here: list[RunRecord | Question] = [*catalogue.all(RunRecord, campaign)]
    here += catalogue.all(Question, campaign)
    return next((r for r in here if r.sha256 == sha256 and r.id != answered), None)


def outcome(name: str, record: RunRecord | Question, new: bool) -> tuple[str, NoteLevel]:
    """What a job's note says about a file. A question speaks for itself while it is open."""
    if isinstance(record, Question):
        if new:
            return f"{name} needed an answer before it could be read.", "done"
        return f"Already here: {name} waits for an answer on the Runs page.", "note"
    if new:
        return f"Imported {name}.", "done"
    return f'Already here: {name} is the run "{record.name}".', "note"
