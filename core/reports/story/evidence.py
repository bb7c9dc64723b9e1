"""The evidence: each load against the transducer, and the runs that matter in depth."""

import statistics
from collections.abc import Sequence

import numpy as np

from ...charts import cycles
from ...charts.agreement import agreement_chart, runs_by_damage
from ...charts.chart import grid
from ...charts.spectra import load_spectra
from ...charts.timeline import timeline_with_close_up
from ...evaluation.durability.assessment import Assessment
from ...evaluation.limits import grade
from ...evaluation.uses import checked_runs, share_within
from ...wording import count, fit_text, listing, number, percent, ratio_text, shortened, typeset
from ..document import Topic
from ..featured import MATTERS, Featured
from ..study import MOST_LOADS, Study
from .naming import by_component, capitalised, named, quoted, times

_MOST_IN_TIME = 4
_MOST_ROWS = 30
_LEAST_RUNS = 4
_COHERENT = 0.8


def topics(study: Study, telling: Sequence[Featured]) -> list[Topic]:
    first = telling[0]
    found = [_agreement(study)] if any(use.fit is not None for use in study.uses.values()) else []
    if found and len(study.judged) >= _LEAST_RUNS:
        found.append(_run_by_run(study))
    found.append(_most_damaging(study, first))
    found += [_worst(study, featured) for featured in telling[1:]]
    shown = next((one for one in telling if one.review.fit is not None), first)
    return [*found, _spectra(study, shown), _range_pairs(study, shown)]


def _agreement(study: Study) -> Topic:
    targets = [target for own in by_component(study).values() for target in own]
    loads = [study.uses[t] for t in targets if study.uses[t].fit is not None][:_MOST_ROWS]
    right = [load.target for load in loads if load.fatigue.answer == "yes"]
    peaks = sum(load.peaks.answer == "yes" for load in loads)
    message = (
        f"Of {count(len(loads), 'load')}, {len(right) or 'none'} can be trusted in damage "
        f"and {peaks or 'none'} in peaks"
    )
    if len(loads) == 1:
        message = (
            f"The estimate does {ratio_text(loads[0].damage_ratio)} times the measured damage by "
            f"{shortened(loads[0].target)}, with a FIT of {fit_text(loads[0].fit)}"
        )
    lead = (
        f"Over the schedule's {count(len(study.judged), 'unseen run')} with a transducer. A run "
        "counts by its damage, so one that hardly excites a load has no say on it."
    )
    chart = agreement_chart(loads, study.brief.limits)
    return Topic("Each load against the transducer", lead, chart, message=message)


def _run_by_run(study: Study) -> Topic:
    design, main = study.design, study.main_loads
    shown = main if study.by_corner else _wheel(study, main[0])
    targets = [target for target in shown if checked_runs(design, target)] or [
        target for target, load in study.uses.items() if load.fit is not None
    ][:MOST_LOADS]
    leading = [target for target in targets if target in main] or targets[:1]
    share = statistics.fmean(share_within(checked_runs(design, t), design.limits) for t in leading)
    message = (
        f"{percent(share)} of the damage by {named(study, leading)} is done in runs that are "
        "within the limit"
    )
    lead = "Each mark is an unseen run. Those on the right do the damage, so they must be right."
    return Topic("Run by run", lead, runs_by_damage(design, targets), message=message)


def _wheel(study: Study, target: str) -> list[str]:
    """The loads at its corner, or else those around it."""
    loads = study.design.loads
    own = list(study.design.corners[loads[target].corner] if study.by_corner else loads)
    start = own.index(target) // MOST_LOADS * MOST_LOADS
    return own[start : start + MOST_LOADS]


def _companions(study: Study, featured: Featured, least: int) -> list[str]:
    """Its load, with up to two of that wheel to which the run matters. Forces make up `least`."""
    wheel, loads = _wheel(study, featured.load), study.design.loads

    def rank(target: str) -> tuple[int, float]:
        share = featured.share([target])
        kinds = (target == featured.load, share >= MATTERS, loads[target].component[:1] == "F")
        return (*kinds, True).index(True), -share

    ranked = sorted(wheel, key=rank)
    shown = ranked[: min(max(sum(rank(target)[0] < 2 for target in wheel), least), 3)]
    return [target for target in wheel if target in shown]


def _most_damaging(study: Study, featured: Featured) -> Topic:
    main = study.main_loads
    targets = main[:_MOST_IN_TIME] if len(main) > 1 else _companions(study, featured, 2)
    message = f"In {featured.name}, {_judgement(study, featured)}"
    if len(study.design.driven) > 1:
        message = (
            f"{quoted(featured.name)} does {percent(featured.share(main))} of the damage by "
            f"{named(study, main)}; there {_judgement(study, featured)}"
        )
    return _timeline(study, featured, targets, message, "")


