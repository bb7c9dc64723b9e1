"""A run with its repairs. Each holds its own numbers, so it does the same to any part of it."""

from collections.abc import Sequence
from dataclasses import replace

from ..checks.quality import rechecked
from ..findings import Finding
from ..run import Channel, Run
from .despiking import Spikes, despiked
from .formulas import Formula, worked_out
from .levels import Level, levelled

Repair = Spikes | Level | Formula

REPAIR = "repair"
"""The kind of the note that each repair leaves among a run's findings."""


def repaired(run: Run, repairs: Sequence[Repair]) -> Run:
    """The run after the repairs, with a note for each and its changed channels checked anew."""
    return reported(with_repairs(run, repairs), repairs, changed_by(repairs))


def with_repairs(run: Run, repairs: Sequence[Repair]) -> Run:
    """The samples alone. A formula sees its operands with all their repairs, also later ones."""

    def mended(channel: Channel) -> Channel:
        for repair in repairs:
            if repair.channel == channel.name and isinstance(repair, Spikes):
                channel = despiked(channel, repair, run.origin)
            elif repair.channel == channel.name and isinstance(repair, Level):
                channel = levelled(channel, repair, run.origin)
        return channel

    result = replace(run, channels=tuple(map(mended, run.channels)))
    for repair in repairs:
        if isinstance(repair, Formula):
            added = mended(worked_out(result, repair))
            result = replace(result, channels=(*result.channels, added))
    return result


def changed_by(repairs: Sequence[Repair]) -> set[str]:
    return {repair.channel for repair in repairs}


def reported(run: Run, repairs: Sequence[Repair], changed: set[str]) -> Run:
    """run: with these repairs made. changed: the channels whose findings are out of date."""
    notes = [Finding(REPAIR, repair.description, "note", repair.channel) for repair in repairs]
    others = [f for f in run.findings if f.kind != REPAIR or f.channel not in changed]
    return rechecked(replace(run, findings=tuple(dict.fromkeys((*others, *notes)))), only=changed)
