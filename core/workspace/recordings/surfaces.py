"""A campaign's gates: set once, they cut every recording that has a position."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import asdict, replace

from pydantic import TypeAdapter

from ...errors import WheelforceError
from ...signals.cutting.gates import Surface
from ...signals.cutting.track import position_channels
from ..parts import Parts
from ..steps import prepared_probe
from ..storage.names import label
from ..storage.records import Campaign, RunRecord

_SETTING = "gates"
_MOST_SURFACES = 500


def surfaces(campaign: Campaign) -> list[Surface]:
    with suppress(ValueError):  # Settings also arrive in archives.
        return TypeAdapter(list[Surface]).validate_python(campaign.settings.get(_SETTING, []))
    return []


def change_surfaces(
    workspace: Parts, campaign: str, edit: Callable[[list[Surface]], Sequence[Surface]]
) -> None:
    with workspace.catalogue.lock:
        changed = edit(surfaces(workspace.campaigns.get(campaign)))
        if len(changed) > _MOST_SURFACES:
            raise WheelforceError(f"A campaign holds gates for {_MOST_SURFACES} surfaces at most.")
        if any(not surface.width > 0 for surface in changed):
            raise WheelforceError("A gate's width must be above 0 m.")
        checked = [asdict(replace(s, name=label(s.name, "surface's name"))) for s in changed]
        workspace.campaigns.set_setting(campaign, _SETTING, checked)


def recordings_with_position(workspace: Parts, campaign: Campaign) -> list[RunRecord]:
    """Those that gates can cut: not a run that was cut out, nor a file that was merged."""
    runs = workspace.catalogue.all(RunRecord, campaign.id)
    merged = {part.run for run in runs for part in run.merged}
    whole = (run for run in runs if not run.cut_from and run.id not in merged)
    return [run for run in whole if position_channels(prepared_probe(run, campaign.preparation))]
