"""A channel that is worked out from others."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ...errors import WheelforceError
from ..arrays import allocate, release, spans
from ..gaps import mended
from ..resampling import onto_grid
from ..run import Channel, Run, name_key
from .arithmetic import CONSTANTS, Quantity, work_out
from .dimensions import converts, measure, unit_for
from .operands import dropouts_of, lost_peaks_of, without
from .syntax import Name, Node, Number, names_in, parse


@dataclass(frozen=True)
class Operand:
    """The run's channel behind a name in a formula. Its samples times `scale` are in `unit`."""

    channel: str
    unit: str
    scale: float = 1.0


@dataclass(frozen=True)
class Formula:
    """channel, unit: of the result. operands: by their names in `text`."""

    channel: str
    unit: str
    text: str
    operands: Mapping[str, Operand]
    kind: Literal["formula"] = "formula"

    @property
    def description(self) -> str:
        unit = f", in {self.unit}" if self.unit else ""
        return f'"{self.channel}" is worked out as {self.text}{unit}.'


def formula(run: Run, name: str, text: str, unit: str = "") -> Formula:
    """The repair that adds the channel `name`. Only the run's names and units are looked at.

    unit: of the result. By default it is a matching one from the formula, else an SI unit.
    """
    name, text, unit = name.strip(), " ".join(text.splitlines()).strip(), unit.strip()
    if not name:
        raise WheelforceError("The new channel needs a name; type one.")
    if name_key(name) in map(name_key, run.names):
        raise WheelforceError(f'{run.label} has a channel "{name}" already; choose another name.')
    tree = parse(text)
    used = {own: run[own] for own in names_in(tree) if own not in CONSTANTS or run.find(own)}
    if not used:
        raise WheelforceError("The formula uses no channel; name at least one.")
    probes = {own: Quantity(np.ones(1), measure(c.unit).dimension) for own, c in used.items()}
    dimension = work_out(tree, probes).dimension
    natural = unit_for(dimension, [*(channel.unit for channel in used.values()), *_units_in(tree)])
    if unit not in ("", natural) and not converts(dimension, measure(unit).dimension):
        raise WheelforceError(
            f"The formula gives {natural or 'a plain number'}, which cannot be converted to "
            f"{unit}; correct the formula, or leave the unit blank."
        )
    operands = {own: Operand(channel.name, channel.unit) for own, channel in used.items()}
    return Formula(name, unit or natural, text, operands)


def clock_of(run: Run, repair: Formula) -> Channel:
    """The fastest operand, whose instants the result has."""
    return max((run[one.channel] for one in repair.operands.values()), key=lambda c: c.rate)


def worked_out(run: Run, repair: Formula) -> Channel:
    """It is missing where an operand is, and where the arithmetic has no result."""
    tree, clock = parse(repair.text), clock_of(run, repair)
    sources = [run[operand.channel] for operand in repair.operands.values()]
    measures = [measure(operand.unit) for operand in repair.operands.values()]
    gains = [m.size * one.scale for m, one in zip(measures, repair.operands.values(), strict=True)]
    length, size = len(clock.values), measure(repair.unit).size
    columns = [
        onto_grid(_without_dropouts(source), clock.rate, clock.start, length)
        if length and len(source.values)
        else np.full(length, np.nan)
        for source in sources
    ]
    values = allocate(length)
    for start, stop in spans(length):
        blocks = {
            name: Quantity(column[start:stop].astype(np.float64) * gain, own.dimension)
            for name, column, gain, own in zip(
                repair.operands, columns, gains, measures, strict=True
            )
        }
        with np.errstate(all="ignore"):
            block = work_out(tree, blocks).values / size
        values[start:stop] = np.where(np.isfinite(block), block, np.nan)
        for array in (*columns, values):
            release(array)
    return Channel(repair.channel, repair.unit, clock.rate, values, clock.start)


def _without_dropouts(channel: Channel) -> Channel:
    """In a sum, a marker, a dead sensor's zeros or a flat top would pass for a signal."""
    values, places, lost = channel.values, dropouts_of(channel), lost_peaks_of(channel)
    values = mended(values, channel.rate, places) if len(places) else values
    return replace(channel, values=without(values, lost) if len(lost) else values)


def _units_in(node: Node) -> list[str]:
    if isinstance(node, Name | Number):
        return [node.unit] if isinstance(node, Number) else []
    return [unit for part in node.parts for unit in _units_in(part)]
