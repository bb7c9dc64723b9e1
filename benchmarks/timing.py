"""What the speed benchmarks share: a stopwatch, a check of the answers, and a line of results."""

import subprocess
import sys
import time

import numpy as np
import psutil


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


def report(work, figure, details):
    print(f"{work:<50} {figure:>9}  ({details})", flush=True)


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
