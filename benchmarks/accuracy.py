"""Accuracy, trust and advice figures of the adaptive estimator, beside the paper's method.

python benchmarks/accuracy.py [FOLDER]... [--target CH]... [--aux CH] [--vehicle N] [--no-advice]

A folder holds `offline/`, `online/` and, if there are any, `laps/` and the other states that
states.py takes. Without one, the simulator makes one corner's full campaign.
The targets are the channels in a force or moment unit, or else the last.
"""

import argparse
import tempfile
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from levels import show_levels, show_zeros
from scipy.stats import spearmanr
from states import show_states

from cli.output import print_table, say
from core import Estimate, Model, Run, fit, read_run
from core.evaluation.advice import advise_conditions, advise_confusion, advise_order, advise_sensors
from core.evaluation.scores import fit_score, score
from core.examples.campaign import full_campaign
from core.examples.vehicle import Vehicle
from core.formats import find_runs
from core.signals.arrays import Floats
from core.signals.units import propose_role
from core.wording import fit_text, fixed, listing, percent

ROLES = ("offline", "online", "laps")
FEW_RUNS = 8
PROPOSED = 5
RANDOM_SETS = 9


@dataclass(frozen=True)
class Campaign:
    title: str
    offline: list[Run]
    online: list[Run]
    laps: list[Run]
    folder: Path | None = None


def simulated(seed: int) -> Campaign:
    examples = full_campaign(seed, Vehicle.varied(seed) if seed else None)
    runs = ([each.run for each in examples if each.role == role] for role in ROLES)
    return Campaign(f"Simulated vehicle {seed}", *runs)


def from_folder(folder: Path) -> Campaign:
    with tempfile.TemporaryDirectory() as scratch:
        places = [folder / role for role in ROLES]
        found = [find_runs([at], Path(scratch)) if at.is_dir() else [] for at in places]
        runs = ([read_run(paths) for paths in each] for each in found)
        return Campaign(str(folder), *runs, folder)


def dynamic(values: Floats, estimate: Estimate) -> Floats:
    scored = values[estimate.order :]
    return scored - np.nanmean(scored)


def error_of(estimate: Estimate, target: str) -> Floats:
    return dynamic(estimate.measured[target] - estimate.values[target], estimate)


def fits_of(estimates: Sequence[Estimate], target: str) -> list[float]:
    return [fit_score(e.measured[target], e.values[target], e.order) for e in estimates]


def joined_fit(estimates: Sequence[Estimate], target: str) -> float:
    errors = np.concatenate([error_of(e, target) for e in estimates])
    loads = np.concatenate([dynamic(e.measured[target], e) for e in estimates])
    return fit_score(loads, loads - errors)


def show_accuracy(by_method: dict[str, list[Estimate]], targets: Sequence[str]) -> None:
    rows = []
    for target in targets:
        for method, estimates in by_method.items():
            fits = fits_of(estimates, target)
            ratios = np.array([score(e)[target].damage_ratio for e in estimates])
            within = (str(((ratios >= 1 / top) & (ratios <= top)).sum()) for top in (2, 1.25))
            figures = (np.mean(fits), min(fits), joined_fit(estimates, target))
            rows.append([target, method, *map(fit_text, figures), *within])
    print_table(["Load", "Method", "Mean FIT", "Worst", "Joined", "Damage 0.5–2", "0.8–1.25"], rows)
    for method, estimates in by_method.items():
        mean = np.mean([joined_fit(estimates, target) for target in targets])
        say(f"{method}: runs joined, mean FIT over the loads {fit_text(mean)}")
        if len(estimates) <= FEW_RUNS:
            each = zip(estimates, fits_of(estimates, targets[0]), strict=True)
            say("  " + ", ".join(f"{e.name} {fit_text(value)}" for e, value in each))


