"""Adapt a model to a state, and estimate that state's runs before and after."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ...progress import Progress, part
from ...signals.run import Run, name_key
from ..models import MODEL_FILE
from ..parts import Parts
from ..storage import stamps
from ..storage.names import LONGEST_LABEL
from ..storage.records import Job, ModelRecord
from .estimate import estimate_runs


def work(workspace: Parts, job: Job, progress: Progress) -> list[str]:
    return [adapt_model(workspace, job, progress=progress, **job.parameters).id]


def adapt_model(
    workspace: Parts,
    job: Job,
    model: str,
    state: str,
    runs: Sequence[str],
    with_transducer: Sequence[str],
    static: Mapping[str, float],
    progress: Progress,
) -> ModelRecord:
    """model, runs, with_transducer: ids; the last are among the runs. job: takes the notes."""
    with workspace.catalogue.lock:
        stored, parent = workspace.models.get(model), workspace.models.load(model)
        basis = stamps.basis(workspace.catalogue, [stored.id, *runs], ModelRecord)
        sources = [workspace.runs.source(run, stored.id) for run in runs]
    lent = [source.record for source in sources if source.record.id in with_transducer]
    loads = {name_key(name) for name in parent.targets}
    loads |= {
        name_key(old) for old, new in parent.preparation.aliases.items() if name_key(new) in loads
    }

    def loaded() -> Iterator[Run]:
        for place, source in enumerate(sources):
            progress(0.1 * place / len(sources), f"Reading {source}")
            run = source.load()
            inputs = tuple(c for c in run.channels if name_key(c.name) not in loads)
            yield run if source.record in lent else replace(run, channels=inputs)

    child = parent.adapt(
        loaded(), static, parent_name=stored.name, progress=part(progress, 0.1, 0.4)
    )
    with workspace.catalogue.new_folder() as folder:
        child.save(folder / MODEL_FILE)
        with workspace.catalogue.lock:
            workspace.states.assign(runs, state)
            state = workspace.runs.get(runs[0]).state
            adapted = workspace.models.store(
                child,
                folder,
                campaign=job.campaign,
                name=f"Adapted to {state}"[:LONGEST_LABEL],
                settings=None,
                basis=basis,
                fitted=(*stored.fitted, *(each for run in lent for each in run.excerpts)),
                states=(state,),
            )
            workspace.states.pin(job.campaign, state, "")
            if static:
                workspace.states.set_static(job.campaign, state, static)
    every = [run.id for run in workspace.states.runs(job.campaign, state)]
    estimate_runs(workspace, job, adapted.id, every, part(progress, 0.4, 0.7))
    estimate_runs(workspace, job, stored.id, every, part(progress, 0.7, 1.0))
    return adapted
