"""The design loads as tables, for the page, the command and the workbook alike."""

from collections.abc import Sequence
from dataclasses import replace

from ...signals.corners import CORNER_NAMES
from ...tables import Column, Kind, Table, Value
from ...wording import count, duration_text, number
from ..scores import ratio
from .loads import DesignLoad, DesignLoads
from .planes import Plane
from .shares import BETWEEN_RUNS, Grouping, damage_shares, groupings
from .side_by_side import SideBySide

_LOAD, _UNIT = Column("Load"), Column("Unit", kind="unit")


def schedule_text(design: DesignLoads) -> str:
    """As in "20 runs, 4 min, 2.91 km"."""
    length = [duration_text(design.duration), number(design.distance, "km")]
    return ", ".join([count(len(design.driven), "run"), *length[: 1 + bool(design.distance)]])


def design_tables(design: DesignLoads) -> list[Table]:
    """Every table that has something to say."""
    tables = [
        summary_table(design),
        peak_table(design),
        direction_table(design, design.planes),
        envelope_table(design, design.planes),
        spectrum_table(design),
        *(share_table(design, by) for by in groupings(design)),
        per_km_table(design),
        schedule_table(design),
        Table("Notes", (Column("Note"),), tuple((note,) for note in design.notes)),
    ]
    return [table for table in tables if table.rows]


def summary_table(design: DesignLoads, targets: Sequence[str] = ()) -> Table:
    columns = (
        *(_LOAD, _UNIT),
        *_columns("load", "Static", "Maximum", "Minimum", "Equivalent range"),
        *_columns("damage", "Damage", "Damage per km"),
        *_columns("share", "From run to run", "In OK runs"),
        Column("Damage ratio", kind="ratio"),
    )
    rows = [
        (
            *(load.target, load.unit, load.static, load.highest.value, load.lowest.value),
            *(load.estimated.equivalent_range, load.estimated.damage, load.per_km),
            *(load.between_runs, load.by_status["ok"], load.damage_ratio),
        )
        for load in _loads(design, targets)
    ]
    note = (
        f"{schedule_text(design)}. {_damage_note(design)} The equivalent range does that damage in "
        f"{design.cycles:,.0f} cycles. The damage ratio is estimated over measured."
    )
    return _table("Design loads", columns, rows, note)


def damage_table(design: DesignLoads, targets: Sequence[str] = ()) -> Table:
    """The summary without the peaks."""
    return replace(summary_table(design, targets), title="Damage").without(
        "Static", "Maximum", "Minimum"
    )


def case_table(design: DesignLoads, targets: Sequence[str]) -> Table:
    """The peaks of one corner, narrow enough for a page: each stands among the other loads."""
    table, loads = peak_table(design, targets), _loads(design, targets)
    cells = [dict(zip((c.title for c in table.columns), row, strict=True)) for row in table.texts()]
    components = {load.component for load in loads}
    short = len(components - {""}) == len(loads)
    names = {load.target: load.component if short else load.target for load in loads}
    columns = (
        Column("Case"),
        *(Column(names[e.target], e.unit, "load") for e in loads),
        *(
            Column("× static", kind="ratio"),
            Column("90 % band", kind="load"),
            Column("Measured", kind="load"),
        ),
        *(Column("Verdict"), Column("Run"), Column("Time", "s", "time")),
    )
    peaks = [peak for load in loads for peak in (load.highest, load.lowest)]
    rows = [
        (
            f"{names[peak.load]} {peak.kind}",
            *(peak.values[load.target] for load in loads),
            peak.multiple,
            None if peak.low is None else f"{text['Band low']} to {text['Band high']}",
            None if peak.measured is None else text["Measured peak"],
            *(peak.word, peak.run, peak.time),
        )
        for peak, text in zip(peaks, cells, strict=True)
    ]
    return _table(table.title, columns, rows, table.note)


