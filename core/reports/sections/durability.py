"""Whether the estimated loads do the damage of the measured ones, and the test schedule."""

from collections.abc import Sequence

import numpy as np

from ...charts import cycles
from ...charts.chart import grid
from ...charts.damage import damage_spectrum, ratio_against_fit
from ...evaluation.durability.schedule import Schedule, total_schedule
from ...evaluation.limits import CHECKS, Limits, error_text, grade, span_text
from ...wording import MISSING, duration_text, fit_text, number, percent, ratio_text
from ..document import Cell, Topic, table
from ..featured import Featured
from ..study import Review, Study
from .common import fitted_on_note, in_groups

_LEAST_POINTS = 4
_MOST_SHARES = 10
_Rows = list[list[str | Cell]]


def topics(study: Study, detailed: Sequence[Featured]) -> list[Topic]:
    found = []
    if len(study.judged) >= _LEAST_POINTS:
        measured = [tally.target for tally in study.tallies if tally.judged]
        found += [_tallies(study), *(_scatter(study, g) for g in in_groups(measured, 6))]
    for featured in detailed:
        found += _counts(featured, study.brief.limits)
    first = detailed[0]
    if len(study.design.loads) > 1:
        found += [_range_pairs(first, group) for group in in_groups(list(study.design.loads), 6)]
    matrices = cycles.rainflow_matrices(first.assessment(first.load))
    lead = "Cycles by range and mean, after ASTM E1049; the residue counts as half cycles."
    found.append(Topic(f"Rainflow counts of {first.load} in {first.title}", lead, matrices))
    return found + grades(study) + _schedule(study)


def grades(study: Study) -> list[Topic]:
    scored = [review for review in study.reviews if review.fit is not None]
    return [_grades(study, scored)] if scored else []


def _counts(featured: Featured, limits: Limits) -> list[Topic]:
    load = featured.assessment(featured.load, by_band=True)
    lead = []
    if load.score and (verdict := grade(load.score, limits)):
        lead.append(
            f"{verdict.word}: damage ratio {ratio_text(load.score.damage_ratio)}, RMS error "
            f"{error_text(load.score.rms_error)}, peak error "
            f"{error_text(load.score.peak_error, signed=True)}, mean error "
            f"{error_text(load.score.mean_error, signed=True)}."
        )
    if load.events:
        event = load.events[0]
        lead.append(
            f"The worst event, at {event.time:.1f} s, does {percent(event.share, 1)} "
            "of the estimated damage."
        )
    panels = [
        cycles.range_pairs(load, "Range pairs"),
        cycles.level_crossings(load, "Level crossings"),
        cycles.accumulation(load, "Damage over time"),
    ]
    subject = f"{load.target} in {featured.title}"
    title = f"Damage by {subject}"
    found = [Topic(title, " ".join(lead), grid(title, panels, 3, 0.9))]
    if load.bands:
        note = "Each band is filtered and counted alone. The bars show which bands matter."
        found.append(Topic(f"Damage spectrum of {subject}", note, damage_spectrum(load, limits)))
    return found


def _range_pairs(featured: Featured, targets: Sequence[str]) -> Topic:
    title = f"Range pairs of each load in {featured.title}"
    panels = [cycles.range_pairs(featured.assessment(target), target) for target in targets]
    lead = "The few large cycles, on the left, do most of the damage."
    return Topic(title, lead, grid(title, panels, 3, 0.9))


def _tallies(study: Study) -> Topic:
    limits = study.brief.limits
    rows: _Rows = [
        [
            t.target,
            str(t.judged),
            ratio_text(t.median_ratio),
            *map(str, (t.good, t.acceptable)),
            *(str(t.judged - t.failures[check]) for check in CHECKS[1:]),
            str(t.passed),
        ]
        for t in study.tallies
        if t.judged
    ]
    header = [
        "Load",
        "Unseen runs",
        "Median damage ratio",
        f"Ratio within {span_text(limits.good)}",
        f"Ratio within {span_text(limits.acceptable)}",
        f"RMS error ≤\xa0{limits.rms_error:g}\xa0%",
        f"Peak error ≤\xa0{limits.peak_error:g}\xa0%",
        f"Mean error ≤\xa0{limits.mean_error:g}\xa0%",
        "Pass",
    ]
    lead = (
        "The damage ratio is estimated over measured pseudo-damage: below 1, the estimate is too "
        f"mild. A load passes with {limits}."
    )
    return Topic("Runs that keep each limit", lead, table(header, rows, range(1, 9)))


def _scatter(study: Study, targets: Sequence[str]) -> Topic:
    lead = "Each mark is an unseen run. Errors can cancel in a damage ratio, so read it with FIT."
    runs = [review.durability for review in study.judged]
    panels = [ratio_against_fit(runs, t, study.brief.limits, title=t) for t in targets]
    title = "Damage ratio against FIT"
    return Topic(title, lead, grid(title, panels, 3, 1.3 if len(panels) < 3 else 1))


