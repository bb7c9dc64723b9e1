"""The columns of a chart's CSV. Most point to a trace, so that no number is sent twice.

`assets/figures.js` writes them out. A column has a `title`, and either `values` or a `trace` and
a `key`. Each layer gives one group of columns, of which the first is what the others depend on.
"""

from collections.abc import Sequence

import numpy as np

from ..chart import Axis, Panel
from ..layers import Area, Bars, Cells, Data, Line, Numbers, Points
from .encoding import Json, packed


def columns_of(layer: Data, panel: Panel, trace: int) -> list[Json]:
    """No group for what only carries labels and links or joins points, else one."""
    if isinstance(layer, Cells):
        return [_matrix(layer, panel, trace)]
    if isinstance(layer, Points) and not layer.size:
        return []
    if isinstance(layer, Line) and any(
        isinstance(other, Points) and other.y is layer.y for other in panel.layers
    ):
        return []
    name = (layer.about or layer.name) if isinstance(layer, Line) else layer.name

    def titled(what: str) -> str:
        return ": ".join(dict.fromkeys(filter(None, (panel.title, name, what))))

    columns: list[Json]
    if isinstance(layer, Bars):
        across, along = (panel.y, panel.x) if layer.horizontal else (panel.x, panel.y)
        columns = [{"title": across.title, "values": _places(layer.at, across)}]
        if layer.base is None:
            columns.append({"title": titled(along.title), "values": packed(layer.lengths)})
        else:
            ends = {"from": layer.base, "to": np.add(layer.base, layer.lengths)}
            columns += [
                {"title": titled(f"{along.title} {end}"), "values": packed(values)}
                for end, values in ends.items()
            ]
    elif isinstance(layer, Area):
        edges: dict[str, Numbers] = {" low": layer.low, " high": layer.high}
        if layer.share:
            edges = {"": np.subtract(layer.high, layer.low)}
        columns = [{"title": panel.x.title, "values": packed(layer.x)}]
        columns += [
            {"title": titled(panel.y.title + edge), "values": packed(values, "f4")}
            for edge, values in edges.items()
        ]
    else:
        x, y = ("theta", "r") if panel.shape == "polar" else ("x", "y")
        columns = [
            {"title": panel.x.title, **_source(layer.x, panel.x, trace, x, panel)},
            {"title": titled(panel.y.title), **_source(layer.y, panel.y, trace, y, panel)},
        ]
    if isinstance(layer, Points) and layer.values is not None and layer.scale:
        columns.append({"title": titled(layer.scale.title), "values": packed(layer.values)})
    if isinstance(layer, Points | Bars) and layer.labels:
        columns.append({"title": titled("Label"), "values": list(layer.labels)})
    return [{"columns": columns}]


def _source(values: Numbers, axis: Axis, trace: int, key: str, panel: Panel) -> Json:
    if axis.names and panel.shape != "polar":
        return {"values": _places(values, axis)}
    return {"trace": trace, "key": key}


def _places(values: Numbers, axis: Axis) -> Sequence[str] | Sequence[float]:
    """On an axis of names, the name that is nearest to each."""
    if not axis.names:
        return [float(value) for value in values]
    nearest = np.abs(np.subtract.outer(np.asarray(values, float), axis.ticks)).argmin(axis=1)
    return [axis.names[place] for place in nearest]


def _matrix(cells: Cells, panel: Panel, trace: int) -> Json:
    """A row for each cell: its middle on both axes, and its value."""
    x, y = (np.convolve(edges, [0.5, 0.5], "valid") for edges in (cells.x, cells.y))
    return {
        "matrix": {"trace": trace, "key": "customdata" if cells.scale.log else "z"},
        "title": ": ".join(filter(None, (panel.title, cells.scale.title))),
        "columns": [
            {"title": panel.x.title, "values": _places(x, panel.x)},
            {"title": panel.y.title, "values": _places(y, panel.y)},
        ],
    }