def peak_table(design: DesignLoads, targets: Sequence[str] = (), others: bool = True) -> Table:
    """others: with a column for each load at that instant."""
    loads = _loads(design, targets)
    beside = loads if others else []
    columns = (
        *(_LOAD, Column("Case"), _UNIT, Column("Peak", kind="load")),
        Column("× static wheel load", kind="ratio"),
        *_columns("load", "Band low", "Band high", "Measured peak"),
        *(
            Column("Verdict"),
            Column("Expected error", "%", "number"),
            Column("Run"),
            Column("Time", "s", "time"),
        ),
        *(Column(load.target, load.unit, "load" if load.unit else "number") for load in beside),
    )
    rows = [
        (
            *(peak.load, peak.kind, load.unit, peak.value, peak.multiple, peak.low, peak.high),
            *(peak.measured, peak.word, peak.expected_error, peak.run, peak.time),
            *(peak.values[other.target] for other in beside),
        )
        for load in loads
        for peak in (load.highest, load.lowest)
    ]
    note = "Each estimated load's maximum and minimum, with every load at that instant."
    return _table("Peak load cases", columns, rows, note)


def direction_table(design: DesignLoads, planes: Sequence[Plane]) -> Table:
    columns = (
        *(Column("From"), Column("Towards"), _UNIT),
        Column("Critical direction", "°", "number"),
        Column("Equivalent range", kind="load"),
        Column("Measured direction", "°", "number"),
        Column("Damage ratio", kind="ratio"),
    )
    rows = []
    for plane in planes:
        own, measured, paired = plane.polar, plane.measured_polar, plane.paired_polar
        checked: tuple[Value, Value] = (None, None)
        if measured and paired:
            worst = measured.damage.argmax()
            share = ratio(float(paired.damage[worst]), float(measured.damage[worst]))
            checked = (round(measured.critical) % 180, share)
        direction = round(own.critical) % 180
        rows.append((plane.x, plane.y, plane.unit, direction, own.equivalent_range, *checked))
    note = (
        f"Of most pseudo-damage at slope {design.slope:g}, from the first load towards the second. "
        "The ratio is estimated over measured, in the measured direction."
    )
    return _table("Critical directions", columns, rows, note)


def envelope_table(design: DesignLoads, planes: Sequence[Plane]) -> Table:
    columns = (
        *(Column("Load x"), Column("Load y"), Column("Source"), _UNIT),
        *_columns("load", "x", "y"),
        *(Column("Run"), Column("Time", "s", "time")),
    )
    rows = [
        (plane.x, plane.y, source, plane.unit, float(x), float(y), design.runs[i].name, float(time))
        for plane in planes
        for source, of in (("estimated", plane.envelope), ("measured", plane.measured_envelope))
        if of
        for x, y, i, time in zip(of.x, of.y, of.places, of.times, strict=True)
    ]
    return _table("Envelopes", columns, rows, "The corners of each outline, counter-clockwise.")


def spectrum_table(design: DesignLoads, targets: Sequence[str] = ()) -> Table:
    columns = (_LOAD, Column("Source"), _UNIT, Column("Range", kind="load"))
    rows = [
        (load.target, source, load.unit, float(size), float(cycles))
        for load in _loads(design, targets)
        for source, of in (
            ("estimated", load.estimated),
            ("measured", load.measured),
            ("estimated, measured runs", None if load.paired is load.estimated else load.paired),
        )
        if of
        for size, cycles in zip(of.ranges[::-1], of.counts[::-1], strict=True)
    ]
    note = "The schedule's cycles of at least each range, with those from one run to the next."
    return _table("Range pairs", (*columns, Column("Cycles", kind="time")), rows, note)


