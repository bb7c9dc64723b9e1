"""The layout of a model file, and the steps from its earlier versions."""

from typing import Any

from ..adaptive.estimator import Adaptive
from ..adaptive.released.estimator import PerLoad
from ..paper.diagnostics import AuxiliaryRank, Diagnostics
from ..paper.family import PaperFamily
from .adaptation_layout import ADAPTATION, WITNESSES
from .adaptive_layout import SHARED
from .container import Format
from .offline_layout import DIGEST, FINDING, PLAN, SOURCE
from .released_layout import PER_LOAD
from .schema import ARRAY, NUMBER, TEXT, added, by_name, one_of, optional, record, renamed, several

_PAPER = record(
    PaperFamily,
    primary=ARRAY,
    average=ARRAY,
    auxiliary_taps=ARRAY,
    sigma=ARRAY,
    pooled_sigma=NUMBER,
    priors=ARRAY,
)

_RANK = record(
    AuxiliaryRank,
    channel=TEXT,
    snr_db=NUMBER,
    worst_condition=TEXT,
    accuracy=NUMBER,
    margin=NUMBER,
    confusion=ARRAY,
)

_DIAGNOSTICS = record(Diagnostics, ranking=several(_RANK), held_out_fit=optional(ARRAY))

# It reads as the arguments of `Model`, which writes itself through this layout.
_MODEL = record(
    dict,
    plan=PLAN,
    conditions=several(TEXT),
    static=by_name(NUMBER),
    sources=several(SOURCE),
    findings=several(FINDING),
    offline=several(DIGEST),
    paper_auxiliary=TEXT,
    paper=renamed(optional(_PAPER), "known_paper"),
    adaptive=optional(one_of({"per load": (PerLoad, PER_LOAD), "shared": (Adaptive, SHARED)})),
    diagnostics=renamed(optional(_DIAGNOSTICS), "known_diagnostics"),
    witnesses=added(optional(WITNESSES)),
    adaptation=added(optional(ADAPTATION)),
)


def _to_version_2(content: dict[str, Any]) -> None:
    content["diagnostics"] = content.pop("known_diagnostics", None)
    if isinstance(content.get("adaptive"), dict):
        content["adaptive"]["kind"] = "per load"
        if isinstance(evidence := content["adaptive"].get("evidence"), dict):
            evidence["step"] = 1 if evidence.get("stride") in (1, 2) else 2


MODEL_FILE = Format("model", _MODEL, [_to_version_2])
