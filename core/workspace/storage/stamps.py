"""Telling whether something still matches what it was made from."""

from collections.abc import Iterable
from dataclasses import asdict

from ...signals.run import name_key
from ..steps import redefined
from .catalogue import Catalogue
from .names import digest
from .records import BASE_STATE, Campaign, EstimateRecord, ModelRecord, Record, Result, RunRecord

# The labels of its sources that each kind of record depends on. Renaming a run leaves its
# estimate valid, and not a report that prints the name.
_LABELS: dict[type[Record], tuple[str, ...]] = {
    EstimateRecord: (),
    ModelRecord: ("condition",),
    Result: ("name", "condition", "category"),
}


def stamp(catalogue: Catalogue, record: Record, reader: type[Record] = Result) -> str:
    """Changes whenever `record` changes in a way that matters to a record of kind `reader`."""
    parts: list[object] = [record.edition, [getattr(record, key, "") for key in _LABELS[reader]]]
    if isinstance(record, RunRecord):
        corrections = [asdict(correction.preparation) for correction in record.corrections]
        parts += [
            record.trim,
            corrections,
            _steps(catalogue.get(Campaign, record.campaign), record),
        ]
        if record.repairs:
            parts.append([asdict(applied.repair) for applied in record.repairs])
        if reader is Result and record.state != BASE_STATE:
            parts.append(record.state)
        states = catalogue.get(Campaign, record.campaign).states
        weighed = [state.static for state in states if state.name == record.state and state.static]
        if reader is not ModelRecord and (weighed or record.zeros):
            parts += [weighed, record.zeros]
    return "s" + digest(*parts)


def _steps(campaign: Campaign, run: RunRecord) -> list[object]:
    """The campaign's aliases, units and scales that touch this run."""
    if not (campaign.aliases or campaign.units or campaign.scales):
        return [{}, {}, {}]
    keys = {name_key(channel.name) for channel in run.channels}
    aliases = {old: new for old, new in campaign.aliases.items() if name_key(old) in keys}
    keys.update(map(name_key, aliases.values()))
    return [
        aliases,
        {name: unit for name, unit in campaign.units.items() if name_key(name) in keys},
        {name: scale for name, scale in campaign.scales.items() if name_key(name) in keys},
    ]


def basis(catalogue: Catalogue, ids: Iterable[str], reader: type[Record]) -> dict[str, str]:
    """Take this before the work starts, so that a change during the work shows too."""
    return {key: stamp(catalogue, catalogue.get(Record, key), reader) for key in ids}


def outdated(catalogue: Catalogue, record: Record) -> str:
    """Why the record is out of date, or nothing."""
    if isinstance(record, ModelRecord) and (
        reason := redefined(record, catalogue.get(Campaign, record.campaign))
    ):
        return reason
    for key, then in record.basis.items():
        source = catalogue.find(Record, key)
        if source is None:
            if isinstance(record, ModelRecord):
                continue  # A model is complete without its runs.
            gone = catalogue.records.get(key)
            what = f'The {gone.noun} "{gone.name}"' if gone else "Something it was made from"
            return f"{what} has been deleted."
        if stamp(catalogue, source, type(record)) != then:
            return f'The {source.noun} "{source.name}" has changed since.'
        if isinstance(source, ModelRecord) and (
            reason := redefined(source, catalogue.get(Campaign, source.campaign))
        ):
            return reason
        older = isinstance(source, EstimateRecord | Result) and source.created < record.created
        if older and (reason := outdated(catalogue, source)):
            return reason
    return ""
