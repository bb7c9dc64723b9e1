"""From runs and a model to the one description that every format is made from."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from functools import partial

from ..progress import Progress, silent
from ..wording import count, duration_text, listing
from .document import Report, Section, Table, Topic
from .featured import detailed_runs, telling_runs
from .sections import comparison, durability, limits, model, repeat, runs, spectra, timelines
from .settings import DEFAULT_TITLE, SECTIONS, ReportSettings
from .sheets import sheets
from .story import damage, evidence, loads, method
from .story.first_page import summarise
from .study import Study

_MOST_ROWS = 20
"""A longer table would break up the argument, so it goes to the appendix."""


def describe(study: Study, settings: ReportSettings, progress: Progress = silent) -> Report:
    writers = _writers(study)
    keys = [key for key in writers if key in settings.sections]
    sections: list[Section] = []
    appendix: list[Topic] = []
    for number, key in enumerate(keys):
        progress(number / len(keys), SECTIONS[key])
        if topics := writers[key]():
            kept, moved = _without_details(topics)
            sections.append(Section(SECTIONS[key], tuple(kept)))
            appendix += moved
    if "appendix" in settings.sections:
        shown = {t.title for t in (*appendix, *(t for one in sections for t in one.topics))}
        appendix += [topic for topic in _every_run(study) if topic.title not in shown]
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
        template=settings.template,
        sheets=partial(sheets, study),
    )


def _writers(study: Study) -> dict[str, Callable[[], list[Topic]]]:
    """Each section but the appendix, in the order of the report."""
    telling = telling_runs(study)
    detailed = detailed_runs(study, telling)
    return {
        "loads": lambda: loads.topics(study),
        "corners": lambda: loads.corner_topics(study),
        "damage": lambda: damage.topics(study),
        "evidence": lambda: evidence.topics(study, telling),
        "method": lambda: method.topics(study),
        "runs": lambda: runs.topics(study),
        "model": lambda: model.topics(study),
        "spectra": lambda: spectra.topics(study, detailed),
        "estimates": lambda: timelines.topics(study, detailed),
        "comparison": lambda: comparison.topics(study),
        "durability": lambda: durability.topics(study, detailed),
        "limits": lambda: limits.topics(study),
        "repeat": lambda: repeat.topics(study),
    }


def _every_run(study: Study) -> list[Topic]:
    return [*runs.topics(study), *durability.grades(study), *repeat.topics(study)]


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
