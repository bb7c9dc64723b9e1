"""The limits, as they are drawn in a figure."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from core.evaluation.limits import Limits
from core.palette import GOOD, NEUTRAL, translucent


def dotted_line(x: float) -> dict[str, Any]:
    style = {"color": NEUTRAL, "width": 1, "dash": "dot"}
    return {"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1, "line": style}


def limit_bands(limits: Limits) -> list[dict[str, Any]]:
    """Shapes behind a logarithmic damage ratio axis."""
    shade = {"fillcolor": translucent(GOOD, 0.1), "line": {"width": 0}, "layer": "below"}
    across = {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, **shade}
    bands = (limits.acceptable, limits.good)
    return [{**across, "y0": max(low, 1e-9), "y1": high} for low, high in bands]


def ratio_axis(ratios: Sequence[float], limits: Limits) -> dict[str, Any]:
    """Wide enough for the limits and the ratios, and marked with plain figures."""
    logs = np.log10([ratio for ratio in (*ratios, *limits.acceptable, 1.0) if ratio > 0])
    margin = 0.08 * np.ptp(logs) + 0.03
    steps = (1, 2, 5) if np.ptp(logs) < 3 else (1,)
    ticks = [step * 10.0**power for power in range(-15, 16) for step in steps]
    marks = {"tickvals": ticks, "ticktext": [f"{tick:g}" for tick in ticks]}
    return {
        "title": {"text": "Damage ratio, estimated / measured"},
        "type": "log",
        "range": [logs.min() - margin, logs.max() + margin],
        **(marks if np.ptp(logs) < 10 else {}),
    }
