"""Unpacking a zip of runs: within the limits, and nowhere but in the folder given."""

import contextlib
import lzma
import re
import shutil
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from ...errors import WheelforceError
from ..limits import LIMITS, check_room, check_size, check_unpacked, or_raise
from ..names import distinct, safe_stem
from ..parsing import damaged
from ..table import first_bytes, recognise

_ZIPPED_DOCUMENTS = {".xlsx", ".xlsm", ".xlsb", ".ods", ".docx", ".pptx", ".odt", ".npz", ".wfm"}
_UTF8_NAME, _ENCRYPTED = 0x800, 0x1


def is_archive(path: Path) -> bool:
    """A zip of files, and not a workbook or another format that is a zip inside."""
    head = first_bytes(path)
    return (
        head.startswith((b"PK\x03\x04", b"PK\x05\x06"))
        and path.suffix.lower() not in _ZIPPED_DOCUMENTS
        and recognise(head, path) is None
    )


def unpack(path: Path, folder: Path, unpacked_before: int = 0) -> int:
    """Write the archive's files below `folder`, and return their size.

    unpacked_before: bytes that the archives around this one have used of the limit.
    """
    check_size(path)
    try:
        with zipfile.ZipFile(path) as archive:
            entries = [entry for entry in archive.infolist() if entry.filename[-1:] not in "/\\"]
            size = sum(entry.file_size for entry in entries)
            _check(path, entries, size, unpacked_before)
            check_room(path, size, folder)
            taken: set[str] = set()
            targets = [_place(path, entry, taken) for entry in entries]
            for entry, target in zip(entries, targets, strict=True):
                (folder / target).parent.mkdir(parents=True, exist_ok=True)
                # zipfile stops at the size that an entry claims, and a link becomes a plain file.
                with archive.open(entry) as source, (folder / target).open("wb") as file:
                    shutil.copyfileobj(source, file, 1 << 20)
    except WheelforceError:
        raise
    except NotImplementedError as error:
        raise WheelforceError(
            f"{path.name} is packed by a method that is not read; unpack it and bring the folder."
        ) from error
    except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, ValueError) as error:
        raise damaged(path, "the zip is cut short or altered") from error
    return size


def _check(path: Path, entries: list[zipfile.ZipInfo], size: int, unpacked_before: int) -> None:
    if len(entries) > LIMITS.archive_entries:
        raise WheelforceError(
            f"{path.name} holds {len(entries):,} files, over the limit of "
            f"{LIMITS.archive_entries:,}; pack it in parts" + or_raise("archive_entries")
        )
    check_unpacked(path, size, unpacked_before)
    if any(entry.flag_bits & _ENCRYPTED for entry in entries):
        raise WheelforceError(f"{path.name} has a password; unpack it and bring the folder.")


def _place(path: Path, entry: zipfile.ZipInfo, taken: set[str]) -> Path:
    """A relative path for the entry that is valid everywhere and is no other entry's."""
    name = entry.filename
    if not entry.flag_bits & _UTF8_NAME:
        # macOS and Linux write UTF-8 without saying so.
        with contextlib.suppress(UnicodeError):
            name = name.encode("cp437").decode("utf-8")
    parts = [part for part in re.split(r"[/\\]", name) if part not in ("", ".")]
    if not parts or ".." in parts or re.match(r"[/\\]|[A-Za-z]:[/\\]", name):
        raise WheelforceError(
            f'{path.name} has the entry "{name}", which points outside the archive; '
            "pack the runs again from their own folder."
        )
    *folders, file = parts
    stem, suffix = PurePosixPath(file).stem, PurePosixPath(file).suffix
    # A leading dot marks clutter, and has to stay.
    place = "/".join("." * part.startswith(".") + safe_stem(part) for part in (*folders, stem))
    ending = suffix and "." + safe_stem(suffix)[:20]
    return Path(distinct(place, taken, ending))
