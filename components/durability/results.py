"""Pass and fail over many runs, as tables."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from dash.development.base_component import Component

from components.actions import link
from components.tables import Cell, Column, grid, table
from core.evaluation.durability.figures import Tally
from core.evaluation.limits import Limits, error_text, grade
from core.wording import MISSING, fit_text, number, percent, ratio_text, with_unit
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
            ratio_text(result.median_ratio),
            ratio_text(result.total_ratio),
            fit_text(result.mean_fit),
        ]
        for result in tallies
    ]
    header = ["Load", "Pass", "Share", "Median ratio", "Total ratio", "Mean FIT"]
    return table(header, rows, range(1, 6))


def run_grid(runs: Sequence[AssessedRun], target: str, limits: Limits, to: RunLink) -> Component:
    """One load's figures. What needs a transducer is left out if no run has one."""
    unit = runs[0].figures.loads[target].unit
    own = {
        "damage": with_unit("Damage", damage_unit(unit, limits.slope)),
        "rms": with_unit("RMS", unit),
        "highest": with_unit("Maximum", unit),
        "lowest": with_unit("Minimum", unit),
    }
    rows = []
    for run in sorted(runs, key=lambda run: _urgency(run, target, limits)):
        load = run.figures.loads[target]
        row: dict[str, Cell | str] = {"id": run.run, "name": run_cell(run, to(run.run, target))}
        row |= {"result": _result(run, target, limits, to)}
        row |= {f: Cell(value := getattr(load.estimated, f), number(value)) for f in own}
        if score := load.score:
            row |= {
                "ratio": Cell(score.damage_ratio, ratio_text(score.damage_ratio)),
                "fit": Cell(score.fit, fit_text(score.fit)),
                "rms_error": Cell(score.rms_error, error_text(score.rms_error)),
                "peak": Cell(score.peak_error, error_text(score.peak_error, signed=True)),
            }
        rows.append(row)
    columns = [Column("name", "Run")]
    titles = own
    if any(run.figures.loads[target].score for run in runs):
        columns.append(Column("result", "Result"))
        titles = {"ratio": "Damage ratio", "fit": "FIT [%]", "rms_error": "RMS error"}
        titles |= {"peak": "Peak error", "damage": own["damage"]}
    columns += [Column(field, title, numeric=True) for field, title in titles.items()]
    return grid("durability-runs", columns, rows)


def verdict_grid(
    runs: Sequence[AssessedRun], targets: Sequence[str], limits: Limits, to: RunLink
) -> Component:
    """Runs × loads. A cell sorts by its damage ratio."""
    rows = []
    for run in sorted(runs, key=lambda run: run.figures.fitted_on):
        row: dict[str, Cell | str] = {"id": run.run, "name": run_cell(run, to(run.run, targets[0]))}
        for place, target in enumerate(targets):
            cell, score = _result(run, target, limits, to), run.figures.loads[target].score
            ratio = score.damage_ratio if score else None
            text = MISSING if ratio is None else f"{cell.value} · {ratio_text(ratio)}"
            row[f"load{place}"] = replace(cell, value=ratio, text=text)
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
