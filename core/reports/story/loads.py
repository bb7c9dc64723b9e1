"""The design loads: peak load cases, envelopes, directions and range pairs, and each corner's."""

from collections.abc import Sequence
from dataclasses import replace

from ...charts.design_loads import envelope_chart, peak_chart, polar_chart, spectrum_chart
from ...evaluation.design.loads import DesignLoad
from ...evaluation.design.peaks import PeakCase
from ...evaluation.design.planes import Plane
from ...evaluation.design.tables import case_table, corner_name, direction_table
from ...wording import fixed, listing, ratio_text, shortened, typeset
from ..document import Cell, Table, Topic, table
from ..sections.common import STATUS_TONES, in_groups
from ..study import MOST_LOADS, Study
from .naming import amount, by_component, caution

_MOST_PLANES = 4
_MOST_BARS = 24


def topics(study: Study) -> list[Topic]:
    design, main = study.design, study.main_loads
    if not study.by_corner:
        groups = in_groups(list(design.loads), MOST_LOADS)
        planes = list(design.planes[:_MOST_PLANES])
        found = [_peak_cases(study, group, len(groups) > 1) for group in groups]
        found += [_envelopes(study, planes), _directions(study, planes)] if planes else []
        return found + [_range_pairs(study, group, len(groups) > 1) for group in groups]
    # The same plane at each corner; each corner's own page has the others.
    first = {plane.corner: plane for plane in reversed(design.planes) if plane.corner}
    planes = [first[corner] for corner in design.corners if corner in first]
    ordered = [target for own in by_component(study).values() for target in own]
    cases = _peak_cases(study, main, False)
    chart = peak_chart(design, ordered[:_MOST_BARS])
    found = [replace(cases, body=chart, table=_peak_table(study, main))]
    found += [_envelopes(study, planes), _directions(study, planes)] if planes else []
    return [*found, _range_pairs(study, main, False)]


def corner_topics(study: Study) -> list[Topic]:
    corners = study.design.corners.items() if study.by_corner else ()
    return [
        _corner(study, corner, group)
        for corner, targets in corners
        for group in in_groups(targets, MOST_LOADS)
    ]


def _leading(study: Study, targets: Sequence[str]) -> tuple[DesignLoad, PeakCase]:
    """The largest peak of the main loads among them, or else of the first."""
    loads = [study.design.loads[t] for t in targets if t in study.main_loads]
    peaks = [
        (load, peak)
        for load in loads or [study.design.loads[targets[0]]]
        for peak in (load.highest, load.lowest)
    ]
    return max(peaks, key=lambda pair: abs(pair[1].value))


def _peak_message(study: Study, targets: Sequence[str]) -> str:
    load, peak = _leading(study, targets)
    times = f", {ratio_text(abs(peak.multiple))} times the static load," if peak.multiple else ""
    value = amount(peak.value, load.unit)
    return f"{shortened(load.target)} peaks at {value}{times} in {shortened(peak.run)}"


def _titled(title: str, study: Study, targets: Sequence[str], one_of_several: bool) -> str:
    return f"{title} of {listing(targets, 2)}" if one_of_several else title


def _peak_cases(study: Study, targets: Sequence[str], one_of_several: bool) -> Topic:
    title = _titled("Peak load cases", study, targets, one_of_several)
    cases, message = _peak_table(study, targets), _peak_message(study, targets)
    return Topic(title, _peak_lead(study, targets), cases, message=message)


def _peak_lead(study: Study, targets: Sequence[str]) -> str:
    peaks = [peak for peak in study.design.peaks if peak.load in targets]
    lead = "Each row is one instant: a load's maximum or minimum, and the others at that time."
    lead += " The band is 90 %." * any(peak.low is not None for peak in peaks)
    if any(peak.disagrees for peak in peaks):
        lead += " “Differs”: the transducer disagrees on that peak, or on the load in its run."
    return lead + caution(study, targets, "peaks")


