"""How the adaptive estimator of release 0.1.0, with a model for each load, is stored."""

from ..adaptive.band import Band
from ..adaptive.estimator import Adaptive, LoadModel
from ..adaptive.evidence import Evidence
from ..adaptive.primary import Primary
from ..adaptive.signals import Carriers
from ..adaptive.terms import Factor
from .schema import ARRAY, INTEGER, NUMBER, TEXT, by_name, choice, record, several

_FACTOR = record(
    Factor,
    input=INTEGER,
    carrier=choice("level", "rate"),
    shape=choice("above", "below", "saturated", "limited"),
    at=NUMBER,
)

_PRIMARY = record(Primary, terms=several(several(_FACTOR)), columns=ARRAY, weights=ARRAY)

PER_LOAD = record(
    Adaptive,
    carriers=record(
        Carriers,
        input_rms=ARRAY,
        rate_rms=ARRAY,
        jacking=ARRAY,
        smoothing=NUMBER,
        settling=INTEGER,
        fade=INTEGER,
    ),
    evidence=record(
        Evidence,
        whitening=ARRAY,
        log_gains=ARRAY,
        priors=ARRAY,
        low_pass=ARRAY,
        stride=INTEGER,
        temper=NUMBER,
        least=INTEGER,
        crossfade=INTEGER,
    ),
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
