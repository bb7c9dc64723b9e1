"""A campaign as one file: a zip of its records and their data folders."""

import json
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO

from ..errors import WheelforceError
from ..formats.limits import LIMITS, check_unpacked, or_raise, size_text
from ..progress import Progress
from .models import MODEL_FILE, SUMS
from .results import DATA_FILE, FILES
from .runs import ORIGINALS
from .storage.catalogue import Catalogue
from .storage.disk import flush, require_space
from .storage.migrations import Rows, format_version, migrated, refuse_newer
from .storage.names import is_file_name, new_id, unused
from .storage.records import (
    ADAPTERS,
    Campaign,
    EstimateRecord,
    ModelRecord,
    Question,
    Record,
    Result,
    RunRecord,
    model_of,
)
from .storage.samples import sample_file

ARCHIVE_SUFFIX = ".wfc"

_MANIFEST = "campaign.json"
_FORMAT = "wheelforce campaign"
_LARGEST_JSON = 256 << 20
_KINDS = (Campaign, RunRecord, Question, ModelRecord, EstimateRecord, Result)
_ANY_ID = re.compile(rb"(?<![0-9A-Za-z.])[0-9a-f]{16}(?![0-9A-Za-z])")


def export_archive(catalogue: Catalogue, campaign: str, path: Path, progress: Progress) -> None:
    """All but the bin, what belongs to a model in it, the jobs, and earlier downloads."""
    with catalogue.lock:
        name = catalogue.get(Campaign, campaign).name
        models = {"", *(model.id for model in catalogue.all(ModelRecord, campaign))}
        records = [
            record
            for record in catalogue.all(Record, campaign)
            if isinstance(record, _KINDS)
            and not (isinstance(record, Result) and record.is_parcel)
            and model_of(record) in models
        ]
    files = {
        f"{record.folder}/{place}": (record, catalogue.folder(record) / place)
        for record in records
        for place in _places(record)
    }
    manifest = {
        "format": _FORMAT,
        "version": format_version(),
        "records": [[r.noun, json.loads(ADAPTERS[r.noun].dump_json(r))] for r in records],
        "files": list(files),
    }
    size = 0
    for record, file in files.values():
        with _named_if_missing(catalogue, record):
            size += file.stat().st_size
    if size > LIMITS.file_bytes:
        raise WheelforceError(
            f'"{name}" holds {size_text(size)}, and an archive of over '
            f"{size_text(LIMITS.file_bytes)} could not be imported; copy the workspace instead"
            + or_raise("file_bytes")
        )
    require_space(path.parent, size, path.name)
    copy = _copier(size, progress, "Packing the campaign")
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(_MANIFEST, json.dumps(manifest))
        for entry, (record, file) in files.items():
            with (
                _named_if_missing(catalogue, record),
                file.open("rb") as source,
                archive.open(entry, "w", force_zip64=True) as target,
            ):
                copy(source, target)


def _places(record: Record) -> list[str]:
    """The files in its folder without which a record is not whole."""
    if isinstance(record, Question | RunRecord):
        slots = [c.slot for c in record.channels] if isinstance(record, RunRecord) else []
        originals = [f"{ORIGINALS}/{name}" for name in record.files]
        return [*originals, *sorted({sample_file(slot.dtype) for slot in slots})]
    if isinstance(record, EstimateRecord):
        slots = [record.posterior, *(s for part in record.arrays.values() for s in part.values())]
        return sorted({sample_file(slot.dtype) for slot in slots})
    if isinstance(record, Result):
        return [DATA_FILE, *(f"{FILES}/{name}" for name in record.files)]
    return [MODEL_FILE] if isinstance(record, ModelRecord) else []


@contextmanager
def _named_if_missing(catalogue: Catalogue, record: Record) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        now = catalogue.records.get(record.id)
        raise WheelforceError(
            f'A file of the {record.noun} "{record.name}" is missing from the workspace; '
            f"restore it from a backup, or delete that {record.noun} or make it again."
            if now and now.folder == record.folder
            else "The campaign changed while it was packed; export it again."
        ) from None


