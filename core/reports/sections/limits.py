"""The limits that the loads were held to, and the limits of the evidence itself."""

from ...evaluation.limits import Limits, span_text
from ...wording import count, listing, number, percent, rate_text
from ..document import Statements, Topic, facts
from ..study import Study

_WEAK_FIT = 70.0


def topics(study: Study) -> list[Topic]:
    return [
        Topic("What this report does not show", "", Statements(tuple(_caveats(study)))),
        _acceptance(study.brief.limits),
    ]


def _acceptance(limits: Limits) -> Topic:
    origin = "the defaults, from common practice" if limits == Limits() else "set for this report"
    return Topic(
        "Acceptance limits",
        f"These are {origin}; they are not a standard. A load passes when its damage ratio is "
        "acceptable and its errors are within their limits.",
        facts(
            {
                "Damage ratio": f"{span_text(limits.acceptable)} is acceptable, "
                f"{span_text(limits.good)} is good",
                "Pseudo-damage": f"the sum of each rainflow range to the power {limits.slope:g}",
                "RMS error": f"up to {limits.rms_error:g} % of the measured RMS",
                "Peak error": f"within ±{limits.peak_error:g} % of the highest and the lowest "
                "measured peak, counted from the mean",
                "Mean error": f"within ±{limits.mean_error:g} % of the load's level, or of four "
                "times its RMS if it swings about zero",
            }
        ),
    )


def _caveats(study: Study) -> list[str]:
    model, reviews = study.model, study.reviews
    caveats = [
        "The model holds for the vehicle, load state and sensor positions that it was fitted on, "
        "in driving like that of its offline runs. After a change "
        "of springs, dampers, tyres or sensors, check it against a transducer again."
    ]
    if 0 < len(study.judged) < 5:
        caveats.append(
            f"The scores rest on {count(len(study.judged), 'unseen run')} only, which says little "
            "about other roads and manoeuvres."
        )
    weak = [
        f"{tally.target} in {count(runs, 'run')}"
        for tally in study.tallies
        if (fits := [r.fit_of(tally.target) for r in study.judged])
        and (runs := sum(fit is not None and fit < _WEAK_FIT for fit in fits))
    ]
    if weak:
        caveats.append(
            f"FIT is below {_WEAK_FIT:g} for {listing(weak, 6)}. Do not rely on those time "
            "histories; a load that a run hardly excites also scores low."
        )
    if unfamiliar := [r for r in reviews if r.unfamiliar >= 0.1]:
        unfamiliar.sort(key=lambda review: -review.unfamiliar)
        names = [f"{percent(r.unfamiliar)} of {r.entry.name}" for r in unfamiliar]
        caveats.append(
            "The driving is unlike the offline runs, or beyond their range, in "
            f"{listing(names, 3)}. Record such driving with the transducer and fit again."
        )
    if gaps := [
        r.entry.name for r in reviews if any(v.missing for v in r.durability.loads.values())
    ]:
        caveats.append(
            f"Gaps in the inputs leave parts of {listing(gaps, 3)} without an estimate. "
            "Damage done there is not counted."
        )
    caveats += [
        f"At {rate_text(model.rate)} the estimate holds nothing above "
        f"{number(model.rate / 2, 'Hz')}, and FIT leaves out the first "
        f"{number(model.order / model.rate, 's', 2)} of each run.",
        "Pseudo-damage compares loads with each other. It is not a fatigue life.",
    ]
    return caveats
