"""The first page: what the loads are, what they can be used for, and what to do next."""

import re

from ...charts.design_loads import peak_chart
from ...evaluation.design.shares import damage_shares
from ...evaluation.design.tables import schedule_text
from ...wording import fit_text, listing, percent, ratio_text, shortened
from ..document import KeyFigure, Statements, Summary, Tone, Topic
from ..settings import ReportSettings
from ..study import MOST_LOADS, Study
from .naming import amount, by_component, capitalised, named
from .next_steps import next_steps
from .uses import outcome, uses_topic, validated

_MOST_BARS = 12


def summarise(study: Study, settings: ReportSettings) -> Summary:
    steps = Statements(tuple(next_steps(study)))
    answers = (_loads(study), uses_topic(study), Topic("What should be done next?", "", steps))
    notes = tuple(line for line in re.split("\r\n|\n", settings.notes) if line.strip())
    remarks = [Topic("Notes", "", Statements(notes, listed=False))] if notes else []
    return Summary(_tone(study), _headline(study), _key_figures(study), answers, tuple(remarks))


def _headline(study: Study) -> str:
    if not validated(study):
        return "Not validated: the model was fitted on every run in this report."
    where = f" in {listing([shortened(state) for state in study.changed], 2)}" * bool(study.states)
    changed = f"The vehicle seems to have changed{where}. " * bool(study.changed)
    if study.judged:
        return changed + capitalised(outcome(study, "can be used"), study)
    return f"{changed}Loads without a transducer: {outcome(study, 'should do')}"


def _tone(study: Study) -> Tone:
    """Green only where a transducer agrees on every load of every run."""
    loads, limits = study.uses.values(), study.brief.limits
    if not validated(study):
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
        mean = fit_text(sum(fits) / len(fits))
        return (*figures, KeyFigure("FIT", mean, f"{names}, where it matters"))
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
