"""A report's figures as an Excel workbook, with the tables that are too long to read."""

from pathlib import Path

from ...progress import Progress
from ...workbook import workbook_bytes
from ..document import Report


def render(report: Report, path: Path, progress: Progress) -> list[str]:
    progress(0.0, "Writing the workbook")
    path.write_bytes(workbook_bytes(report.sheets()))
    return []
