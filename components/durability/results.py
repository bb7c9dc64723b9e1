"""Pass and fail over many runs, as tables."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from dash.development.base_component import Component

from components.actions import link
from components.panels import Tone
from components.tables import Cell, Column, grid, shown_cell, table
from components.verdicts import failed_figures
from core.evaluation.durability.figures import Tally, tally
from core.evaluation.limits import Check, Limits, error_text, grade
from core.evaluation.scores import Score
from core.tables import load_texts
from core.wording import MISSING, fit_text, fixed, percent, with_unit
from core.workspace.evidence import AssessedRun

RunLink = Callable[[str, str], str]
"""The address of a run's id and a target."""

_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def damage_unit(unit: str, slope: float) -> str:
    power = f"{slope:g}".translate(_RAISED) if slope % 1 == 0 else f"^{slope:g}"
    return f"{unit if unit.isalpha() else f'({unit})'}{power}" if unit else ""


def load_table(tallies: Sequence[Tally], to: Callable[[str], str]) -> Component:
    """to: the address of a target."""
    rows: list[list[str | Component]] = [
        [
            link(result.target, to(result.target)),
            f"{result.passed} of {result.judged}" if result.judged else MISSING,
            percent(result.passing_share),
            fixed(result.median_ratio, 2),
            fixed(result.total_ratio, 2),
            fit_text(result.mean_fit),
        ]
        for result in tallies
    ]
    header = ["Load", "Pass", "Share", "Median ratio", "Total ratio", "Mean FIT"]
    return table(header, rows, range(1, 6))


def damage_cell(damage: float) -> Cell:
    """Damage spans many powers of ten, so a column of it shows them in every row."""
    return Cell(damage, f"{damage:.2e}")


def tally_tone(result: Tally) -> Tone:
    if result.passed == result.judged:
        return "good" if result.judged else "neutral"
    # Failing only in runs in which the load is hardly there is no cause for red.
    most = 2 * result.passed >= result.judged or (result.passing_share or 0) >= 0.5
    return "warn" if most else "bad"


def tally_cell(result: Tally, address: str) -> Cell:
    """The runs that pass, and the ratio of the summed damage."""
    text = f"{result.passed} of {result.judged} · ×{fixed(result.total_ratio, 2)}"
    text = text if result.judged else MISSING
    return Cell(result.passed, text, address, tally_tone(result), tip=result.detail)


def state_table(
    runs: Sequence[AssessedRun],
    target: str,
    limits: Limits,
    models: Mapping[str, str],
    to: Callable[[str], str],
) -> Component:
    """models: state → the name of its model. to: the address of a state."""
    rows: list[list[str | Component]] = []
    for state in dict.fromkeys(run.state for run in runs):
        figures = [run.figures for run in runs if run.state == state]
        result = tally(figures, target, limits)
        passing = f"{result.passed} of {result.judged}" if result.judged else MISSING
        rows.append(
            [
                link(state, to(state)),
                models[state],
                str(len(figures)),
                shown_cell(Cell(passing, tone=tally_tone(result), tip=result.detail)),
                fixed(result.total_ratio, 2),
                fit_text(result.mean_fit),
            ]
        )
    header = ["State", "Estimated by", "Runs", "Pass", "Total ratio", "Mean FIT"]
    return table(header, rows, range(2, 6))


def state_column(runs: Sequence[AssessedRun]) -> list[Column]:
    """For a grid whose rows have a "state"; none where all are of one."""
    return [Column("state", "State")] * (len({run.state for run in runs}) > 1)


