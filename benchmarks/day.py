"""Merging and cutting a long day of 64 channels, against a tenth of it: time and memory.

python benchmarks/day.py [HOURS]

HOURS is 10 by default, which needs 25 GB of free temporary disk space. The signals are noise whose
size changes with a simulated surface each minute. It stops if an answer is wrong.
"""

import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from shutil import rmtree

import numpy as np
import psutil
from scipy.signal import butter, sosfilt

from core.formats import write_run
from core.signals.arrays import allocate, release, spans
from core.signals.resampling import resample_into
from core.signals.run import Channel, Run

RATE, OTHER_RATE, OFFSET, DRIFT = 512.0, 500.0, 3.217, 85.0
SIZES = np.array([1.0, 0.3, 3.0, 0.5, 2.0])
"""Of the surfaces, in turn. Each is driven from 10 to 50 s of its minute."""


def write_loggers(folder, seconds):
    """Two files of 32 channels. Only the first channel of each is the same signal."""
    samples, chance = round(seconds * RATE), np.random.default_rng(0)
    road, other, marker, speed = allocate((4, samples), np.float32)
    sections = butter(4, 80, fs=RATE, output="sos")
    states = np.zeros((len(sections), 2, 2))
    for start, stop in spans(samples):
        minute, second = np.divmod(np.arange(start, stop) / RATE, 60)
        marker[start:stop] = (second >= 10) & (second < 50)
        size = np.where(marker[start:stop], SIZES[minute.astype(int) % len(SIZES)], 0.05)
        noise, states = sosfilt(sections, chance.normal(size=(2, stop - start)), zi=states)
        road[start:stop], other[start:stop] = size * noise
        speed[start:stop] = 40 * np.clip(np.minimum(second - 3, 57 - second) / 2, 0, 1)
        release(road)
    shared = allocate(round((seconds - 2 * OFFSET) * OTHER_RATE), np.float32)
    resample_into(shared, road, RATE / OTHER_RATE / (1 + DRIFT * 1e-6), OFFSET * RATE)
    first = [Channel("Hub", "g", RATE, road), Channel("Marker", "", RATE, marker)]
    first += [Channel("Speed", "km/h", RATE, speed)]
    first += [Channel(f"Acc {n}", "g", RATE, other) for n in range(29)]
    second = [Channel("Wheel", "g", OTHER_RATE, shared)]
    second += [Channel(f"Force {n}", "kN", OTHER_RATE, other[: len(shared)]) for n in range(31)]
    paths = folder / "chassis.rsp", folder / "transducer.rsp"
    for path, channels in zip(paths, (first, second), strict=True):
        write_run(Run(path.stem, tuple(channels)), path, "rsp")
    return paths


def command(*arguments):
    """A command's JSON, its processor seconds and its peak of memory that no file stands behind."""
    with tempfile.TemporaryFile() as out:
        line = [sys.executable, "-m", "wheelforce", *map(str, arguments), "--json"]
        process, seconds, peak = psutil.Popen(line, stdout=out, stderr=subprocess.DEVNULL), 0, 0
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                memory = process.memory_info()
                own = getattr(memory, "private", None) or memory.rss - getattr(memory, "shared", 0)
                seconds, peak = sum(process.cpu_times()[:2]), max(peak, own)
            time.sleep(0.05)
        if process.returncode:
            sys.exit(f"wheelforce {arguments[0]} failed")
        out.seek(0)
        return json.load(out), seconds, peak / 1e6


def measure(minutes):
    """Work → (seconds, megabytes)."""
    figures = {}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        day = folder / "day.rsp"
        told, *figures["merge"] = command("merge", *write_loggers(folder, 60 * minutes), "-o", day)
        clock = told["files"][1]
        if abs(clock["offset_s"] - OFFSET) > 5e-4 or abs(clock["drift_ppm"] - DRIFT) > 3:
            sys.exit(f"The merge is wrong: {clock}")
        ways = {("--marker", "Marker"): 10, ("--moving", "Speed"): 3, ("--auto",): 10}
        for way, second in ways.items():
            cut = command("cut", day, "-o", folder / "runs", "--format", "rsp", *way)
            told, *figures[f"cut {way[0]}"] = cut
            starts = np.array([run["start_s"] for run in told["runs"]])
            misses = np.abs(60 * np.arange(minutes)[:, None] + second - starts).min(axis=1)
            if misses.max() > 1.5 or len(starts) > 5 * minutes:
                sys.exit(f"cut {way[0]} gave {len(starts)} runs, up to {misses.max():.1f} s off")
            rmtree(folder / "runs")
    return figures


def main(hours=10):
    minutes = round(6 * float(hours))
    short, long = measure(minutes), measure(10 * minutes)
    print(f"{10 * minutes} min against {minutes} min of 64 channels, RPC III to RPC III")
    for work, (seconds, memory) in long.items():
        then, held = short[work]
        print(
            f"{work:13} time {seconds / then:4.1f}× ({seconds:.0f} against {then:.1f} s)   "
            f"memory {memory / held:.2f}× ({memory:.0f} against {held:.0f} MB)"
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
