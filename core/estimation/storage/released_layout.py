"""How the adaptive estimator of release 0.1.0, with a model for each load, is stored."""

from ..adaptive.released.band import Band
from ..adaptive.released.estimator import LoadModel, PerLoad
from ..adaptive.released.primary import Primary
from ..adaptive.released.signals import Carriers
from .adaptive_layout import EVIDENCE, TERMS
from .schema import ARRAY, INTEGER, NUMBER, TEXT, by_name, record, several

_PRIMARY = record(Primary, terms=TERMS, columns=ARRAY, weights=ARRAY)

PER_LOAD = record(
    PerLoad,
    carriers=record(
        Carriers,
        input_rms=ARRAY,
        rate_rms=ARRAY,
        jacking=ARRAY,
        smoothing=NUMBER,
        settling=INTEGER,
        fade=INTEGER,
    ),
    evidence=EVIDENCE,
    loads=several(
        record(
            LoadModel,
            primary=_PRIMARY,
            linear=_PRIMARY,
            band=record(Band, radii=several(INTEGER), weights=ARRAY, floor=NUMBER),
        )
    ),
    settings=by_name(TEXT),
    held_out_fit=ARRAY,
)
