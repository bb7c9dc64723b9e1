"""Other payloads and suspensions: what is noticed, what is called ok, and what adapting gives.

python benchmarks/states.py FOLDER... [--input CH]... [--target CH]...

A folder holds `offline/`, `online/`, and for each other state `STATE/` and `STATE-offline/`, a
short run with the transducer; `wheelforce simulate --campaign whole` writes one. The figures are
those of the vertical forces. The static loads of a state are their means in its short run.
"""

import argparse
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from cli.output import print_table, say
from core import Estimate, Model, Run, fit, read_run
from core.estimation.estimate import Verdict
from core.evaluation.scores import score
from core.formats import find_runs
from core.signals.corners import propose
from core.signals.units import propose_role
from core.wording import fit_text, percent

ACCEPTABLE, GOOD = (0.5, 2.0), (0.8, 1.25)
GOOD_FIT = 85.0
MEAN_OFF = 0.05


@dataclass(frozen=True)
class Result:
    """Of one load in one run. fit: means removed; fit_with_level: as the file holds it."""

    fit: float
    fit_with_level: float
    damage_ratio: float
    mean_error: float
    covered: float

    @property
    def good_damage(self) -> bool:
        return GOOD[0] <= self.damage_ratio <= GOOD[1]

    @property
    def good(self) -> bool:
        return self.good_damage and self.fit >= GOOD_FIT

    @property
    def wrong(self) -> bool:
        return not ACCEPTABLE[0] <= self.damage_ratio <= ACCEPTABLE[1] or self.mean_error > MEAN_OFF


def runs_in(folder: Path) -> list[Run]:
    with tempfile.TemporaryDirectory() as scratch:
        return [read_run(paths) for paths in find_runs([folder], Path(scratch))]


def without_transducer(run: Run) -> Run:
    kept = tuple(channel for channel in run.channels if propose_role(channel.unit) == "input")
    return replace(run, channels=kept)


def results_of(estimates: Sequence[Estimate], loads: Sequence[str]) -> list[Result]:
    results = []
    for estimate in estimates:
        scores = score(replace(estimate, values={load: estimate.values[load] for load in loads}))
        for load in loads:
            measured, values = estimate.measured[load], estimate.values[load]
            inside = (estimate.low[load] <= measured) & (measured <= estimate.high[load])
            error = np.sqrt(np.nanmean((values - measured) ** 2))
            results.append(
                Result(
                    scores[load].fit or 0.0,
                    float(100 * (1 - error / np.nanstd(measured))),
                    scores[load].damage_ratio or 0.0,
                    float(abs(np.nanmean(values) / np.nanmean(measured) - 1)),
                    float(inside.mean()),
                )
            )
    return results


def row_of(label: str, estimates: Sequence[Estimate], loads: Sequence[str]) -> list[str]:
    results = results_of(estimates, loads)
    ok = [estimate.verdict.of(load).status == "ok" for estimate in estimates for load in loads]
    return [
        label,
        fit_text(np.mean([each.fit for each in results]).item()),
        fit_text(np.mean([each.fit_with_level for each in results]).item()),
        percent(np.mean([each.good_damage for each in results]).item()),
        percent(max(each.mean_error for each in results), 1),
        percent(np.mean([each.covered for each in results]).item()),
        percent(np.mean(ok).item()),
    ]


def show_verdicts(
    model: Model, estimates: Mapping[str, Sequence[Estimate]], loads: Sequence[str]
) -> None:
    rows = []
    for state, own in estimates.items():
        results, alone = results_of(own, loads), [estimate.verdict for estimate in own]
        change = model.change_over(alone)

        def called_ok(verdicts: Sequence[Verdict], among: Sequence[bool]) -> str:
            ok = [verdict.of(load).status == "ok" for verdict in verdicts for load in loads]
            return f"{np.count_nonzero(np.logical_and(ok, among))} of {sum(among)}"

        wrong, together = [each.wrong for each in results], change.applied(alone)
        noticed = sum(model.change_over([verdict]).changed for verdict in alone)
        rows.append(
            [
                state,
                str(len(results)),
                "yes" if change.changed else "no",
                f"{noticed} of {len(alone)}",
                called_ok(together, wrong),
                called_ok(alone, wrong),
                called_ok(together, [each.good for each in results]),
            ]
        )
        for finding in change.findings:
            say(f"{state}: {finding}")
    wrong_ok = "Wrong, called ok"
    titles = ("Runs", "Loads", "Changed", "Run by run", wrong_ok, "Run by run", "Good, called ok")
    print_table(titles, rows)


def show_states(model: Model, folder: Path) -> None:
    """model: fitted on the folder's offline runs."""
    loads = list(propose(model.units).only(model.targets).select(component="Fz"))
    loads = loads or [model.main_target]
    states = [path.name.removesuffix("-offline") for path in sorted(folder.glob("*-offline"))]
    runs = {state: runs_in(folder / state) for state in ("online", *states)}
    estimates = {state: [model.estimate(run) for run in own] for state, own in runs.items()}
    show_verdicts(model, estimates, loads)

    rows = [row_of("online", estimates["online"], loads)]
    for state in states:
        short = runs_in(folder / f"{state}-offline")
        ordinary = [without_transducer(run) for run in runs[state]]
        scales = {load: float(np.mean([r[load].values.mean() for r in short])) for load in loads}
        laden = abs(sum(scales.values()) / sum(model.static[load] for load in loads) - 1) > MEAN_OFF
        ways = {
            "no transducer": model.adapt(ordinary, scales if laden else None),
            **({"no transducer or scales": model.adapt(ordinary)} if laden else {}),
            f"{sum(run.duration for run in short):.0f} s of transducer": model.adapt(short),
        }
        rows.append(row_of(f"{state}, not adapted", estimates[state], loads))
        for way, adapted in ways.items():
            again = [adapted.estimate(run) for run in runs[state]]
            rows.append(row_of(f"{state}, {way}", again, loads))
            say(f"{state}, {way}: {adapted.settings['What changed']}")
    titles = ("FIT", "With level", "Damage in 0.8–1.25", "Worst mean", "Band covers", "Called ok")
    print_table(("Runs and model", *titles), rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--input", action="append", help="by default all that can serve")
    parser.add_argument("--target", action="append", help="by default all forces and moments")
    given = parser.parse_args()
    for one in given.folders:
        offline = runs_in(one / "offline")
        every = [c.name for c in offline[0].channels if propose_role(c.unit) == "target"]
        say(f"\n{one}")
        show_states(fit(offline, given.target or every, given.input), one)
