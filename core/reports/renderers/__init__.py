"""One renderer per format, behind one table."""

from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from ...errors import WheelforceError
from ...files import whole_file
from ...progress import Progress, part, silent
from ..document import Report, printable, rewritten

# Each module has `render(report, path, progress) -> warnings`, and loads its own libraries.
_RENDERERS = {".html": ".html", ".pdf": ".pdf", ".pptx": ".slides.deck", ".xlsx": ".workbook"}
SUFFIXES = tuple(_RENDERERS)


def check_suffix(path: Path) -> None:
    if path.suffix.lower() not in _RENDERERS:
        raise WheelforceError(
            f"{path.name} names no report format; end it in .html, .pdf, .pptx or .xlsx."
        )


def write_reports(report: Report, paths: Sequence[Path], progress: Progress = silent) -> list[str]:
    """Write each file in the format that its suffix names, whole or not at all.

    Returns warnings, such as of a character that no font can draw.
    """
    report, warnings = rewritten(report, printable), []
    for place, path in enumerate(paths):
        check_suffix(path)
        renderer = import_module(_RENDERERS[path.suffix.lower()], __name__)
        share = part(progress, place / len(paths), (place + 1) / len(paths))
        path.parent.mkdir(parents=True, exist_ok=True)
        with whole_file(path) as temporary:
            warnings += renderer.render(report, temporary, share)
    return list(dict.fromkeys(warnings))
