"""The first page: the verdict in plain words, and the key figures."""

import re
import statistics
from collections import Counter
from dataclasses import replace

from ...evaluation.durability.schedule import total_schedule
from ...evaluation.limits import CHECKS, span_text, within
from ...wording import count, duration_text, fit_text, listing, number, percent, ratio_text
from ..document import Cell, KeyFigure, Statements, Summary, Tone, Topic, table
from ..settings import ReportSettings
from ..study import Study

_LONGEST_NAME = 60
# Shares of runs that pass. Agreement is good if every load has the first, and at least partial
# if one load has the second.
_GOOD_SHARE = 0.9
_PARTIAL_SHARE = 0.5


def summarise(study: Study, settings: ReportSettings) -> Summary:
    if study.judged:
        tone, headline = _agreement(study)
        reasons, figures = _scores(study), _score_figures(study)
        topics = [_by_load(study)] if len(study.model.targets) > 1 else []
    else:
        tone, headline, reason = _without_scores(study)
        reasons, figures, topics = [reason], _run_figures(study), [_estimated_loads(study)]
    reasons += [_trust(study), _not_counted(study), _left_out(study)]
    if settings.simulated:
        reasons.append("The data is simulated: these figures do not describe a real vehicle.")
    if notes := tuple(line for line in re.split("\r\n|\n", settings.notes) if line.strip()):
        topics.append(Topic("Notes", "", Statements(notes, listed=False)))
    doubts = study.left_out or _statuses(study)["unreliable"]
    tone = "warn" if tone == "good" and doubts else tone
    return Summary(tone, headline, tuple(filter(None, reasons)), figures, tuple(topics))


def _statuses(study: Study) -> Counter[str]:
    return Counter(review.durability.status for review in study.reviews)


def _share(some: int, total: int, noun: str) -> str:
    """As in "all 5 runs", "none of 5 runs" and "3 of 5 runs"."""
    if some == total:
        return {1: f"the one {noun}", 2: f"both {noun}s"}.get(total, f"all {count(total, noun)}")
    return f"{some or 'none'} of {count(total, noun)}"


def _agreement(study: Study) -> tuple[Tone, str]:
    """Loads are judged one by one: a vehicle can have a good vertical force and a poor moment."""
    tallies = sorted((t for t in study.tallies if t.judged), key=lambda t: t.passed / t.judged)
    worst, best = tallies[0], tallies[-1]
    tone: Tone = "warn"
    # The few runs that fail may be the ones that do the damage.
    ratios = [tally.total_ratio or 0.0 for tally in tallies]
    sound = all(within(ratio, study.brief.limits.acceptable) for ratio in ratios)
    if sound and worst.passed >= _GOOD_SHARE * worst.judged:
        tone = "good"
    elif best.passed < _PARTIAL_SHARE * best.judged:
        tone = "bad"
    runs = _share(best.passed or best.judged, best.judged, "unseen run")
    if worst is best:
        outcome = f"{best.target} {'meets' if best.passed else 'misses'} the limits in {runs}"
    elif (worst.passed, worst.judged) == (best.passed, best.judged):
        verb = "meets" if best.passed else "misses"
        outcome = f"each of {len(tallies)} loads {verb} the limits in {runs}"
    elif len(study.judged) == 1:
        passed = sum(tally.passed for tally in tallies)
        outcome = f"the limits are met by {passed} of {len(tallies)} loads in {runs}"
    else:
        outcome = (
            f"the best load, {best.target}, meets the limits in {runs}; the worst, "
            f"{worst.target}, in {worst.passed} of {worst.judged}"
        )
    word = {
        "good": "Good agreement with",
        "warn": "Partial agreement with",
        "bad": "Not close enough to",
    }[tone]
    return tone, f"{word} the transducer: {outcome}."


def _mean_fit(study: Study) -> float:
    return statistics.fmean(t.mean_fit for t in study.tallies if t.mean_fit is not None)


