"""The workbook of a report: the design loads, and all that is too long for its pages."""

from pathlib import PureWindowsPath

from ..evaluation.design.side_by_side import compare_states
from ..evaluation.design.tables import design_tables, side_by_side_table, summary_table
from ..evaluation.limits import grade
from ..evaluation.shown_status import shown_status
from ..evaluation.uses import uses_table
from ..tables import Column, Table, Value
from .sections.repeat import settings_of
from .study import Study


def sheets(study: Study) -> list[Table]:
    first, *others = study.states.values() or [study.design]
    tables = [
        uses_table(study.uses),
        *design_tables(study.design),
        *(_retitled(summary_table(state), state.name) for state in study.states.values()),
        *(_retitled(side_by_side_table(compare_states(first, o)), o.name) for o in others),
        _runs(study),
        _findings(study),
        Table("Settings", _texts("Setting", "Value"), tuple(settings_of(study).items())),
        _files(study),
    ]
    return [table for table in tables if table.rows]


def _retitled(table: Table, state: str) -> Table:
    return Table(f"{table.title}, {state}", table.columns, table.rows, table.note)


def _texts(*titles: str) -> tuple[Column, ...]:
    return tuple(map(Column, titles))


def _runs(study: Study) -> Table:
    errors = ("Expected error", "FIT", "Peak error", "Mean error")
    columns = (
        *_texts("Run", "State", "Fitted on", "Load", "Verdict"),
        *(Column(title, "%", "number") for title in errors),
        Column("Damage ratio", kind="ratio"),
        Column("Share of the damage", kind="share"),
        *_texts("Result", "Reason"),
    )
    rows: list[tuple[Value, ...]] = []
    shares = {target: load.by_run for target, load in study.design.loads.items()}
    for place, review in enumerate(study.reviews):
        for target, own in shares.items():
            score, verdict = review.durability.loads[target].score, review.verdict.of(target)
            graded = grade(score, study.brief.limits)
            failures = list(graded.failures.values()) if graded else []
            shown = shown_status(verdict.status, [target] * bool(failures))
            scores = (
                (score.fit, score.peak_error, score.mean_error, score.damage_ratio)
                if score
                else (None,) * 4
            )
            rows.append(
                (
                    *(review.entry.name, review.entry.state),
                    "yes" if review.durability.fitted_on else "no",
                    *(target, shown.word, verdict.expected_error, *scores, own[place]),
                    *(graded.word if graded else "", "; ".join(failures) or verdict.reason),
                )
            )
    note = "Scores of runs that the model was fitted on are optimistic."
    return Table("Every run and load", columns, tuple(rows), note).without_empty_columns()


def _findings(study: Study) -> Table:
    columns = (
        *_texts("Run", "Severity", "Kind", "Channel"),
        *(Column(title, "s", "time") for title in ("From", "To")),
        Column("Finding"),
    )
    rows: list[tuple[Value, ...]] = [
        (outcome.item.name, "fault", "left out", None, None, None, str(outcome.error))
        for outcome in study.left_out
    ]
    rows += [
        (review.entry.name, f.severity, f.kind, f.channel, f.start, f.stop, f.message)
        for review in study.reviews
        for f in review.findings
    ]
    return Table("Findings", columns, tuple(rows))


def _files(study: Study) -> Table:
    models = [study.brief.model_for(""), *study.brief.state_models.values()]
    rows: list[tuple[Value, ...]] = [("model", one.name, None, one.sha256) for one in models]
    rows += [
        ("fitted on", source.name, PureWindowsPath(source.path).name, source.sha256)
        for source in study.model.sources
    ]
    rows += [
        ("run", review.entry.name, name, sha256)
        for review in study.reviews
        for name, sha256 in review.entry.files().items()
    ]
    note = "A file is the same if its SHA-256 hash is."
    return Table("Files", _texts("Role", "Name", "File", "SHA-256"), tuple(rows), note)
