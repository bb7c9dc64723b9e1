"""The runs of a report, and what the checks found in them."""

from collections import defaultdict

from ...evaluation.standing import NO_CATEGORY
from ...signals.findings import Finding
from ...wording import count, duration_text, listing, percent, rate_text
from ..document import Cell, Statements, Tone, Topic, table
from ..study import Review, Study
from .common import STATUS_TONES, fitted_on_note, status_cell

_FEW_RUNS = 12
_TONES: dict[str, Tone | None] = {"fault": "bad", "warning": "warn", "note": None}
_SELF_CHECK = (
    "The self-check needs no transducer: it rates a run ok, check or unreliable from its sensors "
    "and from how much it resembles the runs that trained the model."
)


def topics(study: Study) -> list[Topic]:
    found = [_every_run(study), *_findings(study)]
    if len(study.reviews) > _FEW_RUNS:
        found.insert(0, _overview(study))
    if study.left_out:
        rows: list[list[str | Cell]] = [[o.item.name, str(o.error)] for o in study.left_out]
        found.append(Topic("Runs that were left out", "", table(["Run", "Reason"], rows)))
    return found


def _overview(study: Study) -> Topic:
    groups: dict[str, list[Review]] = defaultdict(list)
    labelled = any(review.entry.category for review in study.reviews)
    for review in study.reviews:
        use = "Unseen, " + ("without" if review.fit is None else "with") + " a transducer"
        group = (review.entry.category or NO_CATEGORY) if labelled else use
        groups["Fitted on" if review.durability.fitted_on else group].append(review)
    rows: list[list[str | Cell]] = [
        [
            name,
            str(len(runs)),
            duration_text(sum(run.durability.duration for run in runs)),
            *(str(sum(run.durability.status == s for run in runs)) for s in STATUS_TONES),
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
            *[review.entry.category] * labelled,
            "no" if review.fit is None else "yes",
            status_cell(review),
            percent(review.unfamiliar),
            duration_text(review.durability.duration),
            rate_text(review.rate),
        ]
        for review in study.reviews
    ]
    header = ["Run", *["Category"] * labelled, "Transducer", "Self-check"]
    header += ["Unfamiliar", "Length", "Rate"]
    lead = (
        "Unfamiliar is the share of a run that is unlike the training runs or beyond their range."
    )
    lead = lead if len(rows) > _FEW_RUNS else f"{_SELF_CHECK} {lead}"
    figures = range(len(header) - 3, len(header))
    return Topic("Every run", lead + fitted_on_note(study), table(header, rows, figures))


def _findings(study: Study) -> list[Topic]:
    found = [(review, finding) for review in study.reviews for finding in review.findings]
    if not found:
        sentence = (
            "The checks found no clipping, dead channel, dropout, spike, drift or gap in "
            f"{count(len(study.reviews), 'run')}."
        )
        return [Topic("Data findings", "", Statements((sentence,)))]
    found.sort(key=lambda pair: list(_TONES).index(pair[1].severity))
    by_message = _grouped(found, "message")
    rows: list[list[str | Cell]] = [
        [Cell(severity, _TONES[severity]), listing(runs, 3), message]
        for (severity, message), runs in by_message.items()
    ]
    lead = "A fault spoils the result, a warning asks for a check, and a note only informs."
    header = ["Severity", "Runs", "Finding"]
    if len(rows) <= _FEW_RUNS:
        return [Topic("Data findings", lead, table(header, rows))]
    kinds: list[list[str | Cell]] = [
        [Cell(severity, _TONES[severity]), kind, f"{len(runs)}: {listing(runs, 4)}"]
        for (severity, kind), runs in _grouped(found, "kind").items()
    ]
    return [
        Topic("Data findings", lead, table(["Severity", "Kind", "Runs"], kinds)),
        Topic("Every finding", "", table(header, rows)),
    ]


def _grouped(found: list[tuple[Review, Finding]], field: str) -> dict[tuple[str, str], list[str]]:
    """The runs that share a severity and that field of a finding."""
    groups: dict[tuple[str, str], dict[int, str]] = defaultdict(dict)
    for review, finding in found:
        groups[finding.severity, getattr(finding, field)][id(review)] = review.entry.name
    return {key: list(runs.values()) for key, runs in groups.items()}
