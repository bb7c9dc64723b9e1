"""Loads named briefly, so that a sentence about a whole vehicle stays a sentence."""

from collections.abc import Sequence
from typing import Literal

from ...signals.corners import COMPONENTS
from ...wording import count, listing, number, ratio_text, shortened, typeset
from ..study import Study

_AXLES = {("FL", "FR"): "front", ("RL", "RR"): "rear"}
_LONGEST = 44


def named(study: Study, targets: Sequence[str]) -> str:
    """As in "Fz and Mx", "Fz, front Fx and Fy RL", or "14 loads" where that would be long."""
    if not targets:
        return ""
    if not study.layout.several_corners:
        components = {target: load.component for target, load in study.design.loads.items()}
        distinct = len(set(components.values()) - {""}) == len(components) > 1
        names = [components[target] if distinct else shortened(target) for target in targets]
    else:
        names = []
        for component, loads in by_component(study).items():
            own = [target for target in loads if target in targets]
            corners = tuple(study.layout[target].corner for target in own)
            if component in COMPONENTS and len(loads) > 1 and own == loads:
                names.append(component)
            elif corners in _AXLES:
                names.append(f"{_AXLES[corners[0], corners[1]]} {component}")
            else:
                names += map(shortened, own)
    text = listing(names, len(names))
    return text if len(text) <= _LONGEST or len(targets) == 1 else count(len(targets), "load")


def by_component(study: Study) -> dict[str, list[str]]:
    """Component → its loads at every corner. Any other load stands alone, under its own name."""
    groups: dict[str, list[str]] = {component: [] for component in COMPONENTS}
    for targets in study.design.corners.values():
        for target in targets:
            position = study.layout[target]
            key = position.component if position.corner and position.component else target
            groups.setdefault(key, []).append(target)
    return {key: targets for key, targets in groups.items() if targets}


def amount(value: float | None, unit: str = "") -> str:
    """With a true minus sign, and never parted from its unit."""
    return "\xa0".join(filter(None, [typeset(number(value)), unit]))


def times(ratio: float | None) -> str:
    """As in "0.85 times" and "under a tenth of"."""
    if ratio is not None and not 0.1 <= ratio <= 10:
        return "under a tenth of" if ratio < 1 else "over ten times"
    return f"{ratio_text(ratio)} times"


def caution(study: Study, targets: Sequence[str], use: Literal["peaks", "fatigue"]) -> str:
    """A sentence to end a lead with, for a reader who has skipped the first page."""
    poor = [t for t in dict.fromkeys(targets) if getattr(study.uses[t], use).answer == "no"]
    what = {"peaks": "peaks", "fatigue": "damage"}[use]
    return f" Do not design to the estimated {what} of {named(study, poor)}." if poor else ""


def quoted(name: str) -> str:
    return f"“{shortened(name, 40)}”"


def capitalised(text: str, study: Study) -> str:
    """As the start of a sentence. A channel's name stays as typed."""
    return text if text.startswith(tuple(study.design.loads)) else text[:1].upper() + text[1:]
