"""The records of a workspace: changed in SQLite transactions, and read from memory.

One process owns a workspace, so memory is always current and a page never waits for the disk.
"""

import json
import shutil
import sqlite3
import threading
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any, TypeVar

from ...errors import WheelforceError
from .disk import PRIVATE_FILE, PRIVATE_FOLDER, disk_errors, keep_spare
from .migrations import format_version, migrated, refuse_newer
from .names import ID, new_id
from .records import ADAPTERS, Campaign, Record

FILE_NAME = "catalogue.sqlite"

read_only: ContextVar[bool] = ContextVar("read_only", default=False)
"""Set while a viewer is served: every change is then refused, whichever code asks for it."""

R = TypeVar("R", bound=Record)


class NotFound(WheelforceError):
    """No record has that id, or it is in the bin."""


def check_version(root: Path) -> None:
    """Read the version from SQLite's file header, so that a newer workspace is left untouched."""
    path = root / FILE_NAME
    if not path.is_file():
        return
    with path.open("rb") as file:
        header = file.read(64)
    if header.startswith(b"SQLite format 3\0"):
        refuse_newer(f"The workspace {root}", int.from_bytes(header[60:64], "big"))


def require_editor() -> None:
    if read_only.get():
        raise WheelforceError("You are signed in as a viewer; ask an editor to make this change.")


