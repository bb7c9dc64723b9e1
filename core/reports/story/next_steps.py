"""What should be done next, most urgent first."""

from collections.abc import Iterator
from itertools import islice

from ...evaluation.limits import grade
from ...signals.findings import grouped
from ...wording import count, listing, percent, shortened
from ..featured import damage_share, mattering
from ..study import Review, Study
from .naming import named, times

_MOST_STEPS = 5
_MOST_SENSORS = 3
_LONGEST_FINDING = 330


def next_steps(study: Study) -> list[str]:
    sources = (_changes, _left_out, _faults, _hand_over, _blind_spots, _weak_runs, _validation)
    steps = (step for source in sources for step in source(study))
    # What the sensors cannot see is said nowhere else, so it always keeps its place.
    blind = list(_blind_spots(study))
    kept = list(islice(steps, _MOST_STEPS))
    return kept if set(blind) <= set(kept) else [*kept[:-1], *blind]


def _quoted(reviews: list[Review]) -> str:
    return listing([f"“{shortened(review.entry.name)}”" for review in reviews], 2)


def _marked(study: Study, targets: list[str]) -> str:
    """Too many to name are those that the table above marks."""
    names = named(study, targets)
    counted = targets[1:] and names == count(len(targets), "load")
    return f"the {names} fit for peaks and fatigue" if counted else names


def _changes(study: Study) -> Iterator[str]:
    for state, change in islice(study.changes.items(), 2):
        prefix = f"{shortened(state)}: " if study.states else ""
        yield prefix + shortened(change.findings[0].message, _LONGEST_FINDING)


def _left_out(study: Study) -> Iterator[str]:
    if study.left_out:
        names = listing([f"“{shortened(outcome.item.name)}”" for outcome in study.left_out], 2)
        reason = shortened(str(study.left_out[0].error), _LONGEST_FINDING)
        yield f"Mend {names}, left out as no estimate could be made. {reason}"


def _faults(study: Study) -> Iterator[str]:
    runs = [r for r in study.reviews if r.verdict.status == "unreliable" and r.entry.repeats]
    faulty = [r for r in runs if any(finding.severity == "fault" for finding in r.findings)]
    if faulty:
        cause = shortened(grouped(faulty[0].findings)[0].findings[0].message, _LONGEST_FINDING)
        yield f"Mend or repeat {_quoted(faulty)}, whose loads are unreliable. {cause}"
    elif gaps := [r for r in study.reviews if r.loads.missing >= 0.01 and r.entry.repeats]:
        yield f"Repeat {_quoted(gaps)}: gaps in the inputs hide part of the loads."


def _hand_over(study: Study) -> Iterator[str]:
    uses = study.uses
    design = [target for target, load in uses.items() if load.for_design]
    rig = [target for target, load in uses.items() if all(use.answer == "yes" for use in load.all)]
    if design:
        step = f"Pass the peak load cases and range pairs of {_marked(study, design)} to design."
        if rig:
            whose = "Their time histories"
            if rig != design:
                whose = f"The time histories of {named(study, rig)}"
            step += f" {whose} can drive a rig or a fatigue solver."
        yield step
    poor = [t for t, load in uses.items() if "no" in (load.peaks.answer, load.fatigue.answer)]
    if own := [t for t in poor if study.design.loads[t].paired is study.design.loads[t].estimated]:
        names = named(study, own)
        whose = f"the {names} that are far off" if names == count(len(own), "load") else names
        yield f"For {whose}, design to the measured loads, which every run here has."


def _blind_spots(study: Study) -> Iterator[str]:
    unseen = [one for t, one in study.model.unseen_loads.items() if t in study.design.loads]
    if not unseen:
        return
    by_sensor: dict[str, list[str]] = {}
    for one in unseen:
        by_sensor.setdefault(one.sensor, []).append(one.target)
    conditions = list(dict.fromkeys(shortened(name) for one in unseen for name in one.conditions))
    everywhere = len(conditions) == len(study.model.conditions)
    where = "" if everywhere else f" in driving like {listing(conditions, 2)}"
    loads = named(study, [one.target for one in unseen])
    remedies = [
        f"{sensor} would help" + f" for {named(study, targets)}" * (len(by_sensor) > 1)
        for sensor, targets in by_sensor.items()
    ]
    yield f"These sensors cannot see {loads} well{where}; {'; '.join(remedies[:_MOST_SENSORS])}."


def _weak_runs(study: Study) -> Iterator[str]:
    """The run that most holds back a load which the sensors could see."""
    if study.changed:
        return
    runs = [review for review in study.reviews if not review.durability.fitted_on]
    cases = [
        (review, target)
        for review, target in mattering(study, runs)
        if not study.uses[target].for_design and target not in study.model.unseen_loads
    ]

    def shortfall(case: tuple[Review, str]) -> float:
        review, target = case
        score = review.durability.loads[target].score
        if score and (graded := grade(score, study.brief.limits)):
            missed = abs(score.measured.damage - score.estimated.damage) * review.entry.repeats
            whole = study.design.loads[target].measured
            return missed / whole.damage if whole and not graded.passed else 0.0
        return damage_share(study, review, [target]) * (review.verdict.of(target).status != "ok")

    if not (cases := [case for case in cases if shortfall(case)]):
        return
    review, target = max(cases, key=shortfall)
    run, load = _quoted([review]), shortened(target)
    if (score := review.durability.loads[target].score) and score.fit is not None:
        yield (
            f"Add {run} to the offline runs and fit again. It matters to {load}, and the estimate "
            f"has {times(score.damage_ratio)} its measured damage."
        )
    else:
        share = percent(damage_share(study, review, [target]))
        yield (
            f"Record {run} with the transducer and fit again. It does {share} of the damage by "
            f"{load}, which is rated {review.verdict.of(target).status} there."
        )


def _validation(study: Study) -> Iterator[str]:
    if all(review.durability.fitted_on for review in study.reviews):
        yield "Add a run with a transducer that the model has not seen, and make the report again."
    elif not study.judged:
        yield "To confirm these loads, drive one rough run of this vehicle with a transducer."
    elif len(study.judged) < 5:
        runs = count(len(study.judged), "unseen run")
        yield f"Check the model on more roads and manoeuvres: the evidence is only {runs}."
    elif len(study.reviews) > 1 and set(study.design.repeats) == {1}:
        yield "Set the repeats of the real test schedule: here each run counts once."
