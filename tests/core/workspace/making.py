"""Small runs whose load is a known filter of their inputs, and short ways to store them."""

import re
from types import SimpleNamespace

import numpy as np
from scipy.signal import lfilter

from core.formats import write_run
from core.signals.run import Run
from core.workspace.storage.records import FitSettings

NAMES = ("Ax", "Az", "Defl", "Fz")
UNITS = ("g", "g", "mm", "N")
RATE = 128.0
STATIC = 4000.0


def samples(seed, length=2048):
    """(length, 4) in single precision, which every format here keeps exactly."""
    road, noise_x, noise_d = np.random.default_rng(seed).standard_normal((3, length))
    az = lfilter([1.0], [1.0, -0.6], road)
    ax = 0.5 * np.roll(az, 1) + 0.1 * noise_x
    deflection = lfilter([2.0], [1.0, -0.9], az) + 0.2 * noise_d
    load = STATIC + lfilter([300.0, 100.0], 1, az) + 50 * ax + 20 * deflection
    return np.column_stack([ax, az, deflection, load]).astype(np.float32)


def write(path, seed=0, values=None, names=NAMES, units=UNITS):
    """Equal arguments give equal bytes, whatever the time that the header would record."""
    values = samples(seed) if values is None else values
    write_run(Run.from_array(values, names, RATE, units), path, "rsp-float")
    now = rb"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d"
    path.write_bytes(re.sub(now, b"2020-01-01 00:00:00", path.read_bytes(), count=1))
    return path


def ended(workspace, job):
    return workspace.jobs.wait(job.id, timeout=120)


def done(workspace, job):
    job = ended(workspace, job)
    assert job.state == "done", (job.error, job.notes)
    return job


def add(workspace, campaign, *paths):
    job = done(workspace, workspace.uploads.add_files(campaign.id, paths))
    return [workspace.runs.get(key) for key in job.outputs]


def fitted(workspace, runs, **settings):
    settings = {"method": "paper", "order": 4, "auxiliary": "Ax", **settings}
    asked = FitSettings(tuple(run.id for run in runs), ("Fz",), **settings)
    job = done(workspace, workspace.models.fit(runs[0].campaign, asked))
    return workspace.models.get(job.outputs[0])


def estimated(workspace, model, run, **options):
    job = done(workspace, workspace.estimates.start(model.id, [run.id], **options))
    return workspace.estimates.get(job.outputs[0])


def fill(workspace, folder):
    """A campaign with two offline runs, a lap, a model, an estimate and a result."""
    campaign = workspace.campaigns.create("Secret prototype")
    names = ("gravel", "cobbles", "lap")
    paths = [write(folder / f"{name}.rsp", seed) for seed, name in enumerate(names)]
    by_name = {run.name: run for run in add(workspace, campaign, *paths)}
    offline, lap = [by_name["gravel"], by_name["cobbles"]], by_name["lap"]
    model = fitted(workspace, offline)
    estimate = estimated(workspace, model, lap)
    with workspace.results.create("note", campaign.id, {"run": lap.id}, [estimate.id]) as draft:
        draft.data = {"of": {lap.id: 1.5}}
        (draft.folder / "note.html").write_text("<p>Secret</p>", encoding="utf-8")
    return SimpleNamespace(
        campaign=campaign,
        offline=offline,
        lap=lap,
        model=model,
        estimate=estimate,
        result=workspace.results.get(draft.id),
    )


def files_below(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}
