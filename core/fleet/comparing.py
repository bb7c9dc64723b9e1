"""Comparing the estimators over many files."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from ..evaluation.comparison.contenders import Contest
from ..evaluation.comparison.over_runs import compare_run
from ..evaluation.comparison.results import RunComparison
from ..files import file_hash
from ..progress import Progress, part, silent
from ..signals.preparation import Preparation
from .executor import Outcome, run_each
from .receipts import receipt
from .sources import Source

Compared = Outcome[Source, RunComparison]


def compare_files(
    contest: Contest,
    model_file: Path,
    sources: Sequence[Source],
    preparation: Preparation | None,
    *,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> list[Compared]:
    """Runs that were compared before are skipped; their receipts lie beside `model_file`."""
    work = partial(
        _compare_file,
        contest=contest,
        folder=model_file.parent,
        model_hash=file_hash(model_file),
        preparation=preparation,
    )
    return list(run_each(work, sources, scheduler=scheduler, progress=progress))


def _compare_file(
    source: Source,
    *,
    contest: Contest,
    folder: Path,
    model_hash: str,
    preparation: Preparation | None,
    progress: Progress,
) -> RunComparison:
    settings = (model_hash, contest.adaptive is not None, preparation, source.condition)
    note = receipt(folder, "compare", source, settings, RunComparison)
    if earlier := note.recall():
        return earlier
    run = source.read(part(progress, 0.0, 0.1))
    result = compare_run(run, contest, preparation, part(progress, 0.1, 1.0))
    note.keep(result)
    return result
