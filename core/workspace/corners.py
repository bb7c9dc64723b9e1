"""Where a campaign's channels sit on the vehicle: as proposed, and as its users have set it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

from ..errors import WheelforceError
from ..signals.corners import Layout, propose
from ..signals.corners.layout import CHOICES
from ..wording import listing
from .campaigns import Campaigns
from .runs import Runs
from .storage.catalogue import Catalogue
from .storage.records import ModelRecord

_RUNS_LOOKED_AT = 8


class Corners:
    def __init__(self, catalogue: Catalogue, campaigns: Campaigns, runs: Runs) -> None:
        self._catalogue = catalogue
        self._campaigns = campaigns
        self._runs = runs
        self._proposal = lru_cache(maxsize=16)(self._propose)

    def layout(self, campaign: str) -> Layout:
        """Of the runs' channels, and of the models' loads that no run has."""
        units = {c.name: c.unit for c in self._campaigns.channels(campaign)}
        for model in self._catalogue.all(ModelRecord, campaign):
            units |= {target: "" for target in model.targets if target not in units}
        fullest = sorted(self._runs.all(campaign), key=lambda run: -len(run.channels))
        stamps = tuple((run.id, self._runs.stamp(run.id)) for run in fullest[:_RUNS_LOOKED_AT])
        proposed = self._proposal(tuple(units.items()), stamps)
        edited = self._campaigns.get(campaign).positions
        return Layout(
            {
                name: replace(edited.get(name, position), kind=position.kind)
                for name, position in proposed.positions.items()
            }
        )

    def _propose(
        self, units: tuple[tuple[str, str], ...], stamps: tuple[tuple[str, str], ...]
    ) -> Layout:
        runs = []
        for run, _ in stamps:
            with suppress(WheelforceError):
                runs.append(self._runs.load(run))
        return propose(dict(units), runs)

    def place(self, campaign: str, channels: Sequence[str], changes: Mapping[str, Any]) -> None:
        """changes: "corner", "place" or "direction" → its value for these channels, or a blank."""
        for field, value in changes.items():
            if value and value not in CHOICES[field]:
                raise WheelforceError(
                    f'"{value}" is no {field}; use one of {listing(CHOICES[field])}, or none.'
                )
        layout = self.layout(campaign)
        with self._catalogue.lock:
            record = self._campaigns.get(campaign)
            edits = {name: replace(layout[name], **changes) for name in channels}
            self._catalogue.save(replace(record, positions={**record.positions, **edits}))

    def follow(self, campaign: str, old: str, new: str) -> None:
        """A channel that is renamed keeps the position that it was given."""
        with self._catalogue.lock:
            record = self._campaigns.get(campaign)
            if old in record.positions:
                positions = {new: record.positions[old], **record.positions}
                self._catalogue.save(replace(record, positions=positions))

    def reset(self, campaign: str) -> None:
        """Go back to the proposal."""
        with self._catalogue.lock:
            self._catalogue.save(replace(self._campaigns.get(campaign), positions={}))
