"""Deleting, with undo."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace

from ..errors import WheelforceError
from ..wording import count
from .jobs import Jobs
from .shelf import Shelf
from .storage.catalogue import Catalogue
from .storage.names import unused
from .storage.records import BinEntry, Campaign, Job, ModelRecord, Record, RunRecord, model_of

log = logging.getLogger("wheelforce.bin")


class Bin(Shelf[BinEntry]):
    """Files stay on the disk until their entry is purged.

    after_purge: called then, so that whoever keeps copies of the data can drop them.
    """

    kind = BinEntry

    def __init__(self, catalogue: Catalogue, jobs: Jobs) -> None:
        super().__init__(catalogue)
        self._jobs = jobs
        self.after_purge: list[Callable[[], None]] = []

    def delete(self, ids: Sequence[str]) -> BinEntry:
        """A campaign takes all that it holds. What was made from a run or a model stays."""
        with self._catalogue.lock:
            records = [self._catalogue.get(Record, key) for key in dict.fromkeys(ids)]
            if not records or any(isinstance(record, Job | BinEntry) for record in records):
                raise WheelforceError("Nothing is selected that can be deleted; select it first.")
            entry = BinEntry(campaign="", name=_describe(records))
            self._catalogue.save(entry, *(replace(r, binned=entry.id) for r in records))
        for record in records:
            if isinstance(record, Campaign):
                self._jobs.cancel_all(record.id)
        return entry

    def restore(self, entry_id: str) -> None:
        with self._catalogue.lock:
            records = self._held({self.get(entry_id).id})
            for record in records:
                campaign = self._catalogue.records[record.campaign]
                if campaign.binned not in ("", entry_id):
                    raise WheelforceError(
                        f'The campaign "{campaign.name}" is in the bin too; restore it first.'
                    )
            restored: list[Record] = []
            for record in records:
                restored.append(replace(record, binned="", name=self._free_name(record, restored)))
            self._catalogue.save(*restored, remove=[entry_id])

    def purge(self, entry_id: str) -> None:
        """Delete for good. A model takes its estimates and results, which nothing else shows."""
        self._purge({self.get(entry_id).id})

    def empty(self) -> None:
        self._purge({entry.id for entry in self.all()})

    def _free_name(self, record: Record, restored: Sequence[Record]) -> str:
        if not isinstance(record, Campaign | RunRecord | ModelRecord):
            return record.name
        among = None if isinstance(record, Campaign) else record.campaign
        others = [*self._catalogue.all(type(record), among), *restored]
        return unused(record.name, {other.name for other in others if other.noun == record.noun})

    def _held(self, entries: set[str]) -> list[Record]:
        return [record for record in self._catalogue.records.values() if record.binned in entries]

    def _purge(self, entries: set[str]) -> None:
        with self._catalogue.lock:
            records = self._catalogue.records.values()
            held = {record.id for record in self._held(entries)}
            left = {"", *self._catalogue.records} - held
            gone = held | {r.id for r in records if r.campaign in held or model_of(r) not in left}
            in_use = {record.binned for record in records if record.id not in gone}
            self._catalogue.save(remove=gone | {e.id for e in self.all() if e.id not in in_use})
        for record in records:
            if record.id in gone and not isinstance(record, Job):
                log.info("Removed for good: %s %r (%s)", record.noun, record.name, record.id)
        for forget in self.after_purge:
            forget()


def _describe(records: Sequence[Record]) -> str:
    first = records[0]
    if len(records) == 1:
        return f'{first.noun.capitalize()} "{first.name}"'
    noun = first.noun if all(record.noun == first.noun for record in records) else "item"
    return f'{count(len(records), noun)}: "{first.name}" and others'
