"""The table that goes with a set of load files: each run's verdict, damage and scores."""

import csv
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from ..files import whole_file
from ..formats import text_cell
from .durability.figures import RunDurability
from .shown_status import shown_status

SUMMARY_FILE = "wheelforce-summary.csv"


@dataclass(frozen=True)
class SummaryRow:
    """file: where the run came from. figures: None if it failed; the findings then say why."""

    name: str
    file: str
    figures: RunDurability | None
    findings: Sequence[str]


def score_caveats(figures: RunDurability) -> list[str]:
    """What must be said wherever this run's scores are given."""
    seen = figures.fitted_on and any(load.score for load in figures.loads.values())
    return ["The model was fitted on this run, so its scores are optimistic."] if seen else []


def write_summary(rows: Sequence[SummaryRow], path: Path, slope: float) -> None:
    """In full precision."""
    loads = list(
        dict.fromkeys(
            (target, load.unit)
            for row in rows
            if row.figures
            for target, load in row.figures.loads.items()
        )
    )
    header = ["run", "file", "status", "duration [s]"]
    for target, unit in loads:
        power = f" [{unit}^{slope:g}]" if unit else ""
        header += [f"{target} damage{power}", f"{target} FIT", f"{target} damage ratio"]
        header += [f"{target} mean error [%]", f"{target} status", f"{target} expected error [%]"]
    with (
        whole_file(path) as temporary,
        temporary.open("w", encoding="utf-8-sig", errors="replace", newline="") as file,
    ):
        table = csv.writer(file)
        table.writerow(map(text_cell, [*header, "findings"]))
        for row in rows:
            name, origin, findings = map(text_cell, (row.name, row.file, " ".join(row.findings)))
            table.writerow([name, origin, *_cells(row.figures, loads), findings])


def _cells(figures: RunDurability | None, loads: Sequence[tuple[str, str]]) -> Iterator[object]:
    if figures:
        yield from (shown_status(figures.status, figures.failing()).word.lower(), figures.duration)
    else:
        yield from ("failed", None)
    for target, unit in loads:
        load = figures.loads.get(target) if figures else None
        if load is None or load.unit != unit:
            yield from [None] * 6
        else:
            score, verdict = load.score, load.verdict
            yield load.estimated.damage
            yield from (score.fit, score.damage_ratio, score.mean_error) if score else [None] * 3
            yield from (verdict.status, verdict.expected_error) if verdict else (None, None)
