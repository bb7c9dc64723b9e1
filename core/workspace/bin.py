"""Deleting, with undo."""

from collections.abc import Sequence
from dataclasses import replace

from ..errors import WheelforceError
from ..wording import count
from .names import unused
from .records import BinEntry, Campaign, Job, Record, RunRecord
from .shelf import Shelf


class Bin(Shelf[BinEntry]):
    """Files stay on the disk until their entry is purged."""

    kind = BinEntry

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
                self._workspace.jobs.cancel_all(record.id)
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
            restored = [replace(r, binned="", name=self._free_name(r)) for r in records]
            self._catalogue.save(*restored, remove=[entry_id])

    def purge(self, entry_id: str) -> None:
        """Delete for good."""
        with self._catalogue.lock:
            self._purge({self.get(entry_id).id})

    def empty(self) -> None:
        with self._catalogue.lock:
            self._purge({entry.id for entry in self.all()})

    def _free_name(self, record: Record) -> str:
        if not isinstance(record, RunRecord):
            return record.name
        return unused(record.name, {run.name for run in self._workspace.runs.all(record.campaign)})

    def _held(self, entries: set[str]) -> list[Record]:
        return [record for record in self._catalogue.records.values() if record.binned in entries]

    def _purge(self, entries: set[str]) -> None:
        records = self._catalogue.records.values()
        held = {record.id for record in self._held(entries)}
        gone = held | {record.id for record in records if record.campaign in held}
        in_use = {record.binned for record in records if record.id not in gone}
        self._catalogue.save(remove=gone | {e.id for e in self.all() if e.id not in in_use})


def _describe(records: Sequence[Record]) -> str:
    first = records[0]
    if len(records) == 1:
        return f'{first.noun.capitalize()} "{first.name}"'
    noun = first.noun if all(record.noun == first.noun for record in records) else "item"
    return f'{count(len(records), noun)}: "{first.name}" and others'
