"""Which condition the windows of each condition are taken for."""

from collections.abc import Sequence

from dash.development.base_component import Component

from components.figures import graph, packed, plain, shortened
from core.palette import ACCENT_ON_DARK, NEUTRAL, translucent
from core.signals.arrays import Floats
from core.wording import percent

_FIGURES_UP_TO = 10


def confusion_map(name: str, conditions: Sequence[str], shares: Floats) -> Component:
    """shares: (conditions, conditions); each row adds up to 1."""
    size = len(conditions)
    cells = {
        "type": "heatmap",
        "z": packed(shares),
        "zmin": 0,
        "zmax": 1,
        "colorscale": [[0, translucent(NEUTRAL, 0.08)], [1, ACCENT_ON_DARK]],
        "showscale": size > _FIGURES_UP_TO,
        "colorbar": {"tickformat": ".0%", "thickness": 10, "outlinewidth": 0},
        "xgap": 2 if size <= _FIGURES_UP_TO else 1,
        "ygap": 2 if size <= _FIGURES_UP_TO else 1,
        "hovertext": [
            [
                plain(f"{percent(share)} of {own} taken for {other}")
                for other, share in zip(conditions, row, strict=True)
            ]
            for own, row in zip(conditions, shares.tolist(), strict=True)
        ],
        "hoverinfo": "text",
    }
    figures = [
        {
            "x": column,
            "y": row,
            "text": percent(share),
            "showarrow": False,
            "font": {"color": "#0b1f33" if share > 0.6 else NEUTRAL},
        }
        for row, of_row in enumerate(shares.tolist() if size <= _FIGURES_UP_TO else ())
        for column, share in enumerate(of_row)
        if share
    ]
    axis = {
        "tickvals": list(range(size)),
        "ticktext": [shortened(condition, 22) for condition in conditions],
        "tickfont": {"size": 12 if size <= _FIGURES_UP_TO else 10},
        "fixedrange": True,
        "ticks": "",
        "ticklabeloverflow": "allow",
        "showgrid": False,
        "showline": False,
        "zeroline": False,
    }
    layout = {
        "xaxis": {
            **axis,
            "title": {"text": "Taken for"},
            "tickangle": -30 if size <= _FIGURES_UP_TO else -90,
        },
        "yaxis": {**axis, "title": {"text": "Condition"}, "autorange": "reversed"},
        "annotations": figures,
        "margin": {"t": 4},
    }
    return graph(name, {"data": [cells], "layout": layout}, max(340, 13 * size + 150))