class Catalogue:
    """Hold `lock` from reading a record until its changed copy is saved.

    A data folder is written first and named by a record afterwards, so nothing half-written
    shows. A mark in `pending/` says that a folder may go if no record names it. A folder without
    a mark is never removed, so restoring an old catalogue destroys no data.
    """

    def __init__(self, root: Path) -> None:
        self.root = root
        self.lock = threading.RLock()
        self.revision = 0
        self._listed: dict[tuple[type, str | None], list[Any]] = {}
        self._data, self._pending = root / "data", root / "pending"
        self._spare = root / "spare-room.bin"
        self._undeleted: set[str] = set()
        if not (root / FILE_NAME).exists():
            (root / FILE_NAME).touch(PRIVATE_FILE)
        self._database = sqlite3.connect(root / FILE_NAME, check_same_thread=False)
        try:
            with disk_errors():
                self.records: Mapping[str, Record] = self._read()
        except (sqlite3.DatabaseError, ValueError, KeyError) as error:
            self._database.close()
            if isinstance(error, WheelforceError):
                raise
            raise WheelforceError(
                f"{root / FILE_NAME} is damaged; restore it from a backup. "
                f"The uploaded files are still in {self._data}."
            ) from error
        self._data.mkdir(PRIVATE_FOLDER, exist_ok=True)
        self._pending.mkdir(exist_ok=True)
        self._sweep([mark.name for mark in self._pending.iterdir() if ID.fullmatch(mark.name)])

    def _read(self) -> dict[str, Record]:
        self._database.execute("PRAGMA synchronous = EXTRA")
        self._database.execute("PRAGMA secure_delete = ON")
        (version,) = self._database.execute("PRAGMA user_version").fetchone()
        if version == 0:
            self._database.executescript(
                "BEGIN; CREATE TABLE records "
                "(id TEXT PRIMARY KEY, kind TEXT NOT NULL, fields TEXT NOT NULL); "
                f"PRAGMA user_version = {format_version()}; COMMIT;"
            )
        # One transaction: a migration that is cut short, or whose result is unreadable, is undone.
        with self._database:
            if 0 < version < format_version():
                self._migrate(version)
            rows = self._database.execute("SELECT id, kind, fields FROM records ORDER BY rowid")
            return {key: ADAPTERS[kind].validate_json(fields) for key, kind, fields in rows}

    def _migrate(self, version: int) -> None:
        stored = self._database.execute("SELECT kind, fields FROM records ORDER BY rowid")
        rows = migrated([(kind, json.loads(fields)) for kind, fields in stored], version)
        self._database.execute("DELETE FROM records")
        self._database.executemany(
            "INSERT INTO records VALUES (?, ?, ?)",
            [(fields["id"], kind, json.dumps(fields)) for kind, fields in rows],
        )
        self._database.execute(f"PRAGMA user_version = {format_version()}")

    def close(self) -> None:
        with self.lock:
            self._database.close()

    def find(self, kind: type[R], record_id: object) -> R | None:
        """The record, unless it or its campaign is in the bin."""
        records = self.records
        record = records.get(record_id) if isinstance(record_id, str) else None
        if not isinstance(record, kind) or record.binned:
            return None
        campaign = records.get(record.campaign)
        return None if campaign is not None and campaign.binned else record

    def get(self, kind: type[R], record_id: object) -> R:
        record = self.find(kind, record_id)
        if record is None:
            noun = getattr(kind, "noun", "item")
            raise NotFound(f"That {noun} is no longer here; look in the bin, or choose another.")
        return record

    def all(self, kind: type[R], campaign: str | None = None) -> list[R]:
        """Oldest first."""
        # Taken before the records are read: a save in between then leaves no stale list behind.
        listed = self._listed
        if (kind, campaign) not in listed:
            found = [
                record
                for record in self.records.values()
                if isinstance(record, kind)
                and campaign in (None, record.campaign)
                and self.find(kind, record.id)
            ]
            if not found:
                return []
            listed[kind, campaign] = found
        return list(listed[kind, campaign])

    def save(self, *changed: Record, remove: Collection[str] = ()) -> None:
        """All of it or none. Folders that no record names any longer are then deleted."""
        require_editor()
        with self.lock, disk_errors():
            records = {key: record for key, record in self.records.items() if key not in remove}
            rows = []
            for record in changed:
                fields = ADAPTERS[record.noun].dump_json(record, warnings=False)
                # Read back, so that what could not be opened again is never stored.
                records[record.id] = ADAPTERS[record.noun].validate_json(fields)
                rows.append((record.id, record.noun, fields.decode()))
            if any(
                r.campaign and not isinstance(records.get(r.campaign), Campaign) for r in changed
            ):
                raise NotFound("That campaign is no longer here; choose another.")
            keep_spare(self._spare, freeing=bool(remove) or any(r.binned for r in changed))
            earlier = [self.records.get(key) for key in (*remove, *(r.id for r in changed))]
            freed = {r.folder for r in earlier if r and r.folder} - _folders(records)
            for folder in freed:
                with suppress(OSError):  # Deleting has to work on a full disk.
                    (self._pending / folder).touch()
            with self._database:
                self._database.executemany(
                    "DELETE FROM records WHERE id = ?", [(key,) for key in remove]
                )
                self._database.executemany(
                    "INSERT INTO records VALUES (?, ?, ?) "
                    "ON CONFLICT (id) DO UPDATE SET fields = excluded.fields",
                    rows,
                )
            self.records = records
            self._listed = {}
            self.revision += 1
        self._sweep(freed)

    def folder(self, record: Record) -> Path:
        if not record.folder:
            raise NotFound(f'The {record.noun} "{record.name}" has no files; make it again.')
        return self._data / record.folder

    @contextmanager
    def new_folder(self) -> Iterator[Path]:
        """An empty data folder. To keep it, `flush` it and save a record that names it."""
        require_editor()
        name = new_id()
        try:
            with disk_errors():
                (self._pending / name).touch()
                (self._data / name).mkdir()
                yield self._data / name
        finally:
            self._sweep([name])

    def _sweep(self, folders: Collection[str]) -> None:
        folders = self._undeleted.union(folders)
        named = _folders(self.records) if folders else set()
        for name in folders:
            if name not in named:
                shutil.rmtree(self._data / name, ignore_errors=True)
            if name in named or not (self._data / name).exists():
                self._undeleted.discard(name)
                with suppress(OSError):
                    (self._pending / name).unlink()
            else:
                # Windows keeps a file that is open or mapped, so each later change tries again.
                self._undeleted.add(name)


def _folders(records: Mapping[str, Record]) -> set[str]:
    return {record.folder for record in records.values()}
