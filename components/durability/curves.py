"""The curves of one load of one run, measured against estimated."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from components.durability.limits import dotted_line, limit_bands, ratio_axis
from components.figures import Figure, axis_title, line, packed
from core.evaluation.durability.assessment import Assessment
from core.evaluation.durability.counts import Counts
from core.evaluation.durability.events import nearby_peaks
from core.evaluation.limits import Limits
from core.palette import ACCENT, NEUTRAL
from core.signals.arrays import Floats
from core.wording import ratio_text

_WIDTHS = {"Measured": 3.5, "Estimated": 1.6}
"""A good estimate lies on the measured curve, which must still show."""
_MATRIX_SCALE = [[0, "#8fc3ea"], [0.35, "#3b83c4"], [0.7, "#7057c9"], [1, "#e0446b"]]


def sides(result: Assessment) -> Iterator[tuple[str, str, Counts]]:
    """Name, colour and counts; measured first, so that it is drawn behind."""
    if result.measured:
        yield "Measured", NEUTRAL, result.measured
    yield "Estimated", ACCENT, result.estimated


def time_text(seconds: float) -> str:
    return f"{seconds:.2f} s"


def range_pair_figure(result: Assessment) -> Figure:
    return _counted(
        result, "range_pairs", result.axes.ranges, "Cycles of this range or more", "range"
    )


def level_crossing_figure(result: Assessment) -> Figure:
    return _counted(result, "crossings", result.axes.levels, "Upward crossings", "about its mean")


def _counted(result: Assessment, field: str, loads: Floats, x_title: str, what: str) -> Figure:
    traces, most = [], 1.0
    for name, colour, counts in sides(result):
        counted = getattr(counts, field)
        most = max(most, counted.max())
        met = counted > 0
        hover = "%{y:.3g}: %{x:,.1~f}"
        style = {"width": _WIDTHS[name], "shape": "hv" if field == "range_pairs" else "linear"}
        traces.append(line(counted[met], loads[met], name, colour, line=style, hovertemplate=hover))
    layout = {
        "showlegend": True,
        "xaxis": {
            "title": {"text": x_title},
            "type": "log",
            "dtick": 1,
            "exponentformat": "SI",
            "range": [-0.45, np.log10(most) + 0.1],
        },
        "yaxis": {"title": {"text": axis_title(f"{result.target} {what}", result.unit)}},
    }
    return {"data": traces, "layout": layout}


def matrix_figure(result: Assessment) -> Figure:
    """The matrices side by side, on one logarithmic colour scale."""
    shown = list(sides(result))
    decades = int(np.ceil(np.log10(max(max(c.matrix.max() for *_, c in shown), 2))))
    used = np.flatnonzero(np.any([counts.matrix for *_, counts in shown], axis=(0, 1)))
    means = result.axes.mean_edges[[used[0], used[-1] + 1] if len(used) else [0, -1]].tolist()
    layout: dict[str, Any] = {
        "yaxis": {"title": {"text": axis_title(f"{result.target} range", result.unit)}},
        "annotations": [],
        "coloraxis": {
            "colorscale": _MATRIX_SCALE,
            "cmin": np.log10(0.5),
            "cmax": decades,
            "colorbar": {
                "title": {"text": "Cycles", "side": "right"},
                "thickness": 10,
                "outlinewidth": 0,
                "tickvals": list(range(decades + 1)),
                "ticktext": [f"{10**power:,}" for power in range(decades + 1)],
            },
        },
    }
    traces = []
    for place, (name, _, counts) in enumerate(shown):
        suffix, width = str(place + 1) if place else "", 1 / len(shown)
        cycles = np.where(counts.matrix > 0, counts.matrix, np.nan)
        traces.append(
            {
                "type": "heatmap",
                "name": name,
                "x": packed(result.axes.mean_edges),
                "y": packed(result.axes.range_edges),
                "z": packed(np.log10(cycles)),
                "customdata": packed(cycles),
                "hovertemplate": "Range %{y:.3g}, mean %{x:.3g}: %{customdata:,} cycles",
                "hoverongaps": False,
                "coloraxis": "coloraxis",
                "xaxis": f"x{suffix}",
            }
        )
        layout[f"xaxis{suffix}"] = {
            "title": {"text": axis_title("Cycle mean", result.unit)},
            "range": means,
            "domain": [place * width, (place + 0.97) * width],
            **({"matches": "x"} if place else {}),
        }
        above = {"xref": "paper", "yref": "paper", "y": 1, "yanchor": "bottom", "showarrow": False}
        layout["annotations"].append({"text": name, "x": place * width, "xanchor": "left", **above})
    return {"data": traces, "layout": layout}


def spectra_figure(result: Assessment) -> Figure:
    """The PSDs, and below them the coherence."""
    spectra = result.spectra
    frequency = spectra.frequency[1:]
    densities = (("Measured", NEUTRAL, spectra.measured), ("Estimated", ACCENT, spectra.estimated))
    traces = [
        line(frequency, density[1:], name, colour, hovertemplate="%{y:.3g}")
        for name, colour, density in densities
        if density is not None
    ]
    layout: dict[str, Any] = {
        "showlegend": True,
        "hovermode": "x unified",
        "xaxis": {"title": {"text": "Frequency [Hz]"}, "hoverformat": ".3g"},
        "yaxis": {
            "title": {"text": axis_title("PSD", spectra.unit)},
            "type": "log",
            "minorloglabels": "none",
        },
    }
    if spectra.coherence is not None:
        below = {"yaxis": "y2", "showlegend": False, "hovertemplate": "%{y:.2f}"}
        traces.append(line(frequency, spectra.coherence[1:], "Coherence", ACCENT, **below))
        layout["xaxis"]["anchor"] = "y2"
        layout["yaxis"]["domain"] = [0.34, 1]
        layout["yaxis2"] = {"title": {"text": "Coherence"}, "domain": [0, 0.27], "range": [0, 1.03]}
    return {"data": traces, "layout": layout}


def band_figure(result: Assessment, limits: Limits) -> Figure:
    """The damage ratio of each band, and below it which bands matter."""
    labels = [band.label for band in result.bands]
    damages = {
        "Measured": [band.measured or 0.0 for band in result.bands],
        "Estimated": [band.estimated for band in result.bands],
    }
    total = sum(damages["Measured" if result.measured else "Estimated"]) or 1.0
    traces: list[dict[str, Any]] = [
        {
            "type": "bar",
            "name": name,
            "x": labels,
            "y": [100 * damage / total for damage in damages[name]],
            "marker": {"color": colour},
            "hovertemplate": "%{x} Hz: %{y:.1f} %",
        }
        for name, colour, _ in sides(result)
    ]
    layout: dict[str, Any] = {
        "showlegend": True,
        "xaxis": {"title": {"text": "Frequency band [Hz]"}, "type": "category"},
        "yaxis": {"title": {"text": "Damage [%]"}},
    }
    if result.measured:
        ratios = [band.ratio for band in result.bands]
        traces.append(
            {
                "type": "scatter",
                "mode": "lines+markers",
                "x": labels,
                "y": ratios,
                "line": {"color": ACCENT, "width": 2},
                "hovertext": [ratio_text(ratio) for ratio in ratios],
                "hovertemplate": "%{x} Hz: %{hovertext}<extra></extra>",
                "showlegend": False,
                "yaxis": "y2",
            }
        )
        # Bands that hold only noise can be off by many decades.
        axis = ratio_axis([min(max(r, 0.01), 100) for r in ratios if r is not None], limits)
        layout["yaxis"]["domain"] = [0, 0.27]
        layout["yaxis2"] = {**axis, "title": {"text": "Damage ratio"}, "domain": [0.34, 1]}
        layout["shapes"] = [{**shape, "yref": "y2"} for shape in limit_bands(limits)]
    return {"data": traces, "layout": layout}


def accumulation_figure(result: Assessment, at: float, link: Callable[[float], str]) -> Figure:
    """at: the time to mark. link: the address of the event at a time."""
    shown, times = list(sides(result)), result.axes.times
    total = shown[0][2].accumulated[-1] or 1.0
    shares = [100 * counts.accumulated / total for *_, counts in shown]
    traces = [
        line(times, share, name, colour, line={"width": _WIDTHS[name]}, hoverinfo="skip")
        for (name, colour, _), share in zip(shown, shares, strict=True)
    ]
    peaks = nearby_peaks(*(counts for *_, counts in shown)).tolist()
    links = {time: link(time) for time in set(peaks)}
    handle = {
        "line": {"width": 0},
        "showlegend": False,
        "customdata": [links[time] for time in peaks],
        "hovertext": [f"Show the event at {time_text(time)}" for time in peaks],
        "hoverinfo": "text",
    }
    layout = {
        "showlegend": True,
        "hovermode": "x",
        "xaxis": {"title": {"text": "Time [s]"}, "range": [0, times[-1]]},
        "yaxis": {
            "title": {"text": f"Damage [% of {shown[0][0].lower()}]"},
            "rangemode": "tozero",
        },
        "shapes": [dotted_line(at)],
    }
    return {"data": [*traces, line(times, shares[-1], "", ACCENT, **handle)], "layout": layout}


def event_figure(
    result: Assessment, at: float, histories: Sequence[tuple[Floats, Floats]]
) -> Figure:
    """histories: (time, load) for each of `sides(result)`."""
    traces = [
        line(time, values - counts.mean, name, colour, line={"width": 0.8 * _WIDTHS[name]})
        for (name, colour, counts), (time, values) in zip(sides(result), histories, strict=True)
    ]
    layout = {
        "showlegend": True,
        "hovermode": "x unified",
        "xaxis": {"title": {"text": "Time [s]"}, "hoverformat": ".3f"},
        "yaxis": {
            "title": {"text": axis_title(f"{result.target} about its mean", result.unit)},
            "hoverformat": ".3r",
        },
        "shapes": [dotted_line(at)],
    }
    return {"data": traces, "layout": layout}