def _peak_table(study: Study, targets: Sequence[str]) -> Table:
    cases = case_table(study.design, targets)
    titles = [column.title for column in cases.columns]
    band = titles.index("90 % band") if "90 % band" in titles else 0
    verdict, run = len(titles) - 3, len(titles) - 2
    loads = [study.design.loads[target] for target in targets]
    peaks = [peak for load in loads for peak in (load.highest, load.lowest)]
    rows = []
    for place, (peak, texts) in enumerate(zip(peaks, cases.texts(), strict=True)):
        figures = [typeset(text) for text in texts[1:verdict]]
        row: list[str | Cell] = [texts[0].replace(" ", "\xa0"), *figures, *texts[verdict:]]
        row[1 + place // 2] = Cell(figures[place // 2], "neutral")
        word = "Differs" if peak.disagrees and peak.status != "unreliable" else peak.word
        row[verdict], row[run] = Cell(word, STATUS_TONES[peak.status]), shortened(peak.run, 24)
        # Nothing in a run is a plain green OK while the transducer disagrees on another load.
        if peak.status == "ok" and study.reviews[peak.place].durability.failing(study.brief.limits):
            row[verdict] = Cell("Confirmed" if peak.measured is not None else "Likely", "neutral")
        if band and peak.low is not None and peak.high is not None:
            decimals = len(figures[place // 2].partition(".")[2])
            row[band] = f"±{fixed((peak.high - peak.low) / 2, decimals)}"
        rows.append(row)
    header = ["Band" if place == band > 0 else c.heading for place, c in enumerate(cases.columns)]
    return table(header, rows, (*range(1, verdict), run + 1))


def _loads_of(planes: Sequence[Plane]) -> list[str]:
    return [target for plane in planes for target in (plane.x, plane.y)]


def _envelopes(study: Study, planes: Sequence[Plane]) -> Topic:
    def reach(plane: Plane) -> float:
        return float(abs(plane.envelope.x).max())

    plane = max((p for p in planes if p.unit == planes[0].unit), key=reach)
    at = int(abs(plane.envelope.x).argmax())
    x, y = (amount(float(side[at]), plane.unit) for side in (plane.envelope.x, plane.envelope.y))
    message = f"{shortened(plane.x)} reaches {x} while {shortened(plane.y)} is {y}"
    if measured := plane.measured_envelope:
        side = 1 if plane.envelope.x[at] > 0 else -1
        furthest = amount(side * float((side * measured.x).max()), plane.unit)
        if study.uses[plane.x].peaks.answer != "yes":
            message += f"; the transducer has up to {furthest}"
    lead = "Every instant of the schedule lies within these outlines: size parts for their corners."
    lead += caution(study, _loads_of(planes), "peaks")
    return Topic("Load envelopes", lead, envelope_chart(study.design, planes), message=message)


def _directions(study: Study, planes: Sequence[Plane]) -> Topic:
    plane = max(
        (p for p in planes if p.unit == planes[0].unit), key=lambda p: p.polar.equivalent_range
    )
    x, y = (shortened(target) for target in (plane.x, plane.y))
    message = f"Damage is greatest {round(plane.polar.critical) % 180}° from {x} towards {y}"
    if plane.measured_polar:
        message += f"; measured, {round(plane.measured_polar.critical) % 180}°"
    lead = (
        "The pseudo-damage of the load along each direction of a plane, as a share of the largest. "
        "A rig with one actuator should push along the critical direction."
    ) + caution(study, _loads_of(planes), "fatigue")
    directions = direction_table(study.design, planes)
    rows: list[list[str | Cell]] = [list(row) for row in directions.texts()]
    figures = table([c.heading for c in directions.columns], rows, range(3, len(rows[0])))
    chart = polar_chart(study.design, planes)
    return Topic("Damage by direction", lead, chart, message=message, table=figures)


def _range_pairs(study: Study, targets: Sequence[str], one_of_several: bool) -> Topic:
    design = study.design
    loads = [design.loads[target] for target in targets]
    main = [load for load in loads if load.target in study.main_loads] or loads[:1]
    hardest = max(main, key=lambda load: load.estimated.equivalent_range)
    message = (
        f"For {shortened(hardest.target)}, the schedule equals {design.cycles:,.0f} cycles of "
        f"{amount(hardest.estimated.equivalent_range, hardest.unit)} range"
    )
    chart = spectrum_chart(design, targets)
    panels = [
        replace(p, title=f"{p.title}: {amount(load.estimated.equivalent_range, load.unit)}")
        for p, load in zip(chart.panels, loads, strict=True)
    ]
    lead = (
        "The cycles of at least each range, with those from one run to the next. Over each plot "
        f"is the range that does the same damage in {design.cycles:,.0f} cycles, at slope "
        f"{design.slope:g}."
    ) + caution(study, targets, "fatigue")
    title = _titled("The schedule's range pairs", study, targets, one_of_several)
    chart = replace(chart, panels=panels, heights=[0.85] * len(chart.heights))
    return Topic(title, lead, chart, message=message)


def _corner(study: Study, corner: str, targets: Sequence[str]) -> Topic:
    design, name = study.design, corner_name(corner)
    planes = [p for p in design.planes if p.x in targets and p.y in targets][:_MOST_PLANES]
    loads = [design.loads[target] for target in targets]
    names = {load.target: load.component or shortened(load.target) for load in loads}
    ranges = [f"{names[e.target]} {amount(e.estimated.equivalent_range, e.unit)}" for e in loads]
    lead = f"Equivalent ranges: {listing(ranges, MOST_LOADS)}."
    if ways := [f"{round(p.polar.critical) % 180}° in {names[p.x]}–{names[p.y]}" for p in planes]:
        lead += f" Critical directions: {listing(ways)}."
    load, peak = _leading(study, targets)
    usable = [names[target] for target in targets if study.uses[target].for_design]
    outcome = f"{listing(usable, MOST_LOADS) or 'no load'} can be used for design"
    return Topic(
        name if len(design.corners[corner]) == len(targets) else f"{name}: {listing(targets, 2)}",
        lead,
        envelope_chart(design, planes) if planes else peak_chart(design, targets),
        message=f"{name}: {names[load.target]} peaks at {amount(peak.value, load.unit)}; {outcome}",
        table=_peak_table(study, targets),
    )