def run_grid(runs: Sequence[AssessedRun], target: str, limits: Limits, to: RunLink) -> Component:
    """One load's figures. What needs a transducer is left out if no run has one."""
    unit = runs[0].figures.loads[target].unit
    own = {"rms": "RMS", "highest": "Maximum", "lowest": "Minimum"}
    runs = sorted(runs, key=lambda run: _urgency(run, target, limits))
    values = [[getattr(run.figures.loads[target].estimated, f) for f in own] for run in runs]
    rows = []
    for run, sizes, texts in zip(runs, values, load_texts([""] * len(runs), values), strict=True):
        load = run.figures.loads[target]
        row: dict[str, Cell | str] = {"id": run.run, "name": run_cell(run, to(run.run, target))}
        row |= {"state": run.state, "result": _result(run, target, limits, to)}
        row |= {"damage": damage_cell(load.estimated.damage)}
        row |= {
            field: Cell(size, text) for field, size, text in zip(own, sizes, texts, strict=True)
        }
        rows.append(row | (_score_cells(load.score, limits) if load.score else {}))
    columns = [Column("name", "Run"), *state_column(runs)]
    titles = {field: with_unit(title, unit) for field, title in own.items()}
    if any(run.figures.loads[target].score for run in runs):
        columns.append(Column("result", "Result"))
        titles = {"ratio": "Damage ratio", "fit": "FIT", "peak": "Peak error", "mean": "Mean error"}
    titles["damage"] = with_unit("Damage", damage_unit(unit, limits.slope))
    columns += [Column(field, title, numeric=True) for field, title in titles.items()]
    return grid("durability-runs", columns, rows)


def _score_cells(score: Score, limits: Limits) -> dict[str, Cell]:
    """The figures that fail stand out."""
    graded = grade(score, limits)
    failures = graded.failures if graded else {}

    def cell(check: Check, value: float | None, text: str) -> Cell:
        return Cell(
            value, text, tone="bad" if check in failures else None, tip=failures.get(check, "")
        )

    return {
        "ratio": cell("damage ratio", score.damage_ratio, fixed(score.damage_ratio, 2)),
        "fit": cell("RMS error", score.fit, fit_text(score.fit)),
        "peak": cell("peak error", score.peak_error, error_text(score.peak_error, signed=True)),
        "mean": cell("mean error", score.mean_error, error_text(score.mean_error, signed=True)),
    }


def verdict_grid(
    runs: Sequence[AssessedRun], targets: Sequence[str], limits: Limits, to: RunLink
) -> Component:
    """Runs × loads. A cell that fails shows the first figure that failed."""
    rows = []
    for run in sorted(runs, key=lambda run: run.figures.fitted_on):
        name = run_cell(run, to(run.run, targets[0]))
        if run.state != runs[0].state and run.state.casefold() not in run.figures.name.casefold():
            name = replace(name, text=f"{name.text} · {run.state}")
        row: dict[str, Cell | str] = {"id": run.run, "name": name}
        for place, target in enumerate(targets):
            cell, score = _result(run, target, limits, to), run.figures.loads[target].score
            graded = grade(score, limits)
            failed = failed_figures(score, graded) if score and graded else [MISSING]
            row[f"load{place}"] = replace(cell, text=next(iter(failed), "Pass"))
        rows.append(row)
    loads = [Column(f"load{place}", target) for place, target in enumerate(targets)]
    return grid("durability-verdicts", [Column("name", "Run"), *loads], rows)


def _urgency(run: AssessedRun, target: str, limits: Limits) -> tuple[bool, bool, float]:
    """Sorts unseen runs first, among them those that fail, and then the most damaging."""
    load = run.figures.loads[target]
    verdict = grade(load.score, limits)
    return run.figures.fitted_on, verdict is None or verdict.passed, -load.estimated.damage


def run_cell(run: AssessedRun, address: str) -> Cell:
    figures = run.figures
    marks = ["fitted on"] * figures.fitted_on + ["unreliable"] * (figures.status == "unreliable")
    text = f"{figures.name} ({', '.join(marks)})" if marks else figures.name
    return Cell(figures.name, text, link=address)


def _result(run: AssessedRun, target: str, limits: Limits, to: RunLink) -> Cell:
    verdict = grade(run.figures.loads[target].score, limits)
    if verdict is None:
        return Cell("Not measured", link=to(run.run, target), tone="neutral")
    failed = ", ".join(check.split()[0] for check in verdict.failures)
    return Cell(
        verdict.word,
        f"Fail: {failed}" if failed else "Pass, good" if verdict.good else "Pass",
        link=to(run.run, target),
        tone="neutral" if run.figures.fitted_on else "good" if verdict.passed else "bad",
        tip="; ".join(verdict.failures.values()),
    )
