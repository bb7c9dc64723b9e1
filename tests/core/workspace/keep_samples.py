"""Write samples of today's storage formats, which every later version has to open.

    python -m tests.core.workspace.keep_samples

Run it when a format version rises. The samples of released versions are never made again.
"""

import shutil
import tempfile
import zipfile
from pathlib import Path

import numpy as np

from core.workspace import Workspace
from core.workspace.catalogue import FILE_NAME, FORMAT_VERSION
from core.workspace.records import Job
from tests.core.workspace.making import add, done, estimated, fitted, samples, write

SAMPLES = Path(__file__).with_name("samples")
LENGTH = 1024


def fill(workspace, files):
    """One record of each kind, and each of a run's and a campaign's steps."""
    campaign = workspace.campaigns.create("Sample")
    recordings = {name: samples(seed, LENGTH) for seed, name in enumerate(("a", "b", "lap"))}
    recordings["lap"][:, 1] *= -1
    a, b, lap = add(
        workspace, campaign, *(write(files / f"{n}.rsp", values=v) for n, v in recordings.items())
    )
    workspace.campaigns.update(
        campaign.id, aliases={"Defl": "Travel"}, scales={"Ax": -1}, roles={"Fz": "target"}
    )
    workspace.campaigns.set_setting(campaign.id, "sample", {lap.id: 3})
    workspace.runs.trim(lap.id, 0, 6)
    for method in ("paper", "adaptive"):
        estimate = estimated(workspace, fitted(workspace, [a, b], method=method, order=3), lap)
        if method == "paper":
            done(workspace, workspace.estimates.correct(estimate.id))
    with workspace.results.create("sample", campaign.id, 1, [estimate.id]) as draft:
        draft.data = {"run": lap.id}
    np.savetxt(files / "no rate.csv", samples(3, 40), "%.2f", ",", header="A,B,C,D", comments="")
    done(workspace, workspace.uploads.add_files(campaign.id, [files / "no rate.csv"]))
    workspace.bin.delete([workspace.runs.split(b.id, 6)[1].id])
    workspace.runs.untrim(b.id)
    return campaign


def main():
    folder = SAMPLES / f"format-{FORMAT_VERSION}"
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