def _scores(study: Study) -> list[str]:
    tallies = sorted((t for t in study.tallies if t.judged), key=lambda t: t.mean_fit or 0.0)
    worst, best, limits = study.judged[0], study.judged[-1], study.brief.limits
    shape = f"FIT is {fit_text(_mean_fit(study))}"
    if len(tallies) > 1:
        shape += (
            f" on average, from {fit_text(tallies[0].mean_fit)} for {tallies[0].target} "
            f"to {fit_text(tallies[-1].mean_fit)} for {tallies[-1].target}"
        )
    elif worst is not best:
        shape += f" on average, from {fit_text(worst.fit)} to {fit_text(best.fit)}"
    judged = sum(t.judged for t in tallies)
    ratios = sorted((t.total_ratio or 0.0, t.target) for t in tallies)
    times = ratio_text(ratios[0][0])
    if len(tallies) > 1:
        times = f"from {times} ({ratios[0][1]}) to {ratio_text(ratios[-1][0])} ({ratios[-1][1]})"
    damage = "The" if worst is best else "Over these runs together, the"
    damage += f" estimate does {times} times the measured fatigue damage"
    bounds = {
        "damage ratio": f"outside {span_text(limits.acceptable)}",
        "RMS error": f"over {limits.rms_error:g}\xa0%",
        "peak error": f"over {limits.peak_error:g}\xa0%",
        "mean error": f"over {limits.mean_error:g}\xa0%",
    }
    cases = f", of {judged} cases of a load in a run" if len(tallies) > 1 else ""
    failures = [
        f"{check} {bounds[check]}"
        + (f" in {failed if cases else count(failed, 'run')}" if judged > 1 else "")
        for check in CHECKS
        if (failed := sum(t.failures[check] for t in tallies))
    ]
    return [
        f"{shape}; 100 would be a perfect match to the measured load.",
        f"{damage}.",
        f"Beyond the limits{cases}: {listing(failures)}." if failures else "",
    ]


def _score_figures(study: Study) -> tuple[KeyFigure, ...]:
    tallies = [tally for tally in study.tallies if tally.judged]
    judged, limits = sum(t.judged for t in tallies), study.brief.limits
    worst = study.judged[0]
    over = count(len(study.judged), "unseen run")
    passed = KeyFigure(
        "Within all limits",
        f"{sum(t.passed for t in tallies)} of {judged}",
        "damage, RMS and peaks",
    )
    if judged == 1:
        return (
            KeyFigure("FIT", fit_text(worst.fit), "100 is a perfect match"),
            KeyFigure("Damage ratio", ratio_text(tallies[0].median_ratio), "estimated / measured"),
            replace(passed, value="yes" if tallies[0].passed else "no"),
        )
    name = worst.entry.name
    name = name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
    name += ", all loads" if len(tallies) > 1 else ""
    mean = f"{len(tallies)} loads, {over}" if len(tallies) > 1 else over
    return (
        KeyFigure("Mean FIT", fit_text(_mean_fit(study)), mean),
        *([KeyFigure("Worst run's FIT", fit_text(worst.fit), name)] * (len(study.judged) > 1)),
        KeyFigure(
            f"Damage ratio {span_text(limits.acceptable)}",
            f"{sum(t.acceptable for t in tallies)} of {judged}",
            f"{sum(t.good for t in tallies)} within {span_text(limits.good)}",
        ),
        passed,
    )


def _by_load(study: Study) -> Topic:
    rows: list[list[str | Cell]] = []
    for tally in study.tallies:
        fits = [fit for run in study.judged if (fit := run.fit_of(tally.target)) is not None]
        passed = f"{tally.passed} of {tally.judged}" if tally.judged else "not measured"
        figures = [fit_text(tally.mean_fit), fit_text(min(fits, default=None))]
        ratios = (tally.median_ratio, tally.total_ratio)
        share = percent(tally.passing_share)
        rows.append([tally.target, *figures, *map(ratio_text, ratios), passed, share])
    header = ["Load", "Mean FIT", "Worst FIT", "Damage ratio, median run"]
    header += ["Damage ratio, runs together", "Runs within all limits", "Their share of the damage"]
    lead = (
        "The limits are relative, so a load can miss them in a run that hardly excites it. The "
        "last column tells how much of the measured damage is done in the runs that keep them."
    )
    return Topic("Each load, on the unseen runs", lead, table(header, rows, range(1, 7)))


