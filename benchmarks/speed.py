"""Speed and memory, each beside its peer in one run, with a check that both give the same answer.

    python benchmarks/speed.py [ROW ...]

The data is the simulated vehicle's, at 512 Hz and order 50: one corner's 7 inputs and one load, or
in the rows named whole-… 28 inputs and 24 loads. It needs the `dev` extra.
"""

import argparse
import tempfile
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np
import whole_speed
from numpy.lib.stride_tricks import sliding_window_view
from timing import agree, command, report, timed
from wheelforce.core import Run, fit
from wheelforce.core.estimation.fitting import fit_summaries
from wheelforce.core.estimation.offline.plan import plan_fit
from wheelforce.core.estimation.offline.summary import summarise_run
from wheelforce.core.examples.campaign import full_campaign
from wheelforce.core.examples.simulation import INPUTS, TARGETS
from wheelforce.core.formats import write_run
from wheelforce.core.signals.arrays import allocate, release, spans

RATE, ORDER, HOUR = 512, 50, 3600
TARGET, AUXILIARY = TARGETS[2], INPUTS[0]
CHANNELS = [*INPUTS, TARGET]


@cache
def campaign():
    return [example for example in full_campaign() if example.role != "laps"]


def conditions(count):
    """The five offline conditions first."""
    examples = sorted(campaign(), key=lambda example: example.role != "offline")
    return [example.run for example in examples[:count]]


def fit_conditions(method, count):
    auxiliary = AUXILIARY if method == "paper" else None
    return fit(conditions(count), [TARGET], INPUTS, auxiliary, method, ORDER)


@cache
def model(method):
    return fit_conditions(method, 5)


def long_run(seconds):
    """The campaign's runs end to end, as often as it takes."""
    runs = conditions(58)
    table = allocate((len(CHANNELS), seconds * RATE))
    for index, (start, stop) in enumerate(spans(seconds * RATE, len(runs[0][TARGET].values))):
        run = runs[index % len(runs)]
        table[:, start:stop] = [run[name].values[: stop - start] for name in CHANNELS]
    release(table)
    channels = [replace(runs[0][n], values=row) for n, row in zip(CHANNELS, table, strict=True)]
    return Run("long", tuple(channels))


@cache
def hour():
    return long_run(HOUR)


def centred(run):
    values = np.array([run[name].values for name in CHANNELS])
    return values - values.mean(axis=1, keepdims=True)


def fit_paper(run):
    return fit([run], [TARGET], INPUTS, AUXILIARY, "paper", ORDER)


def ridge_of(fitted):
    """The ρ that the paper's rule gave, for a peer to use."""
    size = len(INPUTS) * (ORDER + 1)
    gram = fitted.offline[0].sums.select(range(len(INPUTS))).gram().reshape(size, size)
    values, limit = np.linalg.eigvalsh(gram), fitted.plan.condition_limit
    return max((values[-1] - limit * values[0]) / (limit - 1), 0.0)


def convolved(x, taps):
    return sum(np.convolve(row, b)[: x.shape[1]] for row, b in zip(x, taps, strict=True))


def fit_row():
    from mne import set_log_level
    from mne.decoding import TimeDelayingRidge
    from sklearn.linear_model import Ridge

    set_log_level("ERROR")
    run = hour()
    ours, fitted = timed(lambda: fit_paper(run))
    x = centred(run)
    peer = TimeDelayingRidge(0, ORDER / RATE, RATE, alpha=ridge_of(fitted), fit_intercept=False)
    theirs, _ = timed(lambda: peer.fit(x[:-1].T, x[-1]), repeats=2)
    # MNE also fits the first 50 rows, from zero history.
    same = agree(
        convolved(x[:-1], fitted.paper.primary[0, 0]), convolved(x[:-1], peer.coef_[0]), 1e-3
    )
    details = f"{ours:.2f} s against {theirs:.1f} s; {same}"
    report("paper fit, 1 h, against MNE TimeDelayingRidge", f"{theirs / ours:.0f}×", details)

    run = run.trim(0, 600)
    ours, fitted = timed(lambda: fit_paper(run))
    x, peer = centred(run), Ridge(alpha=ridge_of(fitted), fit_intercept=False)

    def with_lag_matrix():
        lags = sliding_window_view(x[:-1], ORDER + 1, axis=1)[:, :, ::-1]
        return peer.fit(lags.transpose(1, 0, 2).reshape(lags.shape[1], -1), x[-1, ORDER:])

    theirs, _ = timed(with_lag_matrix, repeats=2)
    same = agree(fitted.paper.primary.ravel(), peer.coef_, 1e-6)
    details = f"{ours:.2f} s against {theirs:.1f} s; {same}"
    report("paper fit, 10 min, against scikit-learn Ridge", f"{theirs / ours:.0f}×", details)


