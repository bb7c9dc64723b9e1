"""What the parts of a workspace have in common: each looks after one kind of record."""

from dataclasses import replace
from typing import Any, Generic

from .storage import stamps
from .storage.catalogue import Catalogue, R
from .storage.names import label


class Shelf(Generic[R]):
    kind: type[R]

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue

    def find(self, record_id: str | None) -> R | None:
        return self._catalogue.find(self.kind, record_id)

    def get(self, record_id: str | None) -> R:
        return self._catalogue.get(self.kind, record_id)

    def all(self, campaign: str | None = None) -> list[R]:
        """Oldest first."""
        return self._catalogue.all(self.kind, campaign)

    def rename(self, record_id: str, name: str) -> R:
        return self._change(record_id, name=label(name, f"{self.kind.noun}'s name"))

    def stamp(self, record_id: str) -> str:
        """Changes with the record's contents and labels: a key for caches."""
        return stamps.stamp(self._catalogue, self.get(record_id))

    def outdated(self, record_id: str) -> str:
        """A sentence if what it was made from has changed, else nothing."""
        return stamps.outdated(self._catalogue, self.get(record_id))

    def _change(self, record_id: str, **fields: Any) -> R:
        with self._catalogue.lock:
            self._catalogue.save(replace(self.get(record_id), **fields))
            return self.get(record_id)
