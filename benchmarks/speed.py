"""Speed and memory, each beside its peer in one run, with a check that both give the same answer.

    python benchmarks/speed.py [ROW ...]

The data is the simulated demo vehicle's: 7 inputs at 512 Hz, order 50. It needs the `dev` extra.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np
import psutil
from numpy.lib.stride_tricks import sliding_window_view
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


def timed(work, repeats=3):
    """The best wall time in seconds, and the result."""
    best = np.inf
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        best = min(best, time.perf_counter() - start)
    return best, result


def agree(ours, theirs, tolerance):
    error = np.linalg.norm(ours - theirs) / np.linalg.norm(theirs - theirs.mean())
    if not error <= tolerance:
        sys.exit(f"The answers differ by {error:.1e}, which is more than {tolerance:.0e}.")
    return f"answers differ by {error:.0e}"


def report(work, figure, target, details):
    print(f"{work:<50} {figure:>9}  (target {target}; {details})", flush=True)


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
    report("paper fit, 1 h, against MNE TimeDelayingRidge", f"{theirs / ours:.0f}×", "20×", details)

    run = run.trim(0, 600)
    ours, fitted = timed(lambda: fit_paper(run))
    x, peer = centred(run), Ridge(alpha=ridge_of(fitted), fit_intercept=False)

    def with_lag_matrix():
        lags = sliding_window_view(x[:-1], ORDER + 1, axis=1)[:, :, ::-1]
        return peer.fit(lags.transpose(1, 0, 2).reshape(lags.shape[1], -1), x[-1, ORDER:])

    theirs, _ = timed(with_lag_matrix, repeats=2)
    same = agree(fitted.paper.primary.ravel(), peer.coef_, 1e-6)
    details = f"{ours:.2f} s against {theirs:.1f} s; {same}"
    report(
        "paper fit, 10 min, against scikit-learn Ridge", f"{theirs / ours:.0f}×", "none", details
    )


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
    details = (
        f"{ours:.2f} s against {theirs:.2f} s; {agree(estimate.values[TARGET], expected, 1e-9)}"
    )
    work = f"paper estimate, 1 h, against {len(pairs)} numpy.convolve"
    report(work, f"{theirs / ours:.1f}×", "6×", details)


def adaptive_estimate_row():
    fitted, run = model("adaptive"), hour()
    seconds, _ = timed(lambda: fitted.estimate(run).verdict)
    work = "adaptive estimate, band and findings, real time"
    report(work, f"{HOUR / seconds:,.0f}×", "1,000×", f"{seconds:.2f} s for 1 h")


def refit_row():
    runs = [replace(hour().trim(t, t + 600), name=f"part {t}") for t in range(0, HOUR, 600)]
    plan = plan_fit(runs[0], [TARGET], INPUTS, AUXILIARY, "paper", ORDER, runs=len(runs))
    summaries = [summarise_run(run, plan) for run in runs]
    other = replace(plan, auxiliary=INPUTS[1], order=30)
    ours, refitted = timed(lambda: fit_summaries(summaries[1:], other))
    theirs, anew = timed(lambda: fit(runs[1:], [TARGET], INPUTS, INPUTS[1], "paper", 30))
    same = agree(refitted.paper.primary, anew.paper.primary, 1e-7)
    details = f"{ours:.3f} s against {theirs:.2f} s; {same}"
    report("refit from sums, against from samples", f"{theirs / ours:.1f}×", "no samples", details)


def private_bytes(process):
    """Resident memory that no file stands behind."""
    memory = process.memory_info()
    return getattr(memory, "private", None) or memory.rss - getattr(memory, "shared", 0)


def command(*arguments):
    """The wall time and the peak private memory of a command."""
    start, peak = time.perf_counter(), 0
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = psutil.Popen([sys.executable, "-m", "wheelforce", *map(str, arguments)], **quiet)
    while process.poll() is None:
        peak = max(peak, private_bytes(process))
        time.sleep(0.02)
    if process.returncode:
        sys.exit(f"wheelforce {arguments[0]} failed.")
    return np.array([time.perf_counter() - start, peak / 1e6])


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
            for index, (what, target, unit) in enumerate(
                [("time", 11, "s"), ("memory", 1.5, "MB")]
            ):
                report(
                    f"{method}, RPC III to CSV, 10 h against 1 h: {what}",
                    f"{ten[index] / one[index]:.2f}×",
                    f"at most {target}×",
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
            report(
                f"{method} {work}, 58 conditions to 5", f"{many / few:.1f}×", "at most 12×", details
            )


def streamed(fitted, x):
    stream = fitted.stream(dict(zip(INPUTS, x.mean(axis=0), strict=True)))
    outputs = [stream.push(x[start:stop]) for start, stop in spans(len(x), 32)]
    return stream.delay, [output.values[TARGET] for output in [*outputs, stream.finish()]]


def stream_row():
    run = hour().trim(0, 120)
    x = np.array([run[name].values for name in INPUTS]).T
    for method in "paper", "adaptive":
        seconds, (delay, blocks) = timed(partial(streamed, model(method), x))
        same = agree(np.concatenate(blocks), model(method).estimate(run).values[TARGET], 1e-6)
        details = f"delay {delay / RATE:.1f} s; against the batch, {same}"
        report(
            f"{method} stream, blocks of 32, real time", f"{120 / seconds:,.0f}×", "50×", details
        )


ROWS = {
    "fit": fit_row,
    "paper-estimate": paper_estimate_row,
    "adaptive-estimate": adaptive_estimate_row,
    "refit": refit_row,
    "length": length_row,
    "conditions": conditions_row,
    "stream": stream_row,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"of {', '.join(ROWS)}; default all")
    wanted = parser.parse_args().rows or list(ROWS)
    if not set(wanted) <= set(ROWS):
        parser.error(f"the rows are {', '.join(ROWS)}")
    for row in wanted:
        ROWS[row]()
