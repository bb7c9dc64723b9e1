"""Small runs whose answers are known: a load that is a fixed mix of two sensors."""

import numpy as np
from scipy.signal import lfilter

from core.formats import write_run
from core.signals.run import Run
from core.workspace.storage.records import FitSettings

RATE = 256.0
NAMES = ("Acc", "Defl", "Fz")
UNITS = ("g", "mm", "kN")
STATIC = 4.0


def samples(seed, gain=1.0, seconds=12):
    """(samples, 3). `gain` sets how the deflection follows the acceleration: the condition."""
    rng = np.random.default_rng(seed)
    count = round(seconds * RATE)
    acceleration = lfilter([1], [1, -0.8], rng.normal(size=count))
    deflection = gain * lfilter([1], [1, -0.6], acceleration) + rng.normal(size=count)
    load = STATIC + 0.1 * acceleration + 0.05 * deflection + 0.002 * rng.normal(size=count)
    return np.column_stack([acceleration, deflection, load])


def write(path, values, names=NAMES, units=UNITS):
    width = values.shape[1]
    write_run(Run.from_array(values, names[:width], RATE, units[:width]), path, "csv")
    return path


def finish(workspace, job):
    job = workspace.jobs.wait(job.id)
    assert job.state == "done", job.error
    return job.outputs


def add_runs(workspace, paths):
    """A new campaign's id, and its runs' ids by name."""
    campaign = workspace.campaigns.create("Test vehicle").id
    finish(workspace, workspace.uploads.add_files(campaign, paths))
    return campaign, {run.name: run.id for run in workspace.runs.all(campaign)}


def add_fitted(workspace, folder, **online):
    """Fitted on "soft" and "stiff"; each of `online` is estimated. Returns model and run ids."""
    tables = {"soft": samples(1, 1.0), "stiff": samples(2, 3.0), **online}
    paths = [write(folder / f"{name}.csv", values) for name, values in tables.items()]
    campaign, runs = add_runs(workspace, paths)
    settings = FitSettings((runs["soft"], runs["stiff"]), ("Fz",), method="paper", order=8)
    [model] = finish(workspace, workspace.models.fit(campaign, settings))
    if online:
        finish(workspace, workspace.estimates.start(model, [runs[name] for name in online]))
    return model, runs
