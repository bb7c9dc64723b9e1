"""The format version of workspaces and archives, and the steps up from each earlier one."""

from collections.abc import Callable
from typing import Any

from ...errors import WheelforceError

Rows = list[tuple[str, dict[str, Any]]]
"""Each record's noun and its fields as JSON, oldest first."""


def _to_format_2(rows: Rows) -> Rows:
    """Format 2 holds model files of format 2, and its new fields have defaults."""
    for noun, fields in rows:
        if noun == "campaign" and isinstance(report := fields["settings"].get("report"), dict):
            _add_design_loads(report.get("settings", {}))
    return rows


def _add_design_loads(settings: dict[str, Any]) -> None:
    """Format 1 knew only a report's sections of detail, and all but one were the default."""
    usual = ["runs", "model", "spectra", "estimates", "durability", "limits", "repeat"]
    if chosen := settings.get("sections"):
        added = ["loads", "corners", "damage", "evidence", "method"]
        settings["sections"] = added if chosen == usual else [*added, *chosen]


MIGRATIONS: list[Callable[[Rows], Rows]] = [_to_format_2]
"""The first takes format 1 to 2, and so on. Adding one is what raises the version."""


def format_version() -> int:
    return len(MIGRATIONS) + 1


def refuse_newer(what: str, version: int) -> None:
    if version > format_version():
        raise WheelforceError(
            f"{what} has format {version}, and this Wheelforce reads up to {format_version()}; "
            "update Wheelforce to open it."
        )


def migrated(rows: Rows, version: int) -> Rows:
    """Rows of that version, in today's format."""
    if version < 1:
        raise ValueError(f"there is no format {version}")
    for step in MIGRATIONS[version - 1 :]:
        rows = step(rows)
    return rows
