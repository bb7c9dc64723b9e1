"""Damage ratios against their limits, and which runs and frequencies do the damage."""

from collections.abc import Iterable, Sequence

import numpy as np

from ..evaluation.durability.assessment import Assessment
from ..evaluation.durability.figures import RunDurability
from ..evaluation.durability.schedule import Schedule
from ..evaluation.limits import Limits, grade, span_text
from ..palette import ACCENT, BAD, GOOD, NEUTRAL
from ..wording import count, fit_text, percent, ratio_text
from .chart import Axis, Chart, Panel, categories, side_by_side, single, stack
from .cycles import sides, subject
from .layers import Bars, Layer, Line, Marker, Points, Rule, Zones

_MOST_BARS = 8
_MARKERS: dict[str, tuple[str, Marker]] = {
    "Pass": (GOOD, "dot"),
    "Fail": (BAD, "cross"),
    "Fitted on": (NEUTRAL, "ring"),
}
# A band that holds only noise can have any ratio, and must not flatten the others.
_WIDEST_RATIOS = (0.02, 50)


def ratio_scale(
    ratios: Iterable[float | None], limits: Limits, along: str = "y"
) -> tuple[Axis, list[Zones]]:
    """An axis that holds those damage ratios and the limits, and the limits as zones."""
    values = [value for value in (*ratios, *limits.acceptable, *limits.good, 1.0) if value]
    low, high = min(values) / 1.25, max(values) * 1.25
    zones = [
        Zones(
            "x" if along == "x" else "y",
            [(max(bounds[0], low), bounds[1])],
            GOOD,
            f"{name}, {span_text(bounds)}",
            opacity=opacity,
        )
        for name, bounds, opacity in (
            ("Acceptable", limits.acceptable, 0.08),
            ("Good", limits.good, 0.16),
        )
    ]
    return Axis("Damage ratio", log=True, limits=(low, high)), zones


def ratio_against_fit(
    runs: Sequence[RunDurability],
    target: str,
    limits: Limits,
    links: Sequence[str] = (),
    title: str = "",
) -> Panel:
    """Errors can cancel in a damage ratio, so it never stands alone. links: for each run."""
    marks = [
        ("Fitted on" if run.fitted_on else verdict.word, place, score.fit, score.damage_ratio)
        for place, run in enumerate(runs)
        if (score := run.loads[target].score) and (verdict := grade(score, limits))
    ]
    axis, zones = ratio_scale([ratio for *_, ratio in marks], limits)
    least = 100 - limits.rms_error
    layers: list[Layer] = [*zones, Rule("x", least)]
    for name, (colour, marker) in _MARKERS.items():
        if own := [mark[1:] for mark in marks if mark[0] == name]:
            places, fits, ratios = zip(*own, strict=True)
            labels = [
                f"{runs[place].name}: FIT {fit_text(fit)}, ratio {ratio_text(ratio)}"
                for place, fit, ratio in own
            ]
            opened = [links[place] for place in places] if links else []
            x, y = np.array(fits, float), np.array(ratios, float)
            layers.append(Points(x, y, colour, name, labels, opened, marker, opacity=0.85))
    lowest = min([least, *(fit or 0.0 for _, _, fit, _ in marks)])
    fit_axis = Axis("FIT", "%", limits=(lowest - 0.08 * (100 - lowest), 100))
    return Panel(fit_axis, axis, layers, title)


def damage_spectrum(load: Assessment, limits: Limits) -> Chart:
    """The damage ratio of each frequency band, and below it which bands matter."""
    bands = categories([band.label for band in load.bands], "Frequency band [Hz]")
    places = list(range(len(load.bands)))
    damages = {
        "Measured": [band.measured or 0.0 for band in load.bands],
        "Estimated": [band.estimated for band in load.bands],
    }
    total = sum(damages["Measured" if load.measured else "Estimated"]) or 1.0
    series = [
        Bars(places, [100 * damage / total for damage in damages[name]], colour, name)
        for name, colour, _ in sides(load)
    ]
    shares = Panel(bands, Axis("Damage", "%"), side_by_side(*series))
    title = f"Damage spectrum of {subject(load)}"
    if not load.measured:
        return single(title, shares)
    ratios = np.array([band.ratio for band in load.bands], float)
    axis, zones = ratio_scale(np.clip(ratios[ratios > 0], *_WIDEST_RATIOS).tolist(), limits)
    labels = [f"{band.label} Hz: {ratio_text(band.ratio)}" for band in load.bands]
    marks: list[Layer] = [Line(places, ratios, ACCENT), Points(places, ratios, ACCENT, "", labels)]
    return stack(title, [Panel(bands, axis, [*zones, *marks]), shares], (0.8, 0.35))


def run_shares(schedule: Schedule, target: str, links: Sequence[str] = ()) -> Chart:
    """The most damaging runs, and the others as one. links: for each of `schedule.runs`."""
    driven = [(place, run) for place, run in enumerate(schedule.runs) if run.repeats]
    driven.sort(key=lambda pair: -pair[1].share)
    rows = [(run.name, run.share, ACCENT, links[place] if links else "") for place, run in driven]
    if len(rows) > _MOST_BARS + 1:
        others = [share for _, share, *_ in rows[_MOST_BARS:]]
        rows[_MOST_BARS:] = [(count(len(others), "other run"), sum(others), NEUTRAL, "")]
    names, shares, colours, opened = zip(*rows, strict=True)
    bars = Bars(
        at=range(len(rows)),
        lengths=[100 * share for share in shares],
        colour=colours,
        horizontal=True,
        texts=[percent(share, 1) for share in shares],
        links=opened if links else (),
    )
    panel = Panel(Axis("Share of the damage", "%"), categories(names, downwards=True), [bars])
    return single(f"Each run's share of the damage by {target}", panel, 0.11 * len(rows))
