"""A load's or a run's verdict as a cell, in which a transducer that disagrees has the last word."""

from collections.abc import Sequence

from components.panels import STATUS_TONES
from components.tables import Cell
from core.estimation.estimate import LoadVerdict, Status
from core.evaluation.limits import Check, Errors, Grade, Limits, grade
from core.evaluation.shown_status import shown_status
from core.wording import MISSING, fixed


def expected_text(load: LoadVerdict) -> str:
    return MISSING if load.expected_error is None else f"{fixed(load.expected_error, 0)} %"


def failed_figures(score: Errors, graded: Grade) -> list[str]:
    """Each figure that is beyond its limit, in a few characters: "peak +14 %"."""

    def share(error: float | None, signed: bool = True) -> str:
        # One that has only just failed must not read as its limit.
        return f"{fixed(error, 0 if abs(error or 0) >= 99.95 else 1, signed)} %"

    ratio = score.damage_ratio or 0.0
    figures: dict[Check, str] = {
        "damage ratio": f"ratio {fixed(ratio, 2 if ratio < 100 else 0)}",
        "RMS error": f"RMS {share(score.rms_error, signed=False)}",
        "peak error": f"peak {share(score.peak_error)}",
        "mean error": f"mean {share(score.mean_error)}",
    }
    return [figures[check] for check in graded.failures]


def _short(word: str) -> str:
    return word.replace("Transducer disagrees", "Disagrees")


def run_status_cell(status: Status, failing: Sequence[str]) -> Cell:
    shown = shown_status(status, failing)
    return Cell(_short(shown.word), tone=STATUS_TONES[shown.status], tip=shown.sentence)


def load_cell(load: LoadVerdict, score: Errors | None, limits: Limits, link: str = "") -> Cell:
    """Its status and expected error, or else the first figure that the transducer finds wrong."""
    graded = grade(score, limits)
    failures = list(graded.failures.values()) if graded else []
    shown = shown_status(load.status, failures[:1])
    if score and graded and failures:
        text = failed_figures(score, graded)[0]
    elif load.unseen:
        text = "Not seen"
    elif load.expected_error is None:
        text = shown.word
    else:
        text = f"{shown.word} · {expected_text(load)}"
    tips = [
        load.reason,
        f"Against the transducer, its {'; its '.join(failures)}." if failures else "",
        "" if load.matters else "This load is small in this run.",
    ]
    tone = STATUS_TONES[shown.status] if load.matters and not load.unseen else "neutral"
    return Cell(_short(shown.word), text, link, tone, tip=" ".join(filter(None, tips)))
