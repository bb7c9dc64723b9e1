"""The method and its limits, on one page."""

from collections import Counter

from ...evaluation.limits import Limits
from ...signals.findings import Finding, grouped
from ...signals.repair.applying import REPAIR
from ...version import __version__
from ...wording import count, duration_text, listing, number, rate_text, shortened
from ..brief import NamedModel
from ..document import Topic, facts
from ..study import Study

METHODS = {
    "paper": "Each offline condition has a linear filter (FIR model) from the sensors to each "
    "load. In each window of a run, the condition that best explains the auxiliary channel "
    "supplies the estimate. This is the method of Zheng, Cai, Xiao, Qiu, Zhang and Li.",
    "adaptive": "Each offline condition has a filter (FIR model) from the sensors, and from "
    "nonlinear terms of them, to each load. The estimate blends these models by how probable each "
    "condition is at the time. It builds on the method of Zheng, Cai, Xiao, Qiu, Zhang and Li.",
}
_LEVELS = {
    "sensors": "the sensors' own zeros",
    "standstill": "a standstill",
    "given zeros": "zeros that were given",
    "static load": "the static load alone",
}
_MOST_KINDS = 5


def topics(study: Study) -> list[Topic]:
    brief, model = study.brief, study.model
    origin = (
        "common practice, not a standard" if brief.limits == Limits() else "set for this report"
    )
    others = {named.name: named for named in brief.state_models.values()}
    rows = {
        "Method": METHODS[model.method],
        "Model": _model(brief.model_for("")),
        "Other models": " ".join(map(_model, list(others.values())[:2])),
        "Runs": _runs(study),
        "Levels": _levels(study),
        "Findings": _findings(study),
        "Limits": f"A load passes in a run with {brief.limits}. These are {origin}. "
        "“Care” is within twice a limit.",
        "Terms": "FIT is 100 for a perfect match, and 0 for an error as large as the load. "
        f"Pseudo-damage is the sum of each rainflow range to the power {brief.limits.slope:g}: it "
        "compares loads, and is no fatigue life. The self-check rates each load without a "
        "transducer, from the sensors and from how familiar the driving is.",
        "Not shown": " ".join(_caveats(study)),
        "To repeat it": f"Wheelforce {__version__}. The workbook has every run, the settings and "
        "the SHA-256 of each file.",
    }
    message = "The loads hold for this vehicle, in driving like the offline runs"
    body = facts({label: text for label, text in rows.items() if text})
    return [Topic("Method and limits", "", body, message=message)]


def _model(named: NamedModel) -> str:
    model = named.model
    length = duration_text(sum(source.samples for source in model.sources) / model.rate)
    conditions = listing([shortened(name) for name in model.conditions])
    if model.adaptation:
        lineage = model.adaptation.lineage
        how = "with" if lineage.with_transducer else "without"
        return (
            f"“{shortened(named.name, 40)}” is adapted from "
            f"“{shortened(lineage.parent or lineage.fingerprint, 40)}”, on "
            f"{count(len(lineage.runs), 'run')} {how} a transducer. What changed: "
            f"{listing(lineage.changes) or 'nothing noticeable'}. The first model was fitted on "
            f"{conditions}."
        )
    return (
        f"“{shortened(named.name, 40)}” estimates {count(len(model.targets), 'load')} from "
        f"{count(len(model.inputs), 'sensor')}. It was fitted on {length} with the transducer: "
        f"{conditions}."
    )


def _runs(study: Study) -> str:
    reviews = study.reviews
    fitted = sum(review.durability.fitted_on for review in reviews)
    kinds = (
        (len(study.judged), "with a transducer, never fitted on"),
        (len(reviews) - fitted - len(study.judged), "without a transducer"),
        (fitted, "fitted on, and so in no score"),
    )
    statuses = Counter(review.verdict.status for review in reviews)
    rated = listing([f"{statuses[s]} {s}" for s in ("ok", "check", "unreliable") if statuses[s]])
    text = "; ".join(f"{count(runs, 'run')} {kind}" for runs, kind in kinds if runs)
    text += f". From the sensors alone, the self-check rates {rated}."
    overruled = sum(
        review.verdict.status == "ok" and bool(review.durability.failing(study.brief.limits))
        for review in reviews
    )
    if repaired := sum(any(f.kind == "repair" for f in review.findings) for review in reviews):
        text += f" Repairs were made to {count(repaired, 'run')}; the workbook lists them."
    if overruled:
        text += f" In {overruled} of those rated ok, the transducer disagrees on a load."
    return text


def _levels(study: Study) -> str:
    sources = Counter(review.verdict.level_source for review in study.reviews)
    if list(sources) == ["static load"]:
        return "Each load's mean is its static load, so a steady turn or a payload does not show."
    parts = [f"{_LEVELS[source]} in {count(runs, 'run')}" for source, runs in sources.most_common()]
    return f"The loads have their true level. It rests on {listing(parts)}."


def _findings(study: Study) -> str:
    runs: dict[str, set[int]] = {}
    found: list[Finding] = []
    for place, review in enumerate(study.reviews):
        for finding in review.findings:
            if finding.severity != "note":
                runs.setdefault(finding.kind, set()).add(place)
                found.append(finding)
    kinds = [f"“{group.kind}” in {count(len(runs[group.kind]), 'run')}" for group in grouped(found)]
    text = f"Warnings and faults: {listing(kinds, _MOST_KINDS)}." if kinds else ""
    mended = [[f.channel for f in r.findings if f.kind == REPAIR] for r in study.reviews]
    if channels := list(dict.fromkeys(f"“{name}”" for names in mended for name in names)):
        where = count(sum(map(bool, mended)), "run")
        text += f" Repaired or added in {where}: {listing(channels, 3)}."
    if not text:
        return "The checks of the data raise no warning."
    return f"{text.strip()} The workbook lists each."


def _caveats(study: Study) -> list[str]:
    rate = study.model.rate
    return [
        "After a change of payload, springs, dampers, tyres or sensors, adapt the model or check "
        "it against a transducer again.",
        f"At {rate_text(rate)} the estimate holds nothing above {number(rate / 2, 'Hz')}.",
        "The peaks are those of these runs, with no factor of safety.",
    ]
