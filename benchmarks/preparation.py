"""How well the import checks find faults, and how little another form of a run changes its loads.

python benchmarks/preparation.py [CAMPAIGN]

CAMPAIGN is a folder with offline/ and online/ runs; by default the simulator makes one.
"""

import sys
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
from scipy.signal import resample_poly

from core import fit, read_run
from core.evaluation.channel_statistics import odd_runs, statistics
from core.evaluation.scores import fit_score
from core.examples.campaign import full_campaign
from core.signals.checks.quality import check_run
from core.signals.units import factor, quantity

OTHER_UNITS = {"acceleration": "m/s²", "length": "in", "force": "lbf", "moment": "kN m"}
RATE_RATIOS = (Fraction(4), Fraction(125, 64), Fraction(125, 128), Fraction(4, 5), Fraction(1, 2))


def load(arguments):
    if not arguments:
        examples = full_campaign()
        return ([e.run for e in examples if e.role == role] for role in ("offline", "online"))
    folder = Path(arguments[0])
    return ([read_run(p) for p in sorted((folder / r).iterdir())] for r in ("offline", "online"))


def vertical_force(run):
    forces = (channel for channel in run.channels if quantity(channel.unit) == "force")
    return max(forces, key=lambda channel: abs(channel.values.mean()))


def faults(values, rate, at):
    """Name → (the finding's kind, the damaged samples, the sample that it must point to)."""
    mean, deviation = values.mean(), values.std()
    peak = int(np.abs(values - mean).argmax())
    limit = 0.7 * abs(values[peak] - mean)
    ramp = np.linspace(0, 3 * deviation, len(values))

    def overwritten(count, value):
        return np.r_[values[:at], np.full(count, value), values[at + count :]]

    return {
        "Clipped at 70 % of its peak": ("clipping", values.clip(mean - limit, mean + limit), peak),
        "Constant": ("dead", np.full(len(values), mean), at),
        "Stuck for 1 s": ("stuck", overwritten(round(rate), values[at]), at + 1),
        "Zero for 0.2 s": ("dropout", overwritten(round(0.2 * rate), 0.0), at),
        "-9999 for 3 samples": ("invalid", overwritten(3, -9999.0), at),
        "One blank sample": ("gap", overwritten(1, np.nan), at),
        "Spike of 10 σ": ("spike", overwritten(1, values[at] + 10 * deviation), at),
        "Spike of 5 σ": ("spike", overwritten(1, values[at] - 5 * deviation), at),
        "Jump of 5 σ": ("jump", np.r_[values[:at], values[at:] + 5 * deviation], at),
        "Drift of 3 σ over the run": ("drift", values + ramp, at),
    }


def measure_checks(runs):
    alarms = [f"{run.name}: {finding}" for run in runs for finding in check_run(run)]
    channels = sum(len(run.channels) for run in runs)
    print(f"{len(alarms)} findings on {channels} sound channels", *alarms, sep="\n")
    generator, found = np.random.default_rng(0), Counter()
    for run in runs:
        vertical = vertical_force(run)
        for channel in run.channels:
            values = channel.values.astype(float)
            at = int(generator.integers(len(values) // 10, len(values) * 8 // 10))
            for name, (kind, damaged, place) in faults(values, channel.rate, at).items():
                beside = [] if channel is vertical else [vertical]
                pair = replace(run, channels=(replace(channel, values=damaged), *beside))
                findings = [f for f in check_run(pair) if f.channel == channel.name]
                found[name] += any(
                    f.kind == kind and f.start - 0.05 <= place / channel.rate <= f.stop + 0.05
                    for f in findings
                )
    for name, count in found.items():
        print(f"{name:30}{100 * count / channels:6.1f} % found at its place")


def measure_odd_runs(runs):
    figures = {name: [statistics(run[name], 5) for run in runs] for name in runs[0].names}
    marked = found = 0
    for name, own in figures.items():
        others = {other: alike for other, alike in figures.items() if other != name}
        marked += len(odd_runs(own, others))
        for place, run in enumerate(runs):
            level, values = own[place].mean, run[name].values
            tripled = statistics(replace(run[name], values=level + 3 * (values - level)), 5)
            found += place in odd_runs([*own[:place], tripled, *own[place + 1 :]], others)
    channels = len(figures) * len(runs)
    print(f"{marked} of {channels} sound channels are marked as odd")
    print(f"A gain of 3 in one run is marked in {100 * found / channels:.0f} % of cases")


def saved_otherwise(run, ratio):
    """Other units, names in other case, the reverse order, and SciPy's resampling."""
    channels = []
    for channel in reversed(run.channels):
        unit = OTHER_UNITS.get(quantity(channel.unit), channel.unit)
        values = channel.values.astype(float) * factor(channel.unit, unit)
        level = values.mean()
        values = resample_poly(values - level, ratio.numerator, ratio.denominator) + level
        rate = channel.rate * float(ratio)
        channels.append(
            replace(channel, name=channel.name.upper(), unit=unit, rate=rate, values=values)
        )
    return replace(run, channels=tuple(channels))


def measure_lining_up(offline, online):
    target = vertical_force(offline[0]).name
    print(f"FIT of {target} against the estimate from the clean run: mean, worst run")
    for method in ("paper", "adaptive"):
        model = fit(offline, [target], method=method)
        clean = [model.estimate(run).values[target] for run in online]
        for ratio in RATE_RATIOS:
            fits = []
            for run, reference in zip(online, clean, strict=True):
                other = model.estimate(saved_otherwise(run, ratio)).values[target]
                samples = min(len(reference), len(other))
                fits.append(fit_score(reference[:samples], other[:samples], model.order))
            print(
                f"{method:9}{model.rate * float(ratio):7g} Hz{np.mean(fits):8.2f}{min(fits):8.2f}"
            )


if __name__ == "__main__":
    offline_runs, online_runs = load(sys.argv[1:])
    measure_checks(offline_runs + online_runs)
    measure_odd_runs(offline_runs + online_runs)
    measure_lining_up(offline_runs, online_runs)
