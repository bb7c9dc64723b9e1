"""Files on their way in: sent in chunks that survive a break, then handed to an import job."""

import json
import os
import re
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, fields
from pathlib import Path, PurePosixPath

from ..errors import WheelforceError
from ..files import whole_file
from ..formats import ReadOptions
from ..formats.limits import check_file_bytes
from ..formats.names import distinct
from ..wording import count
from .campaigns import Campaigns
from .jobs import Jobs
from .storage.catalogue import Catalogue, NotFound, require_editor
from .storage.disk import PRIVATE_FOLDER, DiskError, adopt, copy, disk_errors, flush, require_space
from .storage.names import ID, digest, file_name, printable
from .storage.records import Job, Question

_KEPT_SECONDS = 7 * 24 * 3600
_DEEPEST = 6


@dataclass(frozen=True)
class Upload:
    """name: as the user has it, with the folders that were dropped. size, received: bytes."""

    id: str
    name: str
    size: int
    received: int


class Uploads:
    """An unfinished upload is two files in `uploads/`: its description, and its bytes so far."""

    def __init__(self, catalogue: Catalogue, campaigns: Campaigns, jobs: Jobs) -> None:
        self._catalogue = catalogue
        self._campaigns = campaigns
        self._jobs = jobs
        self._folder = catalogue.root / "uploads"
        self._folder.mkdir(PRIVATE_FOLDER, exist_ok=True)
        self._locks = [threading.Lock() for _ in range(64)]
        self._clear_up()

    def begin(self, name: str, size: int, key: str) -> Upload:
        """Start an upload, or go on with the one that has this name, size and key."""
        require_editor()
        name = printable(name)[-1000:]
        check_file_bytes(name, size)
        upload_id = digest(name, size, key)
        with self._held(upload_id) as content:
            received = content.stat().st_size if content.is_file() else 0
            require_space(self._folder, size - received, name)
            if not received or not content.with_suffix(".json").is_file():
                content.unlink(missing_ok=True)
                with whole_file(content.with_suffix(".json")) as description:
                    description.write_text(json.dumps([name, size]), encoding="utf-8")
                content.touch()
            return self._state(content)

    def receive(self, upload_id: str, offset: int, chunk: bytes) -> Upload:
        """Append the chunk if it is the next one. The answer says where to go on in either case."""
        require_editor()
        with self._held(upload_id) as content:
            upload = self._state(content)
            if offset != upload.received:
                return upload
            if offset + len(chunk) > upload.size:
                raise WheelforceError(f"{upload.name} grew during the upload; drop it again.")
            require_space(self._folder, len(chunk), upload.name)
            with content.open("ab") as file:
                file.write(chunk)
                file.flush()
                os.fsync(file.fileno())
            return self._state(content)

    def finish(self, campaign: str, upload_ids: Sequence[str]) -> Job:
        """Import whole uploads as one drop. Without a campaign, runs go to a new one."""
        require_editor()
        contents = [self._content(upload_id) for upload_id in dict.fromkeys(upload_ids)]
        key = digest(campaign, list(upload_ids))
        descriptions = [content.with_suffix(".json") for content in contents]
        # A page asks again when the answer is late or lost, and then gets the same job.
        with self._held(key):
            if not all(description.exists() for description in descriptions):
                for job in self._jobs.all():
                    if job.kind == "import" and job.parameters["key"] == key:
                        return job
            uploads = [self._state(content) for content in contents]
            for upload in uploads:
                if upload.received < upload.size:
                    raise WheelforceError(f"{upload.name} has not arrived whole; drop it again.")
            files = [(upload.name, path) for upload, path in zip(uploads, contents, strict=True)]
            job = self._drop(campaign, files, adopt, key)
            for description in descriptions:
                description.unlink(missing_ok=True)
        self._clear_up()
        return job

    def add_files(self, campaign: str, paths: Iterable[str | os.PathLike[str]]) -> Job:
        """Import copies of files or folders on this machine as one drop."""
        files = [
            (file.relative_to(path.parent).as_posix(), file)
            for path in map(Path, paths)
            for file in (sorted(path.rglob("*")) if path.is_dir() else [path])
            if not file.is_dir()
        ]
        return self._drop(campaign, files, copy)

    def questions(self, campaign: str) -> list[Question]:
        """The files that cannot be read until someone answers."""
        return self._catalogue.all(Question, campaign)

    def answer(
        self, question_id: str, value: str, *, all_alike: bool = False, option: str = ""
    ) -> Job:
        """all_alike: give the same answer for every waiting file with the same question.

        option: what the value is for, if not what was asked: a time column in place of a rate.
        """
        question = self._catalogue.get(Question, question_id)
        answer: str | float = str(value).strip()
        option = option or question.option
        if option not in {field.name for field in fields(ReadOptions)}:
            raise WheelforceError(f'"{option}" is nothing that a file can be read by.')
        if option == "rate":
            try:
                answer = float(str(answer).replace(",", "."))
            except ValueError:
                raise WheelforceError(f'The rate must be a number of Hz, not "{value}".') from None
        elif not answer:
            raise WheelforceError(f"{question.name} needs an answer; choose or type one.")
        ReadOptions(**{option: answer})  # type: ignore[arg-type]
        alike = [q for q in self.questions(question.campaign) if q.option == question.option]
        ids = [q.id for q in alike] if all_alike else [question.id]
        name = f"Import {question.name if len(ids) == 1 else count(len(ids), 'file')}"
        parameters = {"questions": ids, "option": option, "value": answer}
        return self._jobs.submit("answer", question.campaign, name, parameters)

    def _drop(
        self,
        campaign: str,
        files: Sequence[tuple[str, Path]],
        bring: Callable[[Path, Path], None],
        key: str = "",
    ) -> Job:
        if not files:
            raise WheelforceError("There are no files in that; drop files, a folder or a zip.")
        with self._catalogue.new_folder() as folder:
            names: dict[str, str] = {}
            taken: set[str] = set()
            for name, source in files:
                place = _place(name, taken)
                names[place] = name
                bring(source, folder / place)
            flush(folder)
            title = (
                PurePosixPath(files[0][0]).name if len(files) == 1 else count(len(files), "file")
            )
            parameters = {"names": names, "new_campaign": not campaign, "key": key}
            self._jobs.require_room()  # A refusal must leave no empty campaign behind.
            campaign = campaign or self._campaigns.create("New campaign").id
            return self._jobs.submit("import", campaign, f"Import {title}", parameters, folder.name)

    def _content(self, upload_id: str) -> Path:
        if not ID.fullmatch(upload_id):
            raise NotFound("That upload is not known here; drop the file again.")
        return self._folder / f"{upload_id}.part"

    @contextmanager
    def _held(self, upload_id: str) -> Iterator[Path]:
        content = self._content(upload_id)
        with self._locks[int(upload_id, 16) % len(self._locks)], disk_errors():
            yield content

    def _state(self, content: Path) -> Upload:
        try:
            name, size = json.loads(content.with_suffix(".json").read_bytes())
            return Upload(content.stem, name, size, content.stat().st_size)
        except (FileNotFoundError, ValueError):
            raise NotFound("That upload is not known here; drop the file again.") from None

    def _clear_up(self) -> None:
        """Remove abandoned uploads, and bytes without a description: those are never used."""
        for upload_id in {path.stem for path in self._folder.iterdir() if ID.fullmatch(path.stem)}:
            # Windows keeps bytes that an import is reading; they go the next time.
            with suppress(OSError, DiskError), self._held(upload_id) as content:
                description = content.with_suffix(".json")
                if not description.exists() or time.time() - _changed(content) > _KEPT_SECONDS:
                    description.unlink(missing_ok=True)
                    content.unlink()


def _changed(content: Path) -> float:
    return (content if content.exists() else content.with_suffix(".json")).stat().st_mtime


def _place(name: str, taken: set[str]) -> str:
    """A relative path for a dropped file that stays in its folder and is no other file's."""
    parts = [file_name(part) for part in re.split(r"[/\\]", name) if part.strip(". ")] or ["run"]
    *folders, file = parts[-_DEEPEST:]
    parent = PurePosixPath()
    for folder in folders:
        while str(parent / folder).casefold() in taken:
            folder += "_"
        parent /= folder
        taken.add(f"{parent}/".casefold())
    path = parent / file
    stem = str(path.with_suffix(""))
    while f"{(place := distinct(stem, taken, path.suffix)).casefold()}/" in taken:
        continue
    return place
