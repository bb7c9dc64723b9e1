"""Campaigns, and what is set once for all their runs."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, get_args

from ..errors import WheelforceError
from ..signals.run import name_key
from ..signals.units import is_temperature, propose_role, quantity
from .jobs import Jobs
from .runs import Runs
from .shelf import Shelf
from .steps import by_place, prepared_probe
from .storage.catalogue import Catalogue
from .storage.names import label, unused
from .storage.records import Campaign, Job, Role

EXAMPLES = {"demo": "Demo vehicle (simulated)", "quarter-car": "Quarter car (simulated)"}


@dataclass(frozen=True)
class CampaignChannel:
    """proposed: the role follows from the unit. file_names: what the files call this channel."""

    name: str
    unit: str
    role: Role
    proposed: bool
    scale: float
    file_names: tuple[str, ...]
    runs: int


class Campaigns(Shelf[Campaign]):
    kind = Campaign

    def __init__(self, catalogue: Catalogue, runs: Runs, jobs: Jobs) -> None:
        super().__init__(catalogue)
        self._runs = runs
        self._jobs = jobs

    def default(self) -> Campaign | None:
        """The newest."""
        return next(reversed(self.all()), None)

    def create(self, name: str, *, simulated: bool = False) -> Campaign:
        with self._catalogue.lock:
            name = unused(label(name, "campaign's name"), {other.name for other in self.all()})
            campaign = Campaign(campaign="", name=name, simulated=simulated)
            self._catalogue.save(replace(campaign, campaign=campaign.id))
            return self.get(campaign.id)

    def add_example(self, example: str) -> Job:
        """A simulated campaign. It exists at once, and the job fills it."""
        if example not in EXAMPLES:
            raise WheelforceError(f'There is no example "{example}"; use demo or quarter-car.')
        self._jobs.require_room()
        campaign = self.create(EXAMPLES[example], simulated=True)
        name = f"Simulate {campaign.name.replace(' (simulated)', '').lower()}"
        return self._jobs.submit("example", campaign.id, name, {"example": example})

    def update(
        self,
        campaign_id: str,
        *,
        aliases: Mapping[str, str] | None = None,
        units: Mapping[str, str] | None = None,
        scales: Mapping[str, float] | None = None,
        roles: Mapping[str, str] | None = None,
    ) -> Campaign:
        """Each mapping that is given replaces the campaign's."""
        fields: dict[str, Any] = {}
        if aliases is not None:
            named = {old: label(new, "alias") for old, new in aliases.items()}
            fields["aliases"] = {old: new for old, new in named.items() if old != new}
        if units is not None:
            fields["units"] = {name: label(unit, "unit") for name, unit in units.items() if unit}
        if scales is not None:
            for name, scale in scales.items():
                if not math.isfinite(scale) or scale == 0:
                    raise WheelforceError(
                        f'The scale of "{name}" must be a number other than 0, not {scale:g}.'
                    )
            fields["scales"] = {name: float(s) for name, s in scales.items() if s != 1}
        if roles is not None:
            for name, role in roles.items():
                if role not in get_args(Role):
                    raise WheelforceError(
                        f'The role of "{name}" must be input, target or ignored, not "{role}".'
                    )
            fields["roles"] = roles
        with self._catalogue.lock:
            # Steps that clash in any run are refused now, not each time that run is opened.
            preparation = replace(self.get(campaign_id), **fields).preparation
            for run in self._runs.all(campaign_id):
                prepared_probe(run, preparation)
            return self._change(campaign_id, **fields)

    def set_setting(self, campaign_id: str, key: str, value: object) -> Campaign:
        """Keep a page's JSON settings, such as durability limits, with the campaign."""
        with self._catalogue.lock:
            return self._change(
                campaign_id, settings={**self.get(campaign_id).settings, key: value}
            )

    def channels(self, campaign_id: str) -> list[CampaignChannel]:
        """The channels of all runs, matched as a model would, in order of first appearance."""
        campaign = self.get(campaign_id)
        roles = {name_key(name): role for name, role in campaign.roles.items()}
        layouts: dict[object, list[Any]] = {}
        for run in self._runs.all(campaign_id):
            layouts.setdefault(tuple((c.name, c.unit) for c in run.channels), []).append(run)
        found: dict[str, CampaignChannel] = {}
        for runs in layouts.values():
            probe = prepared_probe(replace(runs[0], corrections=()), campaign.preparation)
            seen: set[str] = set()
            for place, channel in by_place(probe).items():
                key = name_key(channel.name)
                # "Ax" and "ax" in one run are two channels.
                key = f"{key} {channel.name}" if key in seen else key
                seen.add(key)
                earlier = found.get(key)
                name = earlier.name if earlier else channel.name
                unit = (earlier and earlier.unit) or channel.unit
                role = campaign.roles.get(name) or roles.get(key)
                file_names = (
                    *(earlier.file_names if earlier else ()),
                    runs[0].channels[place].name,
                )
                found[key] = CampaignChannel(
                    name=name,
                    unit=unit,
                    role=role or _proposed_role(unit),
                    proposed=role is None,
                    scale=float(channel.values[0]),
                    file_names=tuple(dict.fromkeys(file_names)),
                    runs=len(runs) + (earlier.runs if earlier else 0),
                )
        return list(found.values())

    def conditions(self, campaign_id: str) -> list[str]:
        return list(dict.fromkeys(run.condition for run in self._runs.all(campaign_id)))

    def export(self, campaign_id: str) -> Job:
        """Pack the campaign into one archive, which another workspace takes as an upload."""
        name = f"Archive {self.get(campaign_id).name}"
        return self._jobs.submit("archive", campaign_id, name, {})


def _proposed_role(unit: str) -> Role:
    return "ignored" if quantity(unit) == "time" or is_temperature(unit) else propose_role(unit)
