"""What it takes to get the same figures again: version, settings and file hashes."""

import platform
from collections.abc import Callable
from dataclasses import asdict
from importlib.metadata import version
from pathlib import PureWindowsPath

from ...version import __version__
from ...wording import MISSING, listing, number
from ..document import Cell, Topic, facts, table
from ..study import Review, Study

_LIBRARIES = ("NumPy", "SciPy")


def settings_of(study: Study) -> dict[str, str]:
    brief, model = study.brief, study.model
    libraries = [f"Python {platform.python_version()}"]
    libraries += [f"{name} {version(name)}" for name in _LIBRARIES]
    settings = {
        "Software": f"Wheelforce {__version__}, with {listing(libraries)}",
        "Model": f"{brief.model_name}: {model.method} method, order {model.order}",
        "SHA-256 of its file": brief.model_sha256,
        **{
            f"Model of {state}": f"{own.name}, SHA-256 {own.sha256}"
            for state, own in brief.state_models.items()
        },
        "Window": _per_run(study, _window),
        "Static loads": _per_run(study, lambda review: _static(review, study)),
        "Readings at rest": ", ".join(f"{name} {zero:g}" for name, zero in brief.offsets.items()),
        "Limits": str(brief.limits),
        **brief.preparation.described,
        "Reading": ", ".join(
            f"{option.replace('_', ' ')} {value}"
            for option, value in asdict(brief.reading).items()
            if value is not None
        ),
    }
    return {label: text for label, text in settings.items() if text}


def topics(study: Study) -> list[Topic]:
    model = study.model
    lead = (
        "The same files, model and settings give the same figures, on the dashboard's Report page "
        "or with the command “wheelforce report”. A file is the same if its SHA-256 hash is."
    )
    found = [Topic("Version and settings", lead, facts(settings_of(study)))]
    changed: list[list[str | Cell]] = [
        [review.entry.name, step] for review in study.reviews for step in review.entry.steps
    ]
    changed += [
        [review.entry.name, finding.message]
        for review in study.reviews
        for finding in review.remarks
        if finding.kind == "repair"
    ]
    if changed:
        found.append(Topic("Changes made to runs", "", table(["Run", "Change"], changed)))
    offline: list[list[str | Cell]] = [
        [PureWindowsPath(source.path).name or source.name, source.sha256 or MISSING]
        for source in model.sources
    ]
    online: list[list[str | Cell]] = [
        [_file_label(name, review.entry.name), sha256]
        for review in study.reviews
        for name, sha256 in review.entry.files().items()
    ]
    return [
        *found,
        Topic("Files that the model was fitted on", "", table(["File", "SHA-256"], offline)),
        Topic("Files of the runs", "", table(["File", "SHA-256"], online)),
    ]


def _file_label(file: str, run: str) -> str:
    return file if PureWindowsPath(file).stem == run else f"{file} (run {run})"


def _window(review: Review) -> str:
    return f"{review.window:.4g} s" if review.window else "the whole run"


def _static(review: Review, study: Study) -> str:
    units = study.model.units
    return ", ".join(
        f"{name} {number(load, units[name], 4)}" for name, load in review.static.items()
    )


def _per_run(study: Study, setting: Callable[[Review], str]) -> str:
    """A setting's one value, or each value with the runs that have it."""
    runs: dict[str, list[str]] = {}
    for review in study.reviews:
        runs.setdefault(setting(review), []).append(review.entry.name)
    usual, *others = sorted(runs, key=lambda text: -len(runs[text]))
    return "\n".join([usual, *(f"{text} for {listing(runs[text], 10)}" for text in others)])