def _worst(study: Study, featured: Featured) -> Topic:
    message = f"Worst where it matters: in {featured.name}, {_judgement(study, featured)}"
    why = f"A run matters to a load if it does {percent(MATTERS)} of its damage or holds a peak. "
    return _timeline(study, featured, _companions(study, featured, 2), message, why)


def _judgement(study: Study, featured: Featured) -> str:
    review, load = featured.review, shortened(featured.load)
    score, verdict = review.durability.loads[featured.load].score, review.verdict.of(featured.load)
    if score and score.fit is not None:
        fit = typeset(fit_text(score.fit))
        return f"{load} has a FIT of {fit} and {times(score.damage_ratio)} the measured damage"
    error = verdict.expected_error
    expected = "" if error is None else f", with an expected error of {percent(error / 100)}"
    return f"{load} is rated {verdict.status}{expected}"


def _timeline(
    study: Study, featured: Featured, targets: Sequence[str], message: str, why: str
) -> Topic:
    events = featured.assessment(featured.load).events
    at = events[0].time if events else 0.0
    chart = timeline_with_close_up(featured.estimate, targets, at, featured.colours)
    lead = f"{why}{told(study, featured, targets)}"
    return Topic(capitalised(featured.role or "over time", study), lead, chart, message=message)


def told(study: Study, featured: Featured, targets: Sequence[str]) -> str:
    """The verdict on those loads of the run, and how to read its timeline."""
    review, sentences = featured.review, []
    outcomes: dict[str, list[str]] = {}
    for target in targets:
        graded = grade(review.durability.loads[target].score, study.brief.limits)
        outcome = f"Rated {review.verdict.of(target).status}"
        if graded:
            outcome = "Within every limit" if graded.passed else "Beyond a limit"
        fit = f" (FIT {typeset(fit_text(review.fit_of(target)))})" if graded else ""
        outcomes.setdefault(outcome, []).append(shortened(target) + fit)
    sentences += [f"{outcome}: {listing(loads)}." for outcome, loads in outcomes.items()]
    if review.durability.fitted_on:
        sentences.append("The model was fitted on this run, which flatters it.")
    sentences.append(f"On the right is the most damaging moment for {shortened(featured.load)}.")
    if len(featured.estimate.conditions) > 1:
        sentences.append("Below, the probability of each offline condition.")
    return " ".join(sentences)


def _spectra(study: Study, featured: Featured) -> Topic:
    targets = _companions(study, featured, 3)
    chart = load_spectra(
        f"PSD of {listing(targets)} in {featured.name}",
        [(target, featured.assessment(target)) for target in targets],
    )
    load, name = featured.assessment(featured.load), shortened(featured.load)
    frequency, power = load.spectra.frequency[1:], load.spectra.estimated[1:]
    message = f"The spectrum of {name} in {featured.name}"
    if (share := _coherent_share(load)) is not None:
        message = f"The estimate follows only {percent(share)} of the power of {name}"
        if share >= _COHERENT:
            message = f"The estimate follows {name} up to {number(_reach(load), 'Hz', 2)}"
    elif power.sum() > 0:
        most = float(frequency[(power.cumsum() >= 0.9 * power.sum()).argmax()])
        message = f"90 % of the power of {name} lies below {number(most, 'Hz', 2)}"
    lead = f"In {featured.name}, by Welch's method."
    if share is not None:
        lead += f" The estimate follows the load where the coherence is above {_COHERENT:g}."
    return Topic("Power spectral densities", lead, chart, message=message)


def _reach(load: Assessment) -> float:
    """The highest frequency below which most lines of the spectrum are coherent."""
    coherent = np.asarray(load.spectra.coherence)[1:] >= _COHERENT
    lead = np.cumsum(coherent - _COHERENT)
    return float(load.spectra.frequency[1:][np.where(coherent, lead, -np.inf).argmax()])


def _coherent_share(load: Assessment) -> float | None:
    measured, coherence = load.spectra.measured, load.spectra.coherence
    if measured is None or coherence is None or not measured[1:].sum() > 0:
        return None
    return float(measured[1:][coherence[1:] >= _COHERENT].sum() / measured[1:].sum())


def _range_pairs(study: Study, featured: Featured) -> Topic:
    loads = [featured.assessment(target) for target in _wheel(study, featured.load)]
    panels = []
    for load in loads:
        ratio = f": damage × {ratio_text(load.score.damage_ratio)}" if load.score else ""
        panels.append(cycles.range_pairs(load, load.target + ratio))
    own, name = featured.assessment(featured.load), shortened(featured.load)
    figures = featured.review.durability.loads[featured.load].estimated
    largest = number(figures.highest - figures.lowest, own.unit)
    message = f"The largest cycle of {name} spans {largest}"
    if own.score:
        measured = own.score.measured
        message += f", measured {number(measured.highest - measured.lowest, own.unit)}"
    lead = f"In {featured.name}. The few large cycles, on the left, do most of the damage."
    chart = grid(f"Range pairs in {featured.name}", panels, 3, 0.85)
    return Topic("Range pairs", lead, chart, message=message)
