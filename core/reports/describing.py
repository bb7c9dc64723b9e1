"""From runs and a model to the one description that every format is made from."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date

from ..progress import Progress, silent
from ..wording import count, duration_text, listing
from .document import Report, Section, Table, Topic
from .sections import comparison, durability, limits, model, repeat, runs, spectra, timelines
from .sections.summary import summarise
from .settings import DEFAULT_TITLE, SECTIONS, ReportSettings
from .study import Study

_TOPICS: dict[str, Callable[[Study], list[Topic]]] = {
    "runs": runs.topics,
    "model": model.topics,
    "spectra": spectra.topics,
    "estimates": timelines.topics,
    "comparison": comparison.topics,
    "durability": durability.topics,
    "limits": limits.topics,
    "repeat": repeat.topics,
}
_MOST_ROWS = 20
"""A longer table would break up the argument, so it goes to the appendix."""


def describe(study: Study, settings: ReportSettings, progress: Progress = silent) -> Report:
    keys = [key for key in SECTIONS if key in settings.sections]
    sections: list[Section] = []
    appendix: list[Topic] = []
    for number, key in enumerate(keys):
        progress(number / len(keys), SECTIONS[key])
        if topics := _TOPICS[key](study):
            kept, moved = _without_details(topics)
            sections.append(Section(SECTIONS[key], tuple(kept)))
            appendix += moved
    if appendix:
        sections.append(Section("Appendix", tuple(appendix)))
    author = settings.author.strip()
    duration = duration_text(sum(review.durability.duration for review in study.reviews))
    extent = f"{count(len(study.reviews), 'run')}, {duration}"
    return Report(
        title=settings.title.strip() or DEFAULT_TITLE,
        author=author,
        byline=" · ".join(filter(None, [author, date.today().isoformat(), extent])),
        stamp="Simulated data" if settings.simulated else "",
        logo=settings.logo,
        summary=summarise(study, settings),
        sections=tuple(sections),
    )


def _without_details(topics: list[Topic]) -> tuple[list[Topic], list[Topic]]:
    """The topics that stay, the first of which says where the others went; and those others."""
    first, *others = topics
    moved = list(filter(_is_detail, others))
    if moved:
        titles = listing([f"“{topic.title}”" for topic in moved])
        first = replace(first, lead=f"{first.lead} See also {titles} in the appendix.".strip())
    return [first, *(topic for topic in others if not _is_detail(topic))], moved


def _is_detail(topic: Topic) -> bool:
    return topic.detail or (isinstance(topic.body, Table) and len(topic.body.rows) > _MOST_ROWS)
