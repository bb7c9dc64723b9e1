"""Import a drop: runs, folders, zips, model files and campaign archives."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack
from functools import partial
from pathlib import Path, PurePosixPath
from typing import TypeVar

from ...errors import WheelforceError
from ...estimation.model_file import SUFFIX as MODEL_SUFFIX
from ...formats import find_runs, run_name
from ...formats.discovery.archives import is_archive
from ...progress import Progress, part
from ..archive import ARCHIVE_SUFFIX, import_archive
from ..intake import NONE_READ, Arrival, outcome, take_in
from ..jobs import explain
from ..parts import Parts
from ..sidecar import Sidecar
from ..storage.disk import DiskError, disk_errors
from ..storage.records import Job, Record

Value = TypeVar("Value")

_FIRST_FOLDERS = {"offline": 0, "online": 1}
"""The first run of a name keeps it, and the first run's state is the campaign's main one.
Both belong to the vehicle that is fitted on, and not to a folder such as "laden"."""


def work(workspace: Parts, job: Job, progress: Progress) -> list[str]:
    """A bad file becomes a note, and the others go on."""
    folder = workspace.catalogue.folder(job)
    names = {folder / place: name for place, name in job.parameters["names"].items()}
    dropped = sorted(folder.iterdir())
    archives = [p for p in dropped if p.suffix.lower() == ARCHIVE_SUFFIX and p.is_file()]
    models = [p for p in dropped if p.suffix.lower() == MODEL_SUFFIX and p.is_file()]
    others = [p for p in dropped if p not in archives and p not in models]
    errors: list[str] = []
    outputs: list[str] = []

    def attempt(name: str, step: Callable[[], Value]) -> Value | None:
        try:
            with disk_errors():
                return step()
        except DiskError:
            raise
        except Exception as error:
            errors.append(explain(error, name).replace(f"{folder}", "").lstrip("/\\"))
            workspace.jobs.note(job.id, errors[-1], "error")
            return None

    with workspace.catalogue.new_folder() as scratch, ExitStack() as stack:
        progress(0.0, "Looking for runs")
        containers = [[path] for path in others if path.is_dir() or is_archive(path)]
        # Loose files are searched together, because DAC files join into runs.
        loose = [path for path in others if [path] not in containers]
        runs = [
            files
            for paths in (loose, *containers)
            if paths
            for files in attempt(paths[0].name, partial(find_runs, paths, scratch)) or []
        ]
        last = len(_FIRST_FOLDERS)
        runs.sort(key=lambda files: _FIRST_FOLDERS.get(files[0].parent.name.casefold(), last))
        size = sum(path.stat().st_size for files in runs for path in files)
        add_run = partial(_add_run, workspace, job, stack.enter_context(Sidecar(size)))
        steps: list[tuple[str, Callable[[Progress], Record]]] = [
            *((p.name, partial(_add_campaign, workspace, job, p)) for p in archives),
            *((p.name, partial(_add_model, workspace, job, p, _stem(p, names))) for p in models),
            *((f[0].name, partial(add_run, f, names, folder)) for f in runs),
        ]
        for i, (name, step) in enumerate(steps):
            share = part(progress, i / len(steps), (i + 1) / len(steps))
            if record := attempt(name, partial(step, share)):
                outputs.append(record.id)
    if errors and not outputs:
        raise WheelforceError(errors[0] if len(errors) == 1 else NONE_READ)
    return outputs


def _stem(path: Path, names: Mapping[Path, str]) -> str:
    """As the user has it, not as it is safe to store."""
    return PurePosixPath(names[path].replace("\\", "/")).stem


def _add_run(
    workspace: Parts,
    job: Job,
    sidecar: Sidecar,
    files: tuple[Path, ...],
    names: Mapping[Path, str],
    drop: Path,
    progress: Progress,
) -> Record:
    single = len(files) == 1
    name = _stem(files[0], names) if single and files[0] in names else run_name(files)
    if not single and name == drop.name:
        name = files[0].stem
    folder = files[0].parent.name
    category = "" if folder in (drop.name, name) else folder
    arrival = Arrival(job.campaign, files, name, category=category)
    record, new = take_in(workspace.catalogue, arrival, progress, sidecar=sidecar)
    workspace.jobs.note(job.id, *outcome(name + files[0].suffix * single, record, new))
    return record


def _add_model(workspace: Parts, job: Job, path: Path, name: str, progress: Progress) -> Record:
    progress(0.0, f"Reading {path.name}")
    record, new = workspace.models.add_file(job.campaign, path, name)
    if new:
        workspace.jobs.note(job.id, f'Imported the model "{record.name}".', "done")
    else:
        workspace.jobs.note(job.id, f'Already here: {path.name} is the model "{record.name}".')
    return record


def _add_campaign(workspace: Parts, job: Job, path: Path, progress: Progress) -> Record:
    # A campaign that was made only to hold this drop becomes the archive's.
    alone = job.parameters["new_campaign"] and len(job.parameters["names"]) == 1
    untouched = not (workspace.runs.all(job.campaign) or workspace.models.all(job.campaign))
    into = job.campaign if alone and untouched else None
    campaign = import_archive(workspace.catalogue, path, into, progress)
    text = f'Imported the campaign "{campaign.name}"; choose it at the top of the page.'
    workspace.jobs.note(job.id, text, "done")
    return campaign