def show_band(estimates: Sequence[Estimate], targets: Sequence[str]) -> None:
    rows = []
    for target in targets:
        errors = [np.abs(e.measured[target] - e.values[target])[e.order :] for e in estimates]
        widths = [(e.high[target] - e.values[target])[e.order :] for e in estimates]
        pairs = [
            (a[np.isfinite(a)], w[np.isfinite(a)]) for a, w in zip(errors, widths, strict=True)
        ]
        error, width = np.hstack(pairs)
        fifths = np.array_split(error[np.argsort(width)], 5)
        rows.append(
            [
                target,
                percent(np.mean(error <= width), 1),
                percent(min(np.mean(a <= w) for a, w in pairs)),
                fixed(spearmanr(width, error).statistic, 2),
                fixed(np.linalg.norm(fifths[-1]) / np.linalg.norm(fifths[0]), 1),
            ]
        )
    header = ["Covered", "Worst run", "Rank correlation", "Error, widest ÷ narrowest fifth"]
    print_table(["90 % band", *header], rows)


def show_laps(model: Model, laps: Sequence[Run], target: str) -> None:
    """A step would show as an error that moves faster where the chosen model changes."""
    rows = []
    for lap in laps:
        estimate = model.estimate(lap)
        best = [
            max(
                fit_score(estimate.measured[target], single[target], model.order)
                for single in each.single_estimates(lap).values()
            )
            for each in (model, model.as_paper())
        ]
        moves = np.abs(np.diff(estimate.measured[target] - estimate.values[target]))
        borders = (np.flatnonzero(np.diff(estimate.chosen)) + 1) * estimate.window
        around = [moves[border - estimate.window // 2 :][: estimate.window] for border in borders]
        steps = [moves[b - 1] / np.nanmean(near) for b, near in zip(borders, around, strict=True)]
        step = fixed(np.nanmean(steps), 2) if steps else "–"
        rows.append([lap.name, *map(fit_text, [*fits_of([estimate], target), *best]), step])
    header = ["FIT", "Best single", "Best single of paper", "Error's move at changes ÷ nearby"]
    print_table([f"Lap, {target}", *header], rows)


def faulty(run: Run, model: Model, index: int) -> Iterator[tuple[str, str, Run]]:
    """Each kind of fault, the input that has it, and the run. The inputs take turns."""
    name, other = (model.inputs[(index + k) % len(model.inputs)] for k in (0, 1))

    def changed(values: dict[str, Floats]) -> Run:
        channels = (replace(c, values=values.get(c.name, c.values)) for c in run.channels)
        return replace(run, channels=tuple(channels))

    yield "inverted", name, changed({name: -run[name].values})
    yield "scaled", name, changed({name: run[name].values * 9.81 ** (-1) ** index})
    yield "dead", name, changed({name: 0 * run[name].values})
    if other != name:
        yield "swapped", name, changed({name: run[other].values, other: run[name].values})


def show_trust(model: Model, runs: Sequence[Run], estimates: list[Estimate], target: str) -> None:
    statuses = [estimate.status for estimate in estimates]
    counts = (f"{statuses.count(status)} {status}" for status in ("ok", "check", "unreliable"))
    say(f"Healthy runs: {', '.join(counts)}")
    error = np.concatenate([error_of(e, target) for e in estimates])
    shaded = np.concatenate([shading(e)[e.order :] for e in estimates])
    if shaded.any() and not shaded.all():
        ratio = np.nanstd(error[shaded]) / np.nanstd(error[~shaded])
        say(
            f"Shaded: {percent(shaded.mean(), 1)} of the time, with {ratio:.1f}× the {target} error"
        )
    named: dict[str, list[bool]] = {}
    for index, run in enumerate(runs):
        for kind, name, spoilt in faulty(run, model, index):
            findings = model.estimate(spoilt).findings
            found = any(f.kind == kind and (name == f.channel or name in str(f)) for f in findings)
            named.setdefault(kind, []).append(found)
    say("Faults named: " + ", ".join(f"{k} {percent(np.mean(v))}" for k, v in named.items()))


def shading(estimate: Estimate) -> Floats:
    shaded = np.zeros(estimate.samples, bool)
    for stretch in estimate.verdict.stretches:
        shaded[round(stretch.start * estimate.rate) : round(stretch.stop * estimate.rate)] = True
    return shaded


def show_advice(campaign: Campaign, model: Model) -> None:
    (target,), plan = model.targets, model.plan
    if len(model.inputs) > 1:
        lost = advise_sensors(campaign.offline, plan).lost
        say("FIT lost without: " + ", ".join(f"{k} {fit_text(v[target])}" for k, v in lost.items()))
    orders = advise_order(campaign.offline, plan)
    pairs = zip(orders.orders, orders.fits, strict=True)
    say("FIT by order: " + ", ".join(f"{n}: {fit_text(fits[target])}" for n, fits in pairs))
    if len(model.conditions) > 1:
        confusions = advise_confusion(campaign.offline, plan).confusions
        say(f"Confusions among the offline conditions: {len(confusions)}")
        for each in confusions:
            cost = f"{percent(each.share)} of its windows, at {fit_text(each.cost[target])} FIT"
            say(f"{each.condition} is taken for {each.taken_for} in {cost}")
    runs = {run.name: run for run in (*campaign.offline, *campaign.online)}
    if len(runs) <= 2 * PROPOSED:
        return

    def fit_on_the_rest(names: Sequence[str]) -> float:
        trial = fit([runs[name] for name in names], [target], model.inputs)
        rest = [trial.estimate(run) for name, run in runs.items() if name not in names]
        return float(np.mean(fits_of(rest, target)))

    proposed = advise_conditions(list(runs.values()), plan, PROPOSED).proposed
    random = np.random.default_rng(0)
    drawn = [random.choice(list(runs), PROPOSED, replace=False) for _ in range(RANDOM_SETS)]
    say(f"Proposed conditions, {listing(proposed)}: FIT {fit_text(fit_on_the_rest(proposed))}")
    median = np.median([fit_on_the_rest(names.tolist()) for names in drawn])
    say(f"Median of {RANDOM_SETS} random sets of {PROPOSED}: FIT {fit_text(median)}")


def report(campaign: Campaign, targets: list[str], auxiliary: str | None, advice: bool) -> None:
    channels = campaign.offline[0].channels
    loads = [channel.name for channel in channels if propose_role(channel.unit) == "target"]
    targets = targets or loads or [channels[-1].name]
    started = time.perf_counter()
    model = fit(campaign.offline, targets)
    seconds = time.perf_counter() - started
    say(f"\n{campaign.title}: {len(campaign.offline)} offline, {len(campaign.online)} online runs")
    say(f"Fitted for {listing(targets, most=6)} in {seconds:.1f} s")
    paper = fit(campaign.offline, targets, auxiliary=auxiliary, method="paper")
    estimates = [model.estimate(run) for run in campaign.online]
    whole = [paper.estimate(run, window=0) for run in campaign.online]
    show_accuracy({"paper": whole, "adaptive": estimates}, targets)
    show_levels(model, estimates)
    show_zeros(model, campaign.online)
    show_band(estimates, targets)
    if campaign.folder and any(campaign.folder.glob("*-offline")):
        show_states(model, campaign.folder)
    # The load that varies most in a run, as a rule, which for a wheel is the vertical one.
    alike = [target for target in targets if model.units[target] == model.units[targets[0]]]
    main = max(alike, key=lambda t: np.median([np.nanstd(e.measured[t]) for e in estimates]))
    single = fit(campaign.offline, [main], model.inputs) if len(targets) > 1 else model
    if campaign.laps:
        show_laps(single, campaign.laps, main)
    show_trust(single, campaign.online, [single.estimate(run) for run in campaign.online], main)
    if advice:
        show_advice(campaign, single)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--target", action="append", default=[])
    parser.add_argument("--aux", help="the paper method's auxiliary; by default the best ranked")
    parser.add_argument("--vehicle", type=int, default=0, help="0 is the demo's; others vary it")
    parser.add_argument("--no-advice", action="store_true", help="skip the advice and its refits")
    given = parser.parse_args()
    for one in map(from_folder, given.folders) if given.folders else [simulated(given.vehicle)]:
        report(one, given.target, given.aux, not given.no_advice)
