"""What does the damage: the surfaces, and the vehicle's states."""

import statistics
from collections.abc import Sequence
from dataclasses import replace

from ...charts.design_loads import per_km_panel, share_chart
from ...charts.two_designs import states_chart
from ...evaluation.design.loads import DesignLoads
from ...evaluation.design.shares import damage_shares
from ...evaluation.design.side_by_side import SideBySide, compare_states
from ...evaluation.design.tables import schedule_text
from ...evaluation.uses import load_uses
from ...wording import MISSING, listing, percent, ratio_text, shortened
from ..document import Cell, Topic, table
from ..study import MOST_LOADS, Study
from .naming import amount, by_component, named, quoted

_MOST_SURFACES = 9
_MOST_COLUMNS = 24
_MOSTLY = 0.5


def topics(study: Study) -> list[Topic]:
    found = [_surfaces(study)] if len(study.design.driven) > 1 else []
    return [*found, _states(study)] if study.states else found


def _surfaces(study: Study) -> Topic:
    design, main = study.design, study.main_loads
    groups = damage_shares(design, "surface", main)
    leading, share = [], 0.0
    for group in groups[:3]:
        if share < _MOSTLY:
            leading.append(group)
            share += sum(group.shares[target] for target in main) / len(main)
    time = sum(group.duration for group in leading) / design.duration
    message = (
        f"{listing([quoted(group.name) for group in leading])} "
        f"{'do' if leading[1:] else 'does'} {percent(share)} of the damage by "
        f"{named(study, main)}, in {percent(time)} of the time"
    )
    targets = [t for own in by_component(study).values() for t in own][:_MOST_COLUMNS]
    chart = share_chart(design, targets, "surface", _MOST_SURFACES)
    lead = (
        f"The share of each load's pseudo-damage in %, at slope {design.slope:g}. "
        "A surface is a condition at all its speeds."
    )
    if design.distance and len(groups) > 1 and len(targets) <= MOST_LOADS:
        severity = per_km_panel(design, main, chart.panels[0].y)
        chart = replace(chart, panels=[*chart.panels, severity], widths=(2.4, 1.0))
        lead += " On the right, how hard a kilometre of each is beside the schedule's average."
    elif design.distance:
        hardest = max(groups, key=lambda group: group.per_km[main[0]] or 0.0)
        times = (hardest.per_km[main[0]] or 0.0) / (design.loads[main[0]].per_km or 1.0)
        lead += (
            f" Per kilometre, {quoted(hardest.name)} is hardest on {shortened(main[0])}: "
            f"{ratio_text(times)} times the schedule's average."
        )
    return Topic("Which surfaces do the damage", lead, chart, message=message)


def _states(study: Study) -> Topic:
    first, *others = study.states.values()
    pairs = [compare_states(first, other) for other in others]
    main = study.main_loads
    hardest = max(pairs, key=lambda pair: _damage_ratio(pair, main) or 0.0)
    rows = [
        _state_row(study, first, None),
        *(_state_row(study, o, p) for o, p in zip(others, pairs, strict=True)),
    ]
    loads = named(study, main)
    header = ["State", "Driven", "Model", f"Static {loads}", f"Peak {loads}"]
    header += [f"Damage × {shortened(first.name)}", "Measured", "Loads for design", "Vehicle"]
    message = (
        f"{shortened(hardest.second.name)} does {ratio_text(_damage_ratio(hardest, main))} times "
        f"the damage of {shortened(first.name)} in {loads}"
    )
    if (measured := _measured_ratio(hardest, main)) is not None:
        message += f"; measured, {ratio_text(measured)}"
    elif hardest.doubt:
        message += ", by estimates that need a check"
    if study.changed:
        changed = listing([shortened(state) for state in study.changed], 2)
        message = f"{changed}: adapt the model before you use these loads"
    bases = listing(list(dict.fromkeys(pair.basis for pair in pairs)), 2)
    lead = f"Each state's damage-equivalent loads beside those of {shortened(first.name)}, {bases}."
    lead = f"{lead} {hardest.doubt}".strip()
    targets = [t for own in by_component(study).values() for t in own][:_MOST_COLUMNS]
    body = table(header, rows, (3, 4, 5, 6, 7))
    return Topic("Vehicle states", lead, states_chart(pairs, targets), message=message, table=body)


def _damage_ratio(pair: SideBySide, targets: Sequence[str]) -> float | None:
    """The geometric mean over those loads."""
    ratios = [r.damage_ratio for r in pair.rows if r.first.target in targets and r.damage_ratio]
    return statistics.geometric_mean(ratios) if ratios else None


def _measured_ratio(pair: SideBySide, targets: Sequence[str]) -> float | None:
    """As `_damage_ratio`, where every run of both states has a transducer."""
    ratios = []
    for row in (row for row in pair.rows if row.first.target in targets):
        sides = (row.first, row.second)
        one, other = (e.damage_ratio if e.paired is e.estimated else None for e in sides)
        if not (one and other and row.damage_ratio):
            return None
        ratios.append(row.damage_ratio * one / other)
    return statistics.geometric_mean(ratios) if ratios else None


def _state_row(study: Study, design: DesignLoads, pair: SideBySide | None) -> list[str | Cell]:
    main = [design.loads[target] for target in study.main_loads]
    peak = max((p.value for load in main for p in (load.highest, load.lowest)), key=abs)
    usable = sum(load.for_design for load in load_uses(design).values())
    changed = design.name in study.changed
    return [
        shortened(design.name),
        schedule_text(design),
        shortened(study.brief.model_for(design.name).name),
        amount(sum(load.static for load in main) / len(main), main[0].unit),
        amount(peak, main[0].unit),
        ratio_text(_damage_ratio(pair, study.main_loads)) if pair else MISSING,
        ratio_text(_measured_ratio(pair, study.main_loads)) if pair else MISSING,
        f"{usable} of {len(design.loads)}",
        Cell("Changed", "warn") if changed else "No change seen",
    ]