def _grades(study: Study, reviews: list[Review]) -> Topic:
    limits, targets = study.brief.limits, study.model.targets
    lead = f"A load passes with {limits}."
    if len(targets) > 1 and len(reviews) > 3:
        rows: _Rows = [[r.label, *(_short_grade(r, t, limits) for t in targets)] for r in reviews]
        lead += (
            " Beside each damage ratio, a fail names its cause: D damage, R RMS, P peak, M mean."
        )
        body = table(["Run", *targets], rows, range(1, len(targets) + 1))
        return Topic("Pass or fail of every run", lead + fitted_on_note(study), body)
    rows = [
        [
            review.label,
            target,
            fit_text(score.fit),
            ratio_text(score.damage_ratio),
            error_text(score.rms_error),
            error_text(score.highest_error, signed=True),
            error_text(score.lowest_error, signed=True),
            Cell(verdict.word, "good" if verdict.passed else "bad"),
        ]
        for review in reviews
        for target in targets
        if (score := review.durability.loads[target].score) and (verdict := grade(score, limits))
    ]
    header = ["Run", "Load", "FIT", "Damage ratio", "RMS error"]
    header += ["Error of maximum", "Error of minimum", "Result"]
    body = table(header, rows, range(2, 8))
    return Topic("Pass or fail of every run", lead + fitted_on_note(study), body)


def _short_grade(review: Review, target: str, limits: Limits) -> Cell:
    score = review.durability.loads[target].score
    verdict = grade(score, limits)
    if score is None or verdict is None:
        return Cell(MISSING)
    ratio = ratio_text(score.damage_ratio)
    if verdict.passed:
        return Cell(f"{ratio} pass")
    return Cell(f"{ratio} {''.join(check[0].upper() for check in verdict.failures)}", "bad")


def _schedule(study: Study) -> list[Topic]:
    brief, targets = study.brief, study.model.targets
    runs = [review.durability for review in study.reviews]
    repeats = [review.entry.repeats for review in study.reviews]
    totals = [total_schedule(runs, repeats, t, brief.limits.slope, brief.cycles) for t in targets]
    rows: _Rows = [
        [
            target,
            number(total.damage),
            number(total.equivalent_range, total.unit),
            number(total.measured_equivalent_range, total.unit),
            ratio_text(total.damage_ratio),
        ]
        for target, total in zip(targets, totals, strict=True)
    ]
    header = [
        "Load",
        "Estimated pseudo-damage",
        "Equivalent range, estimated",
        "Equivalent range, measured",
        "Damage ratio",
    ]
    if all(total.damage_ratio is None for total in totals):
        header, rows = header[:3], [row[:3] for row in rows]
    driven = "Each run once" if set(repeats) == {1} else "The runs with their repeats"
    lead = (
        f"{driven}: {duration_text(totals[0].duration)} of driving. The equivalent range does the "
        f"same damage in {brief.cycles:,.0f} cycles at slope {brief.limits.slope:g}. Pseudo-damage "
        "is in the load's unit to the power of that slope."
    )
    if any(t.damage_ratio is not None and t.measured_damage is None for t in totals):
        lead += " The damage ratio is that of the runs with a transducer."
    if totals[0].fitted_on:
        lead += " Runs that the model was fitted on are in it, so its ratio is optimistic."
    found = [Topic("Test schedule", lead, table(header, rows, range(1, len(header))))]
    return [*found, _shares(study, totals)] if len(runs) > 1 else found


def _shares(study: Study, totals: list[Schedule]) -> Topic:
    """Every run, unless many are driven once each: then the greatest, and the rest together."""
    shares = np.array([[run.share for run in total.runs] for total in totals]).T
    # Against each load's greatest share, so that no load's most damaging run is left out.
    weights = shares / np.maximum(shares.max(axis=0), np.finfo(float).tiny)
    order = np.argsort(-weights.max(axis=1), kind="stable")
    once = all(review.entry.repeats == 1 for review in study.reviews)
    listed = _MOST_SHARES if once and len(order) > _MOST_SHARES + 1 else len(order)
    parts = [
        (study.reviews[i].label, study.reviews[i].entry.repeats, shares[i]) for i in order[:listed]
    ]
    if rest := len(order) - listed:
        parts.append((f"The other {rest} runs", 1, shares[order[listed:]].sum(axis=0)))
    rows: _Rows = [
        [label, f"{repeats:.12g}", *(percent(share, 1) for share in row)]
        for label, repeats, row in parts
    ]
    body = table(["Run", "Repeats", *study.model.targets], rows, range(1, len(totals) + 2))
    return Topic("Each run's share of the estimated damage", "", body)
