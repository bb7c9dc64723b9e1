"""A campaign as one file: a zip of its records and their data folders."""

import json
import re
import zipfile
import zlib
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import IO, TYPE_CHECKING

from ..errors import WheelforceError
from ..formats.limits import check_unpacked
from ..progress import Progress
from .catalogue import FORMAT_VERSION
from .disk import flush, require_space
from .models import SUMS
from .names import is_file_name, new_id, unused
from .records import (
    ADAPTERS,
    Campaign,
    EstimateRecord,
    ModelRecord,
    Question,
    Record,
    Result,
    RunRecord,
)
from .results import DATA_FILE

if TYPE_CHECKING:
    from .workspace import Workspace

ARCHIVE_SUFFIX = ".wfc"

_MANIFEST = "campaign.json"
_FORMAT = "wheelforce campaign"
_LARGEST_JSON = 256 << 20
_KINDS = (Campaign, RunRecord, Question, ModelRecord, EstimateRecord, Result)
_ANY_ID = re.compile(rb"(?<![0-9A-Za-z.])[0-9a-f]{16}(?![0-9A-Za-z])")


def export_archive(workspace: "Workspace", campaign: str, path: Path, progress: Progress) -> None:
    """All but the bin, the jobs, and earlier archives and exports."""
    records = [
        record
        for record in workspace.catalogue.all(Record, campaign)
        if isinstance(record, _KINDS) and not (isinstance(record, Result) and record.is_parcel)
    ]
    folders = {workspace.catalogue.folder(record) for record in records if record.folder}
    files = {
        file.relative_to(folder.parent).as_posix(): file
        for folder in sorted(folders)
        for file in sorted(folder.rglob("*"))
        if file.is_file() and file.parent != folder / SUMS
    }
    size = sum(file.stat().st_size for file in files.values())
    require_space(path.parent, size, path.name)
    manifest = {
        "format": _FORMAT,
        "version": FORMAT_VERSION,
        "records": [[r.noun, json.loads(ADAPTERS[r.noun].dump_json(r))] for r in records],
        "files": list(files),
    }
    copy = _copier(size, progress, "Packing the campaign")
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(_MANIFEST, json.dumps(manifest))
        for name, file in files.items():
            with file.open("rb") as source, archive.open(name, "w", force_zip64=True) as target:
                copy(source, target)
    if not all(folder.is_dir() for folder in folders):
        raise WheelforceError("The campaign changed while it was packed; export it again.")


def import_archive(
    workspace: "Workspace", path: Path, into: str | None, progress: Progress
) -> Campaign:
    """The campaign arrives whole or not at all. into: an empty campaign that it replaces."""
    try:
        with zipfile.ZipFile(path) as archive:
            return _unpack(workspace, path, archive, into, progress)
    except WheelforceError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise _damaged(path) from error
    except (ValueError, LookupError, TypeError, NotADirectoryError, FileExistsError) as error:
        raise _damaged(path) from error


def _damaged(path: Path) -> WheelforceError:
    return WheelforceError(f"{path.name} is damaged or no campaign archive; export it again.")


def _unpack(
    workspace: "Workspace",
    path: Path,
    archive: zipfile.ZipFile,
    into: str | None,
    progress: Progress,
) -> Campaign:
    catalogue = workspace.catalogue
    manifest = json.loads(_read_json(archive, _MANIFEST))
    if manifest["format"] != _FORMAT:
        raise _damaged(path)
    if manifest["version"] > FORMAT_VERSION:
        raise WheelforceError(
            f"{path.name} has format {manifest['version']}, and this Wheelforce reads up to "
            f"{FORMAT_VERSION}; update Wheelforce to import it."
        )
    records = _records(manifest["records"], {})
    (campaign,) = (record for record in records if isinstance(record, Campaign))
    if any(r.campaign != campaign.id or r.binned or not isinstance(r, _KINDS) for r in records):
        raise _damaged(path)
    members = [archive.getinfo(name) for name in manifest["files"]]
    size = sum(member.file_size for member in members)
    check_unpacked(path, size)
    require_space(workspace.root, size, path.name)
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
            name = unused(campaign.name, {other.name for other in workspace.campaigns.all()})
            catalogue.save(
                *(
                    replace(
                        record,
                        name=name if isinstance(record, Campaign) else record.name,
                        folder=record.folder and folders[record.folder].name,
                    )
                    for record in _records(manifest["records"], ids)
                )
            )
    return workspace.campaigns.get(ids.get(campaign.id, campaign.id))


def _read_json(archive: zipfile.ZipFile, name: str) -> bytes:
    if archive.getinfo(name).file_size > _LARGEST_JSON:
        raise ValueError(name)
    return archive.read(name)


def _records(rows: Sequence[tuple[str, object]], ids: Mapping[str, str]) -> list[Record]:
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
