"""Which load can be used for what: the first page's headline, and its table."""

from collections.abc import Sequence
from dataclasses import replace

from ...evaluation.design.tables import corner_name
from ...evaluation.limits import span_text
from ...evaluation.uses import ANSWERS, LoadUses, Use
from ...wording import MISSING, count, listing, shortened, typeset
from ..document import Cell, Table, Tone, Topic, table
from ..featured import mattering
from ..study import Study
from .naming import by_component, named

_TONES: dict[str, Tone] = {"yes": "good", "care": "warn", "no": "bad"}
_PURPOSES = ("peaks", "fatigue", "rig")
_MOST_ROWS = 8
_LONGEST_OUTCOME = 130


def validated(study: Study) -> bool:
    return any(not run.fitted_on for run in study.design.driven)


def outcome(study: Study, usable: str) -> str:
    """One sentence, by name where that is short. usable: as in "can be used"."""
    uses = study.uses
    fatigue = [target for target, load in uses.items() if load.fatigue.answer == "yes"]
    peaks = [target for target, load in uses.items() if load.peaks.answer == "yes"]
    rest = [target for target in uses if target not in (*fatigue, *peaks)]
    care = [t for t in rest if uses[t].fatigue.answer == uses[t].peaks.answer == "care"]
    groups = fatigue, peaks, care, [target for target in rest if target not in care]

    def name(targets: Sequence[str]) -> str:
        return f"all {len(uses)} loads" if len(targets) == len(uses) > 2 else named(study, targets)

    def everywhere(targets: Sequence[str]) -> str:
        whole = [own for own in by_component(study).values() if set(own) <= set(targets)]
        return name([target for own in whole for target in own])

    full = _sentence(usable, *map(name, groups))
    counted = any(own[1:] and name(own) == count(len(own), "load") for own in groups[:2])
    if len(full) <= _LONGEST_OUTCOME and not counted:
        return full
    if study.by_corner and everywhere(fatigue):
        return f"at every corner, {_sentence(usable, *map(everywhere, groups))}"
    return _sentence(usable, *(count(len(own), "load") * bool(own) for own in groups))


def _sentence(usable: str, fatigue: str, peaks: str, care: str, poor: str) -> str:
    purposes = [(fatigue, "fatigue"), (peaks, "peak loads")]
    if fatigue == peaks and not fatigue[:1].isdigit():
        purposes = [(fatigue, "peak loads and fatigue")]
    good = [(loads, use) for loads, use in purposes if loads]
    parts = [f"{loads} {usable} for {use}" for loads, use in good[:1]]
    parts += [f"{loads} for {use}" for loads, use in good[1:]]
    doubts = [f"use {care} with care"] * bool(care) + [f"do not design to {poor}"] * bool(poor)
    return "; ".join(filter(None, [", and ".join(parts), ", and ".join(doubts)])) + "."


def uses_topic(study: Study) -> Topic:
    limits, grid = study.brief.limits, _corner_grid(study)
    if study.judged:
        lead = (
            f"Against the transducer in {count(len(study.judged), 'unseen run')}, each counted by "
            f"its damage. Peaks must be within {limits.peak_error:g} %, and the damage "
            f"{span_text(limits.acceptable)} times the measured. A rig needs a FIT of "
            f"{100 - limits.rms_error:g} too."
        )
        cases = mattering(study, study.judged)
        if missed := {id(r) for r, target in cases if target in r.durability.failing(limits)}:
            runs = count(len({id(review) for review, _ in cases}), "run")
            where = f"{len(missed)} of the {runs} that count most"
            lead += f" The transducer disagrees on a load in {where}."
    elif validated(study):
        lead = "No unseen run has a transducer, so this rests on the self-check of each load."
    else:
        lead = "Scores on runs that were fitted on are optimistic, so none is given."
    return Topic("Which can be used for what?", lead, replace(grid or _rows(study), tinted=True))


def _corner_grid(study: Study) -> Table | None:
    """For a whole vehicle whose loads each have a corner and a component of their own."""
    grid = study.layout.only(study.uses).grid()
    if not study.by_corner or grid.others:
        return None
    rows: list[list[str | Cell]] = [
        [
            component,
            *(
                _load_cell(study.uses[target]) if target else MISSING
                for target in (grid.cells.get((corner, component)) for corner in grid.corners)
            ),
        ]
        for component in grid.components
    ]
    return table(["Load", *map(corner_name, grid.corners)], rows)


def _load_cell(load: LoadUses) -> Cell:
    """The uses that it is good for."""
    good = {name: use for name, use in zip(_PURPOSES, load.all, strict=True) if use.answer == "yes"}
    if not good:
        careful = load.peaks.answer == load.fatigue.answer == "care"
        return Cell("With care", "warn") if careful else Cell("Not usable", "bad")
    text = "any use" if len(good) == len(_PURPOSES) else ", ".join(good)
    if not all(use.measured for use in good.values()):
        return Cell(f"Likely {text}", "neutral" if load.for_design else "warn")
    return Cell(text.capitalize(), "good" if load.for_design else "warn")


def _rows(study: Study) -> Table:
    """A row for each load; of many, for those that are alike in peaks and fatigue."""
    groups: dict[object, list[LoadUses]] = {}
    for target, load in study.uses.items():
        alike = load.peaks.answer == "yes", load.fatigue.answer
        groups.setdefault(target if len(study.uses) <= _MOST_ROWS else alike, []).append(load)
    rows: list[list[str | Cell]] = [
        [
            listing([shortened(load.target, 40) for load in loads], 2),
            *map(_worst_cell, zip(*(load.all for load in loads), strict=True)),
        ]
        for loads in groups.values()
    ]
    return table(["Load", "Peak loads", "Fatigue", "Time histories"], rows)


def _worst_cell(uses: Sequence[Use]) -> Cell:
    """Without a transducer, nothing is a plain yes."""
    use = max(uses, key=lambda one: (ANSWERS.index(one.answer), not one.measured))
    word = {"yes": "Yes" if use.measured else "Likely", "care": "Care", "no": "No"}[use.answer]
    text = f"{word} at worst" if uses[1:] else f"{word}, {typeset(use.figure)}"
    return Cell(text, "neutral" if word == "Likely" else _TONES[use.answer])
