"""The first page: what the loads are, what they can be used for, and what to do next."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ...charts.design_loads import peak_chart
from ...evaluation.design.shares import damage_shares
from ...evaluation.design.tables import schedule_text
from ...evaluation.limits import span_text
from ...evaluation.uses import ANSWERS, Use
from ...wording import count, fit_text, listing, percent, ratio_text, shortened, typeset
from ..document import Cell, KeyFigure, Statements, Summary, Tone, Topic, table
from ..featured import mattering
from ..settings import ReportSettings
from ..study import MOST_LOADS, Study
from .naming import amount, by_component, capitalised, named
from .next_steps import next_steps

_TONES: dict[str, Tone] = {"yes": "good", "care": "warn", "no": "bad"}
_MOST_ROWS = 8
_MOST_BARS = 12
_LONGEST_HEADLINE = 150


def summarise(study: Study, settings: ReportSettings) -> Summary:
    steps = Statements(tuple(next_steps(study)))
    answers = (_loads(study), _uses(study), Topic("What should be done next?", "", steps))
    notes = tuple(line for line in re.split("\r\n|\n", settings.notes) if line.strip())
    remarks = [Topic("Notes", "", Statements(notes, listed=False))] if notes else []
    return Summary(_tone(study), _headline(study), _key_figures(study), answers, tuple(remarks))


def _validated(study: Study) -> bool:
    return any(not run.fitted_on for run in study.design.driven)


def _headline(study: Study) -> str:
    if not _validated(study):
        return "Not validated: the model was fitted on every run in this report."
    where = f" in {listing([shortened(state) for state in study.changed], 2)}" * bool(study.states)
    changed = f"The vehicle seems to have changed{where}. " * bool(study.changed)
    if study.judged:
        return changed + capitalised(_outcome(study, "can be used"), study)
    return f"{changed}Loads without a transducer: {_outcome(study, 'should do')}"


def _outcome(study: Study, usable: str) -> str:
    uses = study.uses
    fatigue = [target for target, load in uses.items() if load.fatigue.answer == "yes"]
    peaks = [target for target, load in uses.items() if load.peaks.answer == "yes"]
    rest = [target for target in uses if target not in (*fatigue, *peaks)]
    care = [t for t in rest if uses[t].fatigue.answer == uses[t].peaks.answer == "care"]
    poor = [target for target in rest if target not in care]

    def name(targets: list[str], counted: bool) -> str:
        if len(targets) == len(uses) > 2:
            return f"all {len(uses)} loads"
        return count(len(targets), "load") if counted and targets[1:] else named(study, targets)

    def sentence(count_good: bool, count_others: bool) -> str:
        purposes = [(fatigue, "fatigue"), (peaks, "peak loads")]
        if fatigue == peaks:
            purposes = [(fatigue, "peak loads and fatigue")]
        good = [(name(targets, count_good), use) for targets, use in purposes if targets]
        parts = [f"{loads} {usable} for {use}" for loads, use in good[:1]]
        parts += [f"{loads} for {use}" for loads, use in good[1:]]
        doubts = [f"use {name(care, count_others)} with care"] * bool(care)
        doubts += [f"do not design to {name(poor, count_others)}"] * bool(poor)
        return "; ".join(filter(None, [", and ".join(parts), ", and ".join(doubts)])) + "."

    options = [sentence(False, False), sentence(False, True), sentence(True, True)]
    return next((text for text in options if len(text) <= _LONGEST_HEADLINE), options[-1])


def _tone(study: Study) -> Tone:
    """Green only where a transducer agrees on every load of every run."""
    loads, limits = study.uses.values(), study.brief.limits
    if not _validated(study):
        return "warn"
    if all(load.peaks.answer != "yes" and load.fatigue.answer != "yes" for load in loads):
        return "bad" if any("no" in (e.fatigue.answer, e.peaks.answer) for e in loads) else "warn"
    unreliable = any(review.verdict.status == "unreliable" for review in study.reviews)
    if study.changes or study.left_out or unreliable or not all(e.for_design for e in loads):
        return "warn"
    agreed = not any(review.durability.failing(limits) for review in study.reviews)
    return "good" if study.judged and agreed else "neutral"


def _key_figures(study: Study) -> tuple[KeyFigure, ...]:
    design = study.design
    main = [design.loads[target] for target in study.main_loads]
    peaks = [(load, peak) for load in main for peak in (load.highest, load.lowest)]
    load, peak = max(peaks, key=lambda pair: abs(pair[1].value))
    where = f"{ratio_text(abs(peak.multiple))} × static, " if peak.multiple else ""
    hardest = max(main, key=lambda one: one.estimated.equivalent_range)
    figures = [
        KeyFigure(
            f"Peak of {shortened(load.target, 18)}",
            amount(peak.value, load.unit),
            f"{where}in {shortened(peak.run, 24)}",
        ),
        KeyFigure(
            "Equivalent range",
            amount(hardest.estimated.equivalent_range, hardest.unit),
            f"{shortened(hardest.target, 18)}, {design.cycles:,.0f} cycles",
        ),
    ]
    names = shortened(named(study, study.main_loads), 18)
    if fits := [fit for one in main if (fit := study.uses[one.target].fit) is not None]:
        fit = fit_text(sum(fits) / len(fits))
        return (*figures, KeyFigure("FIT", fit, f"{names}, where it matters"))
    share = percent(sum(one.by_status["ok"] for one in main) / len(main))
    return (*figures, KeyFigure("Rated ok", share, f"of the damage by {names}"))


def _loads(study: Study) -> Topic:
    design, targets = study.design, [t for own in by_component(study).values() for t in own]
    if len(targets) > MOST_LOADS:
        # The forces fill the picture; the moments follow on later pages.
        unit = design.loads[study.main_loads[0]].unit
        targets = [target for target in targets if design.loads[target].unit == unit]
    chart = peak_chart(design, targets[:_MOST_BARS])
    driven = "each once" if set(design.repeats) == {1} else "with their repeats"
    states = f" in the states {listing([shortened(s) for s in study.states], 3)}"
    lead = f"The test schedule has {schedule_text(design)}{states * bool(study.states)}, {driven}."
    if len(surfaces := damage_shares(design, "surface", study.main_loads)) > 1:
        share = sum(surfaces[0].shares[t] for t in study.main_loads) / len(study.main_loads)
        lead += (
            f" Most damaging is “{shortened(surfaces[0].name)}”, with {percent(share)} of the "
            f"damage by {named(study, study.main_loads)}."
        )
    return Topic("What are the loads?", lead, chart)


def _use_cell(use: Use) -> Cell:
    """A verdict without a transducer is never a plain yes."""
    tone = _TONES[use.answer] if use.measured or use.answer != "yes" else "neutral"
    return Cell(f"{_word(use)}, {typeset(use.figure)}", tone)


def _word(use: Use) -> str:
    return {"yes": "Yes" if use.measured else "Likely", "care": "Care", "no": "No"}[use.answer]


def _uses(study: Study) -> Topic:
    limits = study.brief.limits
    groups = by_component(study) if study.by_corner else {t: [t] for t in study.design.loads}
    if len(groups) > _MOST_ROWS:
        groups = _by_outcome(study)
    rows: list[list[str | Cell]] = [
        [shortened(name, 40), *(_group_cell(study, targets, use) for use in range(3))]
        for name, targets in groups.items()
    ]
    if study.judged:
        runs = count(len(study.judged), "unseen run")
        lead = (
            f"Against the transducer in {runs}, each counted by its damage. Yes means peaks within "
            f"{limits.peak_error:g} %, {span_text(limits.acceptable)} times the damage, and "
            f"a FIT of {100 - limits.rms_error:g} or more."
        )
        cases = mattering(study, study.judged)
        if missed := {id(r) for r, target in cases if target in r.durability.failing(limits)}:
            runs = count(len({id(review) for review, _ in cases}), "run")
            lead += f" It disagrees on a load in {len(missed)} of the {runs} that count most."
    elif _validated(study):
        lead = "No unseen run has a transducer, so this rests on the self-check of each load."
    else:
        lead = "Scores on runs that were fitted on are optimistic, so none is given."
    header = ["Load", "Peak loads", "Fatigue", "Time histories"]
    return Topic("Which can be used for what?", lead, replace(table(header, rows), tinted=True))


def _by_outcome(study: Study) -> dict[str, list[str]]:
    """For many loads that have no corners: those that are alike in peaks and fatigue, together."""
    groups: dict[tuple[bool, str], list[str]] = {}
    for target, load in study.uses.items():
        groups.setdefault((load.peaks.answer == "yes", load.fatigue.answer), []).append(target)
    return {listing(targets, MOST_LOADS // 3): targets for targets in groups.values()}


def _group_cell(study: Study, targets: Sequence[str], place: int) -> Cell:
    """The worst of the loads, with its figure, or with its corners where they differ."""
    uses = {target: study.uses[target].all[place] for target in targets}
    worst = max(uses.values(), key=lambda use: (ANSWERS.index(use.answer), not use.measured))
    cell = _use_cell(worst)
    if len(uses) == 1:
        return cell
    alike = [target for target, use in uses.items() if use.answer == worst.answer]
    if len(alike) == len(uses):
        return replace(cell, text=f"{_word(worst)}, all {len(uses)}")
    corners: dict[str, list[str]] = {}
    for target, use in sorted(uses.items(), key=lambda pair: ANSWERS.index(pair[1].answer)):
        corners.setdefault(_word(use), []).append(study.layout[target].corner)
    parts = (f"{word} {' '.join(own) if all(own) else len(own)}" for word, own in corners.items())
    return replace(cell, text=" · ".join(parts))
