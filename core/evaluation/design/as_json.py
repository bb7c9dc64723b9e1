"""The design loads under the keys that `wheelforce loads --json` promises."""

from .cycles import Spectrum
from .loads import DesignLoad, DesignLoads
from .peaks import PeakCase
from .planes import Envelope, Plane, Polar
from .shares import damage_shares
from .side_by_side import SideBySide

Json = dict[str, object]


def design_json(design: DesignLoads) -> Json:
    return {
        "peaks": [_peak(peak) for peak in design.peaks],
        "slope": design.slope,
        "cycles": design.cycles,
        "duration_s": design.duration,
        "distance_km": design.distance,
        "loads": {target: _load(load) for target, load in design.loads.items()},
        "planes": [_plane(plane) for plane in design.planes],
        "surfaces": [
            {
                "name": group.name,
                "distance_km": group.distance,
                "shares": group.shares,
                "damage_per_km": group.per_km,
            }
            for group in damage_shares(design)
        ],
        "runs": [
            {
                "name": run.name,
                "repeats": design.repeats[place],
                "duration_s": run.duration,
                "distance_km": run.distance,
                "damage": {target: load.damages[place] for target, load in design.loads.items()},
            }
            for place, run in enumerate(design.runs)
        ],
        "notes": design.notes,
    }


def side_by_side_json(pair: SideBySide) -> Json:
    return {
        "headline": pair.headline,
        "basis": pair.basis,
        "loads": {
            row.first.target: {
                "peak_ratio": row.peak_ratio,
                "equivalent_load_ratio": row.load_ratio,
                "damage_ratio": row.damage_ratio,
                "measured_damage_ratio": row.measured_ratio,
            }
            for row in pair.rows
        },
    }


def _peak(peak: PeakCase) -> Json:
    return {
        "load": peak.load,
        "kind": peak.kind,
        "run": peak.run,
        "time_s": peak.time,
        "values": peak.values,
        "low": peak.low,
        "high": peak.high,
        "measured": peak.measured,
        "status": peak.status,
        "expected_error": peak.expected_error,
        "static_multiple": peak.multiple,
    }


def _load(load: DesignLoad) -> Json:
    return {
        "unit": load.unit,
        "corner": load.corner or None,
        "static": load.static,
        "damage": load.estimated.damage,
        "equivalent_range": load.estimated.equivalent_range,
        "damage_per_km": load.per_km,
        "between_runs": load.between_runs,
        "damage_ratio": load.damage_ratio,
        "damage_by_status": load.by_status,
        "range_pairs": _spectrum(load.estimated),
        "measured_range_pairs": load.measured and _spectrum(load.measured),
    }


def _spectrum(spectrum: Spectrum) -> Json:
    return {"ranges": spectrum.ranges, "cycles": spectrum.counts}


def _plane(plane: Plane) -> Json:
    return {
        "x": plane.x,
        "y": plane.y,
        "unit": plane.unit,
        "envelope": _envelope(plane.envelope),
        "measured_envelope": plane.measured_envelope and _envelope(plane.measured_envelope),
        "directions": _polar(plane.polar),
        "measured_directions": plane.measured_polar and _polar(plane.measured_polar),
    }


def _envelope(envelope: Envelope) -> Json:
    return {"x": envelope.x, "y": envelope.y}


def _polar(polar: Polar) -> Json:
    return {"critical_deg": polar.critical, "angles_deg": polar.angles, "damage": polar.damage}
