"""Derived results of any kind: JSON and files, stored with what they were made from."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import WheelforceError
from ..files import move
from .shelf import Shelf
from .storage import stamps
from .storage.catalogue import NotFound
from .storage.disk import flush
from .storage.names import file_name, new_id
from .storage.records import Result

DATA_FILE = "data.json"
FILES = "files"


@dataclass
class Draft:
    """A result in the making. Set `data`, and write any files into `folder`."""

    id: str
    folder: Path
    data: Any = None


class Results(Shelf[Result]):
    kind = Result

    def all(self, campaign: str | None = None, kind: str | None = None) -> list[Result]:
        return [result for result in super().all(campaign) if kind in (None, result.kind)]

    def lookup(self, kind: str, campaign: str, key: object) -> Result | None:
        key = json.loads(json.dumps(key))
        return next((r for r in reversed(self.all(campaign, kind)) if r.key == key), None)

    @contextmanager
    def create(
        self, kind: str, campaign: str, key: object, depends_on: Iterable[str] = (), name: str = ""
    ) -> Iterator[Draft]:
        """It replaces the last one of that kind and key, once the block has ended well."""
        basis = stamps.basis(self._catalogue, depends_on, Result)
        with self._catalogue.new_folder() as folder:
            draft = Draft(new_id(), folder / FILES)
            draft.folder.mkdir()
            yield draft
            (folder / DATA_FILE).write_text(json.dumps(draft.data), encoding="utf-8")
            written = sorted(path for path in draft.folder.iterdir() if path.is_file())
            result = Result(
                id=draft.id,
                campaign=campaign,
                name=name or kind.capitalize(),
                folder=folder.name,
                basis=basis,
                kind=kind,
                key=key,
                files=tuple(move(p, p.with_name(file_name(p.name))).name for p in written),
            )
            flush(folder)
            with self._catalogue.lock:
                earlier = self.lookup(kind, campaign, key)
                self._catalogue.save(result, remove=[earlier.id] if earlier else [])

    def data(self, result_id: str) -> Any:
        result = self.get(result_id)
        try:
            return json.loads((self._catalogue.folder(result) / DATA_FILE).read_bytes())
        except (OSError, ValueError) as error:
            raise WheelforceError(
                f'The stored result "{result.name}" is damaged; make it again.'
            ) from error

    def file(self, result_id: str, name: str) -> Path:
        result = self.get(result_id)
        if name not in result.files:
            raise NotFound(f'The result "{result.name}" has no file of that name; make it again.')
        return self._catalogue.folder(result) / FILES / name