def _without_scores(study: Study) -> tuple[Tone, str, str]:
    if all(review.durability.fitted_on for review in study.reviews):
        return (
            "warn",
            "Not validated: the model was fitted on every run in this report.",
            "Scores on such runs are optimistic, so none is given here. Add a run with a "
            "transducer that the model has not seen.",
        )
    unseen = Counter(r.durability.status for r in study.reviews if not r.durability.fitted_on)
    tone: Tone = "bad" if unseen["unreliable"] else "warn" if unseen["check"] else "neutral"
    if unseen["unreliable"]:
        outcome = f"are unreliable in {_share(unseen['unreliable'], unseen.total(), 'unseen run')}"
    elif unseen["check"]:
        outcome = f"need a check in {_share(unseen['check'], unseen.total(), 'unseen run')}"
    else:
        outcome = f"pass the self-check in {_share(unseen['ok'], unseen.total(), 'unseen run')}"
    return (
        tone,
        f"Loads without a transducer: the estimates {outcome}.",
        "No unseen run has a measured load, so the estimates could not be scored. The verdict "
        "rests on the sensors, and on how familiar the driving is to the model.",
    )


def _run_figures(study: Study) -> tuple[KeyFigure, ...]:
    runs = study.reviews
    duration = sum(review.durability.duration for review in runs)
    unfamiliar = sum(review.unfamiliar * review.durability.duration for review in runs) / duration
    return (
        KeyFigure("Estimated", duration_text(duration), count(len(runs), "run")),
        KeyFigure("Runs rated ok", f"{_statuses(study)['ok']} of {len(runs)}", "by self-check"),
        KeyFigure("Unfamiliar to the model", percent(unfamiliar), "of the time"),
    )


def _estimated_loads(study: Study) -> Topic:
    runs = [review.durability for review in study.reviews]
    repeats = [review.entry.repeats for review in study.reviews]
    rows: list[list[str | Cell]] = []
    for target in study.model.targets:
        unit, loads = study.model.units[target], [run.loads[target].estimated for run in runs]
        total = total_schedule(runs, repeats, target, study.brief.limits.slope, study.brief.cycles)
        peaks = (max(load.highest for load in loads), min(load.lowest for load in loads))
        rows.append([target, *(number(v, unit) for v in (*peaks, total.equivalent_range))])
    return Topic(
        "The estimated loads",
        "Peaks are those of the load files. The equivalent range does the damage of the test "
        f"schedule in {study.brief.cycles:,.0f} cycles, at slope {study.brief.limits.slope:g}.",
        table(["Load", "Highest peak", "Lowest peak", "Equivalent range"], rows, range(1, 4)),
    )


def _trust(study: Study) -> str:
    statuses, total = _statuses(study), len(study.reviews)
    rated = [
        f"{statuses[status]} {word}"
        for status, word in (("unreliable", "unreliable"), ("check", "in need of a check"))
        if statuses[status]
    ]
    if not rated:
        return "The self-check of sensors and driving raises no doubt."
    if total == 1:
        return f"The self-check of sensors and driving rates the run “{next(iter(statuses))}”."
    return f"Of {total} runs, the self-check of sensors and driving finds {listing(rated)}."


def _not_counted(study: Study) -> str:
    fitted = sum(review.durability.fitted_on for review in study.reviews)
    unmeasured = len(study.reviews) - fitted - len(study.judged)
    parts = [
        f"{count(runs, 'run')} {reason}"
        for runs, reason in (
            (fitted, "fitted on"),
            (unmeasured, "without a transducer"),
        )
        if runs
    ]
    if not study.judged:
        return ""
    others = f" Not in these scores: {listing(parts)}." if parts else ""
    return f"An unseen run is one that the model was not fitted on.{others}"


def _left_out(study: Study) -> str:
    names = [f"“{outcome.item.name}”" for outcome in study.left_out]
    return f"Left out, as no estimate could be made: {listing(names, 2)}." if names else ""
