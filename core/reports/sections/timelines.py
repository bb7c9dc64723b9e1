"""Measured against estimated over time, with the posterior, and the FIT of every run."""

from collections.abc import Sequence

from ...charts.timeline import timeline_with_close_up
from ...evaluation.limits import error_text
from ...wording import count, fit_text, listing, ratio_text
from ..document import Cell, Table, Topic, table
from ..featured import Featured
from ..story.evidence import told
from ..study import Review, Study
from .common import fitted_on_note, in_groups, status_cell

_EXTREMES = 5


def topics(study: Study, detailed: Sequence[Featured]) -> list[Topic]:
    found = [
        _timeline(study, featured, group)
        for featured in detailed
        for group in in_groups(list(study.design.loads), 3)
    ]
    lead = "FIT is 100 for a perfect match, and 0 for an error as large as the load itself."
    if len(study.judged) > 2 * _EXTREMES:
        extremes = [*study.judged[:_EXTREMES], *study.judged[-_EXTREMES:]]
        runs = count(len(study.judged), "unseen run")
        title = f"The {_EXTREMES} worst and {_EXTREMES} best of {runs}"
        found.insert(0, Topic(title, lead, _fits(extremes, study)))
    scored = [review for review in study.reviews if review.fit is not None]
    if len(study.model.targets) > 1 and len(scored) > 1:
        found.append(Topic("FIT of every run", lead + fitted_on_note(study), _fits(scored, study)))
    return found


def _fits(reviews: Sequence[Review], study: Study) -> Table:
    targets = study.model.targets
    rows: list[list[str | Cell]] = []
    for review in reviews:
        figures = [fit_text(review.fit_of(target)) for target in targets]
        if len(targets) > 1:
            figures.append(fit_text(review.fit))
        elif score := review.durability.loads[targets[0]].score:
            figures += [ratio_text(score.damage_ratio), error_text(score.peak_error, signed=True)]
        rows.append([review.label, status_cell(review, study), *figures])
    titles = [*targets, "Mean"] if len(targets) > 1 else ["FIT", "Damage ratio", "Peak error"]
    return table(["Run", "Self-check", *titles], rows, range(2, 2 + len(titles)))


def _timeline(study: Study, featured: Featured, targets: Sequence[str]) -> Topic:
    events = featured.assessment(featured.load).events
    at = events[0].time if events else 0.0
    chart = timeline_with_close_up(featured.estimate, targets, at, featured.colours)
    return Topic(f"{listing(targets)} in {featured.title}", told(study, featured, targets), chart)
