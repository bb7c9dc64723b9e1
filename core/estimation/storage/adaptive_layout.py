"""How the adaptive estimator is stored."""

from ..adaptive.band import Band
from ..adaptive.basis import Lags
from ..adaptive.ends import Ends
from ..adaptive.estimator import Adaptive
from ..adaptive.evidence import Evidence
from ..adaptive.regressors import Regressors
from ..adaptive.signals import Carriers
from ..adaptive.terms import Factor
from ..levels.zeros import Levels
from ..offline.calibration import Calibration
from .schema import ARRAY, INTEGER, NUMBER, TEXT, added, by_name, choice, optional, record, several

_CALIBRATION = record(Calibration, rms_share=ARRAY, level_width=ARRAY, level_error=ARRAY)

TERMS = several(
    several(
        record(
            Factor,
            input=INTEGER,
            carrier=choice("level", "rate", "stroke", "slow"),
            shape=choice("above", "below", "size", "saturated", "limited"),
            at=NUMBER,
        )
    )
)

EVIDENCE = record(
    Evidence,
    whitening=ARRAY,
    log_gains=ARRAY,
    priors=ARRAY,
    low_pass=ARRAY,
    stride=INTEGER,
    temper=NUMBER,
    least=INTEGER,
    crossfade=INTEGER,
    step=INTEGER,
)

_REGRESSORS = record(
    Regressors,
    carriers=record(
        Carriers,
        input_rms=ARRAY,
        rate_rms=ARRAY,
        smoothing=NUMBER,
        stroke_width=INTEGER,
        slow_width=INTEGER,
        ends=record(Ends, forward=ARRAY, backward=ARRAY),
    ),
    lags=record(Lags, linear=ARRAY, fine=ARRAY, term=ARRAY),
    fine=several(INTEGER),
    terms=TERMS,
)

_LEVELS = record(
    Levels,
    rate=NUMBER,
    rest=ARRAY,
    static=ARRAY,
    means=ARRAY,
    has_level=ARRAY,
    zeroed=ARRAY,
    rms=ARRAY,
    metres=ARRAY,
    moves=ARRAY,
    slack=ARRAY,
    jacking=ARRAY,
    calm=ARRAY,
)

SHARED = record(
    Adaptive,
    regressors=_REGRESSORS,
    weights=ARRAY,
    linear=ARRAY,
    evidence=EVIDENCE,
    band=record(
        Band,
        widths=several(INTEGER),
        weights=ARRAY,
        floor=ARRAY,
        calibration=added(optional(_CALIBRATION)),
    ),
    levels=_LEVELS,
    settings=by_name(TEXT),
    held_out_fit=ARRAY,
)
