"""The rows of speed.py for a whole vehicle: 28 inputs and 24 loads."""

import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
from timing import agree, command, report, timed
from wheelforce.core import Run, fit
from wheelforce.core.examples.campaign import whole_vehicle
from wheelforce.core.examples.instruments import WHOLE_VEHICLE
from wheelforce.core.formats import write_run
from wheelforce.core.signals.arrays import spans

RATE, ORDER, BLOCK = 512, 50, 32
INPUTS, TARGETS = list(WHOLE_VEHICLE.inputs), list(WHOLE_VEHICLE.targets)


@cache
def campaign():
    return whole_vehicle(states=())


def runs(role):
    return [example.run for example in campaign() if example.role == role]


@cache
def model():
    return fit(runs("offline"), TARGETS, INPUTS)


def long_run(seconds):
    """The inputs of the online runs end to end, as often as it takes."""
    online = runs("online")
    joined = (np.concatenate([run[name].values for run in online]) for name in INPUTS)
    channels = (
        replace(online[0][name], values=np.resize(values, seconds * RATE))
        for name, values in zip(INPUTS, joined, strict=True)
    )
    return Run("long", tuple(channels))


def fit_row():
    from mne import set_log_level
    from mne.decoding import TimeDelayingRidge

    set_log_level("ERROR")
    offline = runs("offline")
    x, y = (
        np.array([[run[name].values for name in names] for run in offline], float).transpose(
            2, 0, 1
        )
        for names in (INPUTS, TARGETS)
    )
    theirs, _ = timed(lambda: TimeDelayingRidge(0, ORDER / RATE, RATE, alpha=1.0).fit(x, y), 2)
    ours, _ = timed(lambda: fit(offline, TARGETS, INPUTS), 2)
    with tempfile.TemporaryDirectory() as name:
        for run in offline:
            write_run(run, Path(name) / f"{run.name}.rsp", "rsp")
        targets = [word for target in TARGETS for word in ("--target", target)]
        _, megabytes = command("fit", name, *targets, "-o", Path(name) / "model.wfm")
    work = "whole fit, times that of MNE TimeDelayingRidge"
    report(
        work, f"{ours / theirs:.1f}×", f"{ours:.1f} s against {theirs:.1f} s; {megabytes:.0f} MB"
    )


def estimate_row():
    fitted, run = model(), long_run(600)
    rows, taps = [np.asarray(run[name].values, float) for name in INPUTS], np.ones(ORDER + 1)
    theirs, _ = timed(lambda: [len(np.convolve(row, taps)) for _ in TARGETS for row in rows], 2)
    ours, _ = timed(lambda: fitted.estimate(run).verdict, 4)
    work = f"whole estimate, 10 min, against {len(INPUTS) * len(TARGETS)} numpy.convolve"
    report(work, f"{theirs / ours:.1f}×", f"{ours:.2f} s against {theirs:.2f} s")


def stream_row():
    fitted, run = model(), long_run(60)
    x = np.array([run[name].values for name in INPUTS]).T

    def streamed():
        stream = fitted.stream()
        outputs = [stream.push(x[start:stop]) for start, stop in spans(len(x), BLOCK)]
        return stream.offsets, [*outputs, stream.finish()]

    seconds, (zeros, outputs) = timed(streamed)
    live = np.concatenate([output.values[TARGETS[2]] for output in outputs])
    same = agree(live, fitted.estimate(run, offsets=zeros).values[TARGETS[2]], 1e-4)
    report(
        "whole stream, blocks of 32, real time",
        f"{60 / seconds:.0f}×",
        f"against the batch, {same}",
    )


def length_row():
    with tempfile.TemporaryDirectory() as name:
        folder, taken = Path(name), []
        model().save(folder / "model.wfm")
        for minutes in 10, 100:
            write_run(long_run(60 * minutes), file := folder / f"{minutes}.rsp", "rsp")
            taken.append(
                command("estimate", folder / "model.wfm", file, "-o", folder, "--format", "mf4")
            )
    for short, long, (what, unit) in zip(*taken, [("time", "s"), ("memory", "MB")], strict=True):
        work = f"whole, file to file, 100 min against 10: {what}"
        report(work, f"{long / short:.2f}×", f"{long:.0f} against {short:.1f} {unit}")


ROWS = {
    "whole-fit": fit_row,
    "whole-estimate": estimate_row,
    "whole-stream": stream_row,
    "whole-length": length_row,
}
