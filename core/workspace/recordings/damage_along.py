"""Where along a recording's track its estimated load does its damage."""

import numpy as np

from ...evaluation.durability.rainflow import count_cycles
from ...evaluation.scored import Scored
from ...signals.arrays import Floats
from ...signals.binning import running_mean
from ...signals.cutting.track import Track
from ..parts import Parts
from ..storage.records import EstimateRecord, RunRecord

_SMOOTHING = 1.0
"""Seconds. Single cycles would make a surface a speckle."""


def estimates_along(workspace: Parts, recording: RunRecord, model: str) -> list[EstimateRecord]:
    """The model's current estimates of the recording, and of the runs that were cut from it."""
    runs = workspace.catalogue.all(RunRecord, recording.campaign)
    ids = [run.id for run in runs if recording.id in (run.id, run.cut_from)]
    found = (workspace.estimates.of(model, run) for run in ids)
    return [record for record in found if record and not workspace.estimates.outdated(record.id)]


def damage_per_metre(
    workspace: Parts, estimates: list[EstimateRecord], target: str, slope: float, track: Track
) -> Floats:
    """(points of the track,): pseudo-damage for each metre driven; NaN where none is estimated.

    A cycle counts half at each of its two turning points.
    """
    step = float(track.time[1] - track.time[0])
    damage = np.full(len(track.time), np.nan)
    for record in estimates:
        start, stop = workspace.runs.get(record.run).span
        own = np.zeros(len(damage))
        load = Scored(workspace.estimates.load(record.id).values[target], 0)
        for cycles in count_cycles(load.blocks()):
            for samples in cycles.samples:
                points = np.rint((start + samples / record.rate - track.time[0]) / step)
                points = points.clip(0, len(own) - 1).astype(np.intp)
                own += np.bincount(points, cycles.damage(slope) / 2, len(own))
        inside = (track.time >= start) & (track.time <= stop)
        damage[inside] = own[inside]
    metres = np.maximum(track.speed, 1.0) * step
    return np.asarray(running_mean(damage, round(_SMOOTHING / step)) / metres)