def share_table(design: DesignLoads, by: Grouping, targets: Sequence[str] = ()) -> Table:
    loads = _loads(design, targets)
    columns = (
        *(Column(by.capitalize()), Column("Time", "s", "number")),
        Column("Distance", "km", "number"),
        *_columns("share", *(load.target for load in loads)),
    )
    rows: list[tuple[Value, ...]] = [
        (group.name, group.duration, group.distance, *(group.shares[e.target] for e in loads))
        for group in damage_shares(design, by, targets)
    ]
    rows.append((BETWEEN_RUNS, None, None, *(load.between_runs for load in loads)))
    note = f"The share of each load's pseudo-damage at slope {design.slope:g}, with the repeats."
    return _table(f"Damage by {by}", columns, rows, note)


def per_km_table(
    design: DesignLoads, by: Grouping = "surface", targets: Sequence[str] = ()
) -> Table:
    loads = _loads(design, targets)
    columns = (
        *(Column(by.capitalize()), Column("Distance", "km", "number")),
        *(Column(load.target, f"{_powered(design, load)}/km", "damage") for load in loads),
    )
    rows = [
        (group.name, group.distance, *(group.per_km[load.target] for load in loads))
        for group in damage_shares(design, by, targets)
        if group.distance
    ]
    return _table("Damage per km", columns, rows, _damage_note(design))


def schedule_table(design: DesignLoads) -> Table:
    columns = (
        *_columns("text", "Run", "Condition", "Category", "State"),
        Column("Repeats", kind="number"),
        *(Column("Length", "s", "number"), Column("Distance", "km", "number")),
        *_columns("text", "Speed channel", "Transducer", "Fitted on"),
    )
    rows = [
        (
            *(run.name, run.condition, run.category, run.state, times, run.duration, run.distance),
            run.speed,
            "yes" if any(load.measured for load in run.loads.values()) else "no",
            "yes" if run.fitted_on else "no",
        )
        for run, times in zip(design.runs, design.repeats, strict=True)
    ]
    note = "It is driven in laps, each through every run that has repeats left."
    return _table("Test schedule", columns, rows, note)


def side_by_side_table(pair: SideBySide, targets: Sequence[str] = ()) -> Table:
    names = pair.first.name, pair.second.name
    columns = (
        *(_LOAD, _UNIT),
        *_columns("load", *(f"{name} {kind}" for kind in ("max", "min") for name in names)),
        *_columns(
            "ratio", "Peak ratio", "Equivalent load ratio", "Damage ratio", "Measured damage ratio"
        ),
        *_columns("share", *(f"{name} in OK runs" for name in names)),
    )
    rows = [
        (
            *(row.first.target, row.first.unit),
            *(row.first.highest.value, row.second.highest.value * row.size),
            *(row.first.lowest.value, row.second.lowest.value * row.size),
            *(row.peak_ratio, row.load_ratio, row.damage_ratio, row.measured_ratio),
            *(row.first.by_status["ok"], row.second.by_status["ok"]),
        )
        for row in pair.rows
        if not targets or row.first.target in targets
    ]
    note = (
        f"The ratios are {names[1]} over {names[0]}, {pair.basis}, at slope {pair.first.slope:g}."
    )
    return _table("Side by side", columns, rows, note)


def corner_name(corner: str) -> str:
    return CORNER_NAMES.get(corner, "Other loads")


def _loads(design: DesignLoads, targets: Sequence[str]) -> list[DesignLoad]:
    return [design.loads[target] for target in targets or design.loads]


def _columns(kind: Kind, *titles: str) -> list[Column]:
    return [Column(title, kind=kind) for title in titles]


def _powered(design: DesignLoads, load: DesignLoad) -> str:
    unit = load.unit if load.unit.isalpha() else f"({load.unit})"
    return f"{unit}^{design.slope:g}" if load.unit else "1"


def _damage_note(design: DesignLoads) -> str:
    return f"Damage is Σ count · range^{design.slope:g}, with the range in the load's unit."


def _table(
    title: str, columns: Sequence[Column], rows: Sequence[tuple[Value, ...]], note: str
) -> Table:
    return Table(title, tuple(columns), tuple(rows), note).without_empty_columns()
