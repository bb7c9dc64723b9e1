"""The runs of a report, and what the checks found in them."""

from collections import Counter, defaultdict
from dataclasses import replace

from ...evaluation.comparison.winners import NO_CATEGORY
from ...signals.findings import Severity, grouped
from ...wording import count, duration_text, fit_text, listing, percent, rate_text
from ..document import Cell, Statements, Tone, Topic, table
from ..study import Review, Study
from .common import STATUS_TONES, fitted_on_note, shown, status_cell

_FEW_RUNS = 12
_TONES: dict[Severity, Tone | None] = {"fault": "bad", "warning": "warn", "note": None}
_SELF_CHECK = (
    "The self-check needs no transducer: it rates a run ok, check or unreliable from its sensors "
    "and from how much it resembles the offline runs, which the model was fitted on. A run "
    "in which the transducer disagrees on a load counts as one to check."
)


def topics(study: Study) -> list[Topic]:
    every, findings = _every_run(study), _findings(study)
    found = [every, findings]
    if len(study.reviews) > _FEW_RUNS and len(groups := _groups(study)) > 1:
        found.insert(0, _overview(study, groups))
    elif len(study.reviews) > _FEW_RUNS:
        statuses = Counter(shown(review, study).status for review in study.reviews)
        rated = listing([f"{statuses[s]} {s}" for s in STATUS_TONES if statuses[s]])
        found = [replace(findings, lead=f"{_SELF_CHECK} It rates {rated}. {findings.lead}"), every]
    if study.left_out:
        rows: list[list[str | Cell]] = [[o.item.name, str(o.error)] for o in study.left_out]
        found.append(Topic("Runs that were left out", "", table(["Run", "Reason"], rows)))
    return found


def _groups(study: Study) -> dict[str, list[Review]]:
    groups: dict[str, list[Review]] = defaultdict(list)
    labelled = any(review.entry.category for review in study.reviews)
    for review in study.reviews:
        use = "Unseen, " + ("without" if review.fit is None else "with") + " a transducer"
        group = (review.entry.category or NO_CATEGORY) if labelled else use
        group = f"{review.entry.state}: {group}" if study.states else group
        groups["Fitted on" if review.durability.fitted_on else group].append(review)
    return groups


def _overview(study: Study, groups: dict[str, list[Review]]) -> Topic:
    rows: list[list[str | Cell]] = [
        [
            name,
            str(len(runs)),
            duration_text(sum(run.durability.duration for run in runs)),
            *(str(sum(shown(run, study).status == s for run in runs)) for s in STATUS_TONES),
        ]
        for name, runs in sorted(groups.items(), key=lambda group: group[0] == "Fitted on")
    ]
    header = ["Group", "Runs", "Length", *(f"Rated {status}" for status in STATUS_TONES)]
    return Topic("The runs at a glance", _SELF_CHECK, table(header, rows, range(1, 6)))


def _every_run(study: Study) -> Topic:
    labelled = any(review.entry.category for review in study.reviews)
    rows: list[list[str | Cell]] = [
        [
            review.label,
            *[review.entry.state] * bool(study.states),
            *[review.entry.category] * labelled,
            status_cell(review, study),
            "no transducer" if review.fit is None else fit_text(review.fit),
            percent(review.unfamiliar),
            duration_text(review.durability.duration),
            rate_text(review.rate),
        ]
        for review in study.reviews
    ]
    header = ["Run", *["State"] * bool(study.states), *["Category"] * labelled, "Self-check"]
    header += [
        "FIT" if len(study.model.targets) == 1 else "Mean FIT",
        "Unfamiliar",
        "Length",
        "Rate",
    ]
    lead = "Unfamiliar is the share of a run that is unlike the offline runs or beyond their range."
    lead = lead if len(rows) > _FEW_RUNS else f"{_SELF_CHECK} {lead}"
    figures = range(len(header) - 4, len(header))
    return Topic("Every run", lead + fitted_on_note(study), table(header, rows, figures))


def _findings(study: Study) -> Topic:
    kinds = grouped(finding for review in study.reviews for finding in review.findings)
    if not kinds:
        sentence = (
            "The checks found no clipping, dead channel, dropout, spike, drift or gap in "
            f"{count(len(study.reviews), 'run')}."
        )
        return Topic("Data findings", "", Statements((sentence,), listed=False))
    rows: list[list[str | Cell]] = []
    for group in kinds:
        having = [r for r in study.reviews if any(f.kind == group.kind for f in r.findings)]
        # The run whose finding is quoted comes first.
        having.sort(key=lambda review: group.findings[0] not in review.findings)
        names = listing([review.entry.name for review in having], 2)
        rows.append([Cell(group.severity, _TONES[group.severity]), names, group.message])
    lead = "A fault spoils the result, a warning asks for a check, and a note only informs."
    if any(len(group.findings) > 1 for group in kinds):
        lead += " The workbook lists every finding of every run."
    return Topic("Data findings", lead, table(["Severity", "Runs", "Finding"], rows))
