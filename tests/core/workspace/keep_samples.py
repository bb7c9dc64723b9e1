"""Write samples of today's storage formats, which every later version has to open.

    python -m tests.core.workspace.keep_samples

Run it when a format version rises. The samples of released versions are never made again.
"""

import io
import shutil
import tempfile
import zipfile
from pathlib import Path

import numpy as np
from PIL import Image

from core.evaluation.limits import Limits
from core.export.axes import Axes, Sides
from core.export.profiles import Profile
from core.reports.settings import ReportSettings
from core.signals.cutting.gates import Gate, Surface
from core.signals.cutting.stretches import Stretch
from core.workspace import Workspace, changes, design, evidence, reporting
from core.workspace.recordings import cuts, merges, stretch_list, surfaces
from core.workspace.repairs import Request
from core.workspace.storage.catalogue import FILE_NAME
from core.workspace.storage.migrations import format_version
from core.workspace.storage.records import Job
from tests.core.workspace.making import (
    NAMES,
    UNITS,
    add,
    done,
    ended,
    estimated,
    fitted,
    samples,
    write,
)

SAMPLES = Path(__file__).with_name("samples")
LENGTH = 1024
LIMITS = Limits(slope=4.0, good=(0.9, 1.1))
TOPICS = ("conditions", "sensors", "order", "confusion")


def fill(workspace, files):
    """One record of each kind, and each of a run's and a campaign's steps."""
    campaign = workspace.campaigns.create("Sample")
    recordings = {name: samples(seed, LENGTH) for seed, name in enumerate(("a", "b", "lap"))}
    recordings["lap"][:, 1] *= -1
    recordings["a"][500, 0] += 30
    a, b, lap = add(
        workspace, campaign, *(write(files / f"{n}.rsp", values=v) for n, v in recordings.items())
    )
    workspace.campaigns.update(
        campaign.id, aliases={"Defl": "Travel"}, scales={"Ax": -1}, roles={"Fz": "target"}
    )
    workspace.corners.place(campaign.id, ["Fz"], {"corner": "RL"})
    workspace.states.assign([lap.id], "Laden")
    workspace.states.set_static(campaign.id, "Laden", {"Fz": 4000.0})
    workspace.runs.set_zeros([lap.id], {"Az": 0.0})
    workspace.runs.trim(lap.id, 0, 6)
    workspace.repairs.apply(a.id, Request("spikes", "Ax"))
    workspace.repairs.apply(lap.id, Request("drift", "Travel"))
    workspace.repairs.apply(lap.id, Request("formula", "Spring", formula="30 [N/mm] * Travel"))
    for method in ("paper", "adaptive"):
        estimate = estimated(workspace, fitted(workspace, [a, b], method=method, order=3), lap)
        if method == "paper":
            done(workspace, workspace.estimates.correct(estimate.id))
    add_day(workspace, campaign, files)
    heavier = samples(9, 4 * LENGTH) * np.float32([1, 1, 1, 1.2])
    (sister,) = add(workspace, campaign, write(files / "sister.rsp", values=heavier))
    done(
        workspace, changes.start_adapting(workspace, estimate.model, "Sister", [], [sister.id], {})
    )
    np.savetxt(files / "no rate.csv", samples(3, 40), "%.2f", ",", header="A,B,C,D", comments="")
    done(workspace, workspace.uploads.add_files(campaign.id, [files / "no rate.csv"]))
    workspace.bin.delete([workspace.runs.split(b.id, 6)[1].id])
    workspace.runs.untrim(b.id)
    add_results(workspace, workspace.models.get(estimate.model), lap)
    design.add_schedule(workspace, campaign.id, "Short")
    workspace.profiles.declare(campaign.id, Sides(right=Axes("sae", ("Fz",))))
    workspace.profiles.save(campaign.id, Profile("Rig 3", force_unit="kN", rate=64.0))
    (files / "empty.csv").touch()
    ended(workspace, workspace.uploads.add_files(campaign.id, [files / "empty.csv"]))
    return campaign


def add_day(workspace, campaign, files):
    """Two loggers that are merged and cut, a list that is still being edited, and gates."""
    values = samples(7, LENGTH)
    paths = [
        write(files / "inputs.rsp", values=values[:, :3], names=NAMES[:3], units=UNITS[:3]),
        write(files / "loads.rsp", values=values[64:, 1::2], names=("Hub", "Fz"), units=("g", "N")),
    ]
    ids = [run.id for run in add(workspace, campaign, *paths)]
    done(workspace, merges.start_match(workspace, ids))
    (day,) = done(workspace, merges.start_merge(workspace, ids, "day")).outputs
    stretch_list.change(workspace, day, lambda _: [Stretch(1, 7, "pass", "a")])
    done(workspace, cuts.start_cut(workspace, day))
    stretch_list.change(workspace, day, lambda old: [*old, Stretch(7, 8, kept=False)])
    gates = Surface("a", Gate(52.0, 9.0, 90.0), Gate(52.0, 9.001))
    surfaces.change_surfaces(workspace, campaign.id, lambda _: [gates])


def add_results(workspace, model, lap):
    """Each setting and each kind of result that a page stores."""
    evidence.set_limits(workspace, model.campaign, LIMITS)
    evidence.set_repeats(workspace, model.campaign, {lap.id: 3})
    evidence.set_cycles(workspace, model.campaign, 2e5)
    Image.new("RGB", (8, 8)).save(logo := io.BytesIO(), "png")
    reporting.set_logo(workspace, model.campaign, logo.getvalue())
    done(workspace, evidence.start_comparison(workspace, model.id))
    done(workspace, evidence.start_assessment(workspace, model.id, estimate=False))
    for topic in TOPICS:
        asked = {"model": model.id, "target": "Fz", "topic": topic, "count": 1}
        done(workspace, workspace.jobs.submit("advice", model.campaign, "Advice", asked))
    choices = reporting.Choices(ReportSettings("Kept", sections=()), only=(lap.id,))
    (report,) = done(workspace, reporting.start_report(workspace, model.id, choices)).outputs
    for name in workspace.results.get(report).files:
        # These are only ever handed out, and would be most of the sample's size.
        workspace.results.file(report, name).write_bytes(b"report")


def main():
    folder = SAMPLES / f"format-{format_version()}"
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch, Workspace(Path(scratch, "w")) as workspace:
        campaign = fill(workspace, Path(scratch))
        job = done(workspace, workspace.campaigns.export(campaign.id))
        shutil.copyfile(
            workspace.results.file(job.outputs[0], "Sample.wfc"), folder / "campaign.wfc"
        )
        workspace.jobs.dismiss(job.id)
        workspace.catalogue.save(
            Job(campaign=campaign.id, name="Archive", kind="archive", parameters={})
        )
        with zipfile.ZipFile(folder / "workspace.zip", "w", zipfile.ZIP_DEFLATED) as packed:
            for path in (workspace.root / FILE_NAME, *sorted(workspace.root.glob("data/**/*"))):
                if path.is_file() and path.parent.name != "sums":
                    packed.write(path, path.relative_to(workspace.root))


if __name__ == "__main__":
    main()