def import_archive(
    catalogue: Catalogue, path: Path, into: str | None, progress: Progress
) -> Campaign:
    """The campaign arrives whole or not at all. into: an empty campaign that it replaces."""
    try:
        with zipfile.ZipFile(path) as archive:
            return _unpack(catalogue, path, archive, into, progress)
    except WheelforceError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise _damaged(path) from error
    except (ValueError, LookupError, TypeError, NotADirectoryError, FileExistsError) as error:
        raise _damaged(path) from error


def _damaged(path: Path) -> WheelforceError:
    return WheelforceError(f"{path.name} is damaged or no campaign archive; export it again.")


def _unpack(
    catalogue: Catalogue,
    path: Path,
    archive: zipfile.ZipFile,
    into: str | None,
    progress: Progress,
) -> Campaign:
    manifest = json.loads(_read_json(archive, _MANIFEST))
    if manifest["format"] != _FORMAT:
        raise _damaged(path)
    refuse_newer(path.name, manifest["version"])
    rows = migrated([(noun, fields) for noun, fields in manifest["records"]], manifest["version"])
    records = _records(rows, {})
    (campaign,) = (record for record in records if isinstance(record, Campaign))
    if any(r.campaign != campaign.id or r.binned or not isinstance(r, _KINDS) for r in records):
        raise _damaged(path)
    if not {f"{r.folder}/{place}" for r in records for place in _places(r)} <= {*manifest["files"]}:
        raise _damaged(path)
    members = [archive.getinfo(name) for name in manifest["files"]]
    size = sum(member.file_size for member in members)
    check_unpacked(path, size)
    require_space(catalogue.root, size, path.name)
    # Links keep working where ids are free. A second copy gets ids of its own, in the same order.
    old = sorted({record.id for record in records})
    with ExitStack() as stack:
        folders = {
            name: stack.enter_context(catalogue.new_folder())
            for name in {record.folder for record in records if record.folder}
        }
        copy = _copier(size, progress, "Unpacking the campaign")
        for member in members:
            folder, *parts = member.filename.split("/")
            if not (parts and all(map(is_file_name, parts))) or parts[0] == SUMS:
                raise _damaged(path)
            file = folders[folder].joinpath(*parts)
            file.parent.mkdir(parents=True, exist_ok=True)
            with archive.open(member) as source, file.open("xb") as target:
                copy(source, target)
        for place in folders.values():
            flush(place)
        with catalogue.lock:
            taken = any(key in catalogue.records for key in old)
            ids = dict(zip(old, sorted(new_id() for _ in old), strict=True)) if taken else {}
            ids |= {campaign.id: into} if into else {}
            for data in (place / DATA_FILE for place in folders.values()):
                if ids and data.is_file():
                    data.write_bytes(_with_ids(data.read_bytes(), ids))
                    flush(data.parent)
            name = unused(campaign.name, {other.name for other in catalogue.all(Campaign)})
            catalogue.save(
                *(
                    replace(
                        record,
                        name=name if isinstance(record, Campaign) else record.name,
                        folder=record.folder and folders[record.folder].name,
                    )
                    for record in _records(rows, ids)
                )
            )
    return catalogue.get(Campaign, ids.get(campaign.id, campaign.id))


def _read_json(archive: zipfile.ZipFile, name: str) -> bytes:
    if archive.getinfo(name).file_size > _LARGEST_JSON:
        raise ValueError(name)
    return archive.read(name)


def _records(rows: Rows, ids: Mapping[str, str]) -> list[Record]:
    return [
        ADAPTERS[noun].validate_json(_with_ids(json.dumps(fields).encode(), ids))
        for noun, fields in rows
    ]


def _with_ids(text: bytes, ids: Mapping[str, str]) -> bytes:
    """Ids also stand in keys, settings and results whose layout only their page knows."""
    return _ANY_ID.sub(lambda match: ids.get(match[0].decode(), match[0].decode()).encode(), text)


def _copier(size: int, progress: Progress, step: str) -> Callable[[IO[bytes], IO[bytes]], None]:
    done = 0

    def copy(source: IO[bytes], target: IO[bytes]) -> None:
        nonlocal done
        while block := source.read(4 << 20):
            target.write(block)
            done += len(block)
            progress(done / max(size, 1), step)

    return copy
