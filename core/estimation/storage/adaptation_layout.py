"""The layout of the witnesses and of an adaptation in a model file."""

from ..adaptation.adapted import Adaptation, Correction, Translation
from ..adaptation.lineage import BeforeAndAfter, Figures, Lineage
from ..adaptation.noticing.sensors import Sensors
from ..adaptation.noticing.terms import Terms
from ..adaptation.noticing.witnesses import Witnesses
from .offline_layout import SOURCE
from .schema import ARRAY, INTEGER, NUMBER, TEXT, added, by_name, optional, record, several

_INDICES = several(INTEGER)

_TERMS = record(Terms, rate=NUMBER, travels=_INDICES, strokes=ARRAY, speeds=ARRAY)

_SENSORS = record(
    Sensors,
    travels=_INDICES,
    hubs=_INDICES,
    above=_INDICES,
    forces=_INDICES,
    in_g=ARRAY,
    bodies=_INDICES,
    upwards=ARRAY,
    lifted=ARRAY,
    level=_INDICES,
    swayed=ARRAY,
    axes=ARRAY,
)

WITNESSES = record(
    Witnesses,
    sensors=_SENSORS,
    terms=_TERMS,
    rest=ARRAY,
    usual=ARRAY,
    body=ARRAY,
    body_sway=ARRAY,
    loads=ARRAY,
    inertia=ARRAY,
    kinematics=ARRAY,
    burden=ARRAY,
    burden_sway=ARRAY,
    misfit=added(NUMBER, float),
    gains=several(NUMBER, 2),
    sags=several(NUMBER, 2),
)

_FIGURES = record(Figures, mean=NUMBER, rms=NUMBER, fit=optional(NUMBER))

_LINEAGE = record(
    Lineage,
    parent=TEXT,
    fingerprint=TEXT,
    runs=several(TEXT),
    changes=several(TEXT),
    caveats=several(TEXT),
    static=by_name(NUMBER),
    loads=by_name(
        record(BeforeAndAfter, before=_FIGURES, after=_FIGURES, measured=optional(_FIGURES))
    ),
)

ADAPTATION = record(
    Adaptation,
    translation=record(Translation, mixing=ARRAY, shift=ARRAY),
    correction=record(Correction, of_loads=ARRAY, of_inputs=ARRAY, of_terms=ARRAY, constant=ARRAY),
    terms=optional(_TERMS),
    widening=ARRAY,
    level_doubt=ARRAY,
    lineage=_LINEAGE,
    sources=several(SOURCE),
)