def paper_estimate_row():
    fitted, run = model("paper"), hour()
    ours, estimate = timed(lambda: fitted.estimate(run, static={TARGET: 0}), repeats=5)
    x, family = centred(run)[:-1], fitted.paper
    pairs = [
        (row, b) for taps in family.auxiliary_taps for row, b in zip(x[1:], taps[1:], strict=True)
    ]
    pairs += zip(x, family.primary[0, 0], strict=True)
    theirs, _ = timed(lambda: [len(np.convolve(row, taps)) for row, taps in pairs])

    residuals = np.array([convolved(x, taps) for taps in family.auxiliary_taps])
    residuals[:, :ORDER] = 0
    rss = (residuals**2).reshape(len(residuals), HOUR, RATE).sum(axis=2).T
    rows = np.r_[RATE - ORDER, np.full(HOUR - 1, RATE)][:, None]
    chosen = (-rows * np.log(family.sigma) - rss / (2 * family.sigma**2)).argmax(axis=1)
    singles = np.array([convolved(x, taps[0]) for taps in family.primary])
    expected = singles[np.repeat(chosen, RATE), np.arange(x.shape[1])]
    # The first samples lack their history, and hold the first estimated value.
    same = agree(estimate.values[TARGET][ORDER:], expected[ORDER:], 1e-9)
    details = f"{ours:.2f} s against {theirs:.2f} s; {same}"
    work = f"paper estimate, 1 h, against {len(pairs)} numpy.convolve"
    report(work, f"{theirs / ours:.1f}×", details)


def adaptive_estimate_row():
    fitted, run = model("adaptive"), hour()
    seconds, _ = timed(lambda: fitted.estimate(run).verdict)
    work = "adaptive estimate, band and findings, real time"
    report(work, f"{HOUR / seconds:,.0f}×", f"{seconds:.2f} s for 1 h")


def refit_row():
    runs = [replace(hour().trim(t, t + 600), name=f"part {t}") for t in range(0, HOUR, 600)]
    plan = plan_fit(runs[0], [TARGET], INPUTS, AUXILIARY, "paper", ORDER, runs=len(runs))
    summaries = [summarise_run(run, plan) for run in runs]
    other = replace(plan, auxiliary=INPUTS[1], order=30)
    ours, refitted = timed(lambda: fit_summaries(summaries[1:], other))
    theirs, anew = timed(lambda: fit(runs[1:], [TARGET], INPUTS, INPUTS[1], "paper", 30))
    same = agree(refitted.paper.primary, anew.paper.primary, 1e-7)
    details = f"{ours:.3f} s against {theirs:.2f} s; {same}"
    report("refit from sums, against from samples", f"{theirs / ours:.1f}×", details)


def length_row():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for hours in 1, 10:
            write_run(long_run(hours * HOUR), folder / f"{hours}.rsp", "rsp")
        for method in "paper", "adaptive":
            model(method).save(folder / "model.wfm")
            one, ten = (
                command(
                    "estimate", folder / "model.wfm", folder / f"{hours}.rsp", "-o", folder / method
                )
                for hours in (1, 10)
            )
            for index, (what, unit) in enumerate([("time", "s"), ("memory", "MB")]):
                report(
                    f"{method}, RPC III to CSV, 10 h against 1 h: {what}",
                    f"{ten[index] / one[index]:.2f}×",
                    f"{ten[index]:.0f} against {one[index]:.1f} {unit}",
                )


def fit_and_estimate_times(method, count):
    run = hour().trim(0, 600)
    fitting, fitted = timed(lambda: fit_conditions(method, count), repeats=2)
    return fitting, timed(lambda: fitted.estimate(run).verdict)[0]


def conditions_row():
    for method in "paper", "adaptive":
        times = (fit_and_estimate_times(method, count) for count in (5, 58))
        for work, few, many in zip(("fit", "estimate with findings"), *times, strict=True):
            details = f"{many:.2f} against {few:.2f} s"
            report(f"{method} {work}, 58 conditions to 5", f"{many / few:.1f}×", details)


def streamed(fitted, x, zeros):
    stream = fitted.stream(zeros)
    outputs = [stream.push(x[start:stop]) for start, stop in spans(len(x), 32)]
    return stream.delay, [output.values[TARGET] for output in [*outputs, stream.finish()]]


def stream_row():
    run = hour().trim(0, 120)
    x = np.array([run[name].values for name in INPUTS]).T
    zeros = dict(zip(INPUTS, x.mean(axis=0), strict=True))
    for method in "paper", "adaptive":
        seconds, (delay, blocks) = timed(partial(streamed, model(method), x, zeros))
        batch = model(method).estimate(run, offsets=zeros)
        same = agree(np.concatenate(blocks), batch.values[TARGET], 1e-6)
        details = f"delay {delay / RATE:.1f} s; against the batch, {same}"
        report(f"{method} stream, blocks of 32, real time", f"{120 / seconds:,.0f}×", details)


ROWS = {
    "fit": fit_row,
    "paper-estimate": paper_estimate_row,
    "adaptive-estimate": adaptive_estimate_row,
    "refit": refit_row,
    "length": length_row,
    "conditions": conditions_row,
    "stream": stream_row,
    **whole_speed.ROWS,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"of {', '.join(ROWS)}; default all")
    wanted = parser.parse_args().rows or list(ROWS)
    if not set(wanted) <= set(ROWS):
        parser.error(f"the rows are {', '.join(ROWS)}")
    for row in wanted:
        ROWS[row]()
