"""Write estimates in one format, and pack them into a zip with a table of their verdicts."""

import zipfile

from ...errors import WheelforceError
from ...evaluation.durability.figures import assess_run
from ...evaluation.scores import DEFAULT_SLOPE
from ...evaluation.summary_table import SUMMARY_FILE, SummaryRow, score_caveats, write_summary
from ...export.channels import CHANNEL_LIST, Export
from ...export.shaping import profiled
from ...formats.names import distinct, safe_stem
from ...progress import Progress, part
from ...signals.findings import told
from ..parts import Parts
from ..storage.disk import DiskError, disk_errors
from ..storage.records import Job


def work(workspace: Parts, job: Job, progress: Progress) -> list[str]:
    """Loads that are out of date are left out: among many files they would be overlooked."""
    estimates, asked = workspace.estimates, job.parameters
    ids = [key for key in asked["estimates"] if estimates.find(key)]
    stale = {key: reason for key in ids if (reason := estimates.outdated(key))}
    for key, reason in stale.items():
        text = f'"{estimates.get(key).name}" is out of date and is left out. {reason}'
        workspace.jobs.note(job.id, text, "error")
    ids = [key for key in ids if key not in stale]
    profile = asked.get("profile") and workspace.profiles.get(job.campaign, asked["profile"])
    first = workspace.profiles.plan(profile, estimates.get(ids[0])) if profile and ids else None
    style = f"{profile.name} {asked['format']}" if profile else asked["format"]
    stem = safe_stem(f"{workspace.campaigns.get(job.campaign).name} loads {style}")
    taken, rows = {name.removesuffix(".csv") for name in (SUMMARY_FILE, CHANNEL_LIST)}, []
    # A zip replaces only one of the same kind: another may be on its way to another user.
    kind = [style, asked["beside"], *sorted({estimates.get(key).model for key in ids})]
    with (
        workspace.results.create("export", job.campaign, kind, ids, job.name) as draft,
        workspace.catalogue.new_folder() as scratch,
        zipfile.ZipFile(draft.folder / f"{stem}.zip", "w", zipfile.ZIP_DEFLATED, True, 1) as packed,
    ):
        for i, key in enumerate(ids):
            record = estimates.get(key)
            run = workspace.runs.find(record.run)
            name, origin = (run or record).name, run.file_name if run else ""
            file_stem = distinct(estimates.file_stem(key), taken)
            try:
                export = first and _like(first, workspace.profiles.plan(first.profile, record))
                with disk_errors():
                    paths, findings = estimates.write(
                        key,
                        scratch,
                        asked["format"],
                        stem=file_stem,
                        beside=asked["beside"],
                        export=export,
                        progress=part(progress, i / len(ids), (i + 1) / len(ids)),
                    )
            except WheelforceError as error:
                if isinstance(error, DiskError) or len(ids) == 1:
                    raise
                workspace.jobs.note(job.id, f"{name}: {error}", "error")
                rows.append(SummaryRow(file_stem, origin, None, [str(error)]))
                continue
            for finding in told(findings):
                workspace.jobs.note(job.id, f"{name}: {finding}")
            for path in paths:
                packed.write(path, path.name)
                path.unlink()
            figures = assess_run(profiled(estimates.load(key), export).loads)
            lines = [*told((*record.verdict.findings, *findings)), *score_caveats(figures)]
            rows.append(SummaryRow(file_stem, origin, figures, lines))
        if not packed.namelist():
            raise WheelforceError("No estimate could be exported; estimate the runs again.")
        write_summary(rows, scratch / SUMMARY_FILE, DEFAULT_SLOPE)
        packed.write(scratch / SUMMARY_FILE, SUMMARY_FILE)
        if first:
            packed.writestr(CHANNEL_LIST, first.channel_list().csv())
            for remark in first.notes:
                workspace.jobs.note(job.id, remark)
    return [draft.id]


def _like(first: Export, export: Export) -> Export:
    """A zip has one channel list, and another state's model may have other units or order."""
    if export != first:
        raise WheelforceError(
            "Its model gives other channels than the first run's; export its state on its own."
        )
    return export
