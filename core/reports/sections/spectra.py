"""Power spectral densities: the inputs by condition, and measured against estimated loads."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ...errors import WheelforceError
from ...estimation.model import Model
from ...evaluation.durability.assessment import Assessment
from ...palette import ACCENT, NEUTRAL, condition_colours
from ...signals.arrays import Floats
from ...signals.run import Run
from ...signals.spectra import Spectrum, density_unit, psd
from ...wording import count, listing, with_unit
from ..charts import Area, Axis, Chart, Layer, Line, Panel, grid
from ..document import Topic
from ..study import Study
from .common import in_groups, measured_and_estimated

_MOST_LINES = 10
_MOST_DECADES = 9
_SEGMENT = 512


def topics(study: Study) -> list[Topic]:
    return [*_inputs(study), *_loads(study)]


def _inputs(study: Study) -> list[Topic]:
    model = study.model
    if spectra := _offline_spectra(study):
        title = "Inputs in the offline conditions"
        lead = "A good input stands well above its noise floor, where its curves level off."
        if len(spectra) < len(model.conditions):
            lead += (
                f" Runs of only {len(spectra)} of {len(model.conditions)} conditions were at hand."
            )
        if len(model.sources) > len(model.conditions):
            lead += " Each condition is shown by one of its runs."
    else:
        title = "Inputs of the runs shown"
        lead = "The offline runs were not at hand, so these are the report's own runs."
        for featured in study.featured:
            run, _ = model.lined_up(featured.review.entry.run(), study.brief.preparation)
            spectra[featured.review.label] = _input_spectra(run, model)
    lead += f" Welch's method, in segments of {_SEGMENT} samples."
    colours = condition_colours([*model.conditions, *spectra])
    groups = in_groups(model.inputs, 8)
    found = []
    for place, group in enumerate(groups, 1):
        panels = [
            _input_panel(channel, {name: s[channel] for name, s in spectra.items()}, colours)
            for channel in group
        ]
        part = f" ({place} of {len(groups)})" if len(groups) > 1 else ""
        found.append(Topic(title + part, lead, grid(panels, 4 if len(group) > 6 else 3, 0.9)))
    return found


def _offline_spectra(study: Study) -> dict[str, dict[str, Spectrum]]:
    """Condition → input → PSD. A run is known by its samples, so a changed file is passed over."""
    model = study.model
    found = {}
    for run in study.brief.offline():
        with suppress(WheelforceError):
            lined_up, inputs = model.lined_up(run)
            source = next((source for source in model.sources if source.matches(inputs)), None)
            if source and source.condition not in found:
                found[source.condition] = _input_spectra(lined_up, model)
        if len(found) == len(model.conditions):
            break
    return {condition: found[condition] for condition in model.conditions if condition in found}


def _input_spectra(lined_up: Run, model: Model) -> dict[str, Spectrum]:
    return {name: psd(lined_up[name], model.rate / _SEGMENT) for name in model.inputs}


def _input_panel(channel: str, spectra: dict[str, Spectrum], colours: dict[str, str]) -> Panel:
    curves = {name: _positive(s.frequency, s.density) for name, s in spectra.items()}
    layers: list[Layer] = [Line(*curve, colours[name], name) for name, curve in curves.items()]
    frequency = max((x for x, _ in curves.values()), key=len)
    if len(curves) > _MOST_LINES:
        table = np.array([np.interp(frequency, *curve) for curve in curves.values()])
        low, middle, high = np.quantile(np.nan_to_num(table), (0, 0.5, 1), axis=0)
        layers = [
            Area(frequency, low, high, NEUTRAL, f"Range of {count(len(curves), 'condition')}", 0.3),
            Line(frequency, middle, NEUTRAL, "Median"),
        ]
    unit = next(iter(spectra.values())).unit
    density = _density_axis(unit, [y for _, y in curves.values()])
    return Panel(_frequency_axis(frequency), density, tuple(layers), channel)


def _loads(study: Study) -> list[Topic]:
    first = study.featured[0]
    if len(study.model.targets) == 1:
        pairs = [(f.title, f.largest_load) for f in study.featured]
        return [_load_topic(f"Spectrum of {first.largest_load.target}", pairs)]
    return [
        _load_topic(
            f"Spectra of {listing(group)} in {first.title}",
            [(target, first.assessments[target]) for target in group],
        )
        for group in in_groups(study.model.targets, 3)
    ]


def _load_topic(title: str, loads: Sequence[tuple[str, Assessment]]) -> Topic:
    above, below = [], []
    for name, load in loads:
        spectra = load.spectra
        estimated = _positive(spectra.frequency, spectra.estimated)
        measured = None
        if spectra.measured is not None:
            measured = _positive(spectra.frequency, spectra.measured)
        lines = measured_and_estimated(measured, estimated)
        axis = _frequency_axis(estimated[0])
        density = _density_axis(density_unit(load.unit), [line.y for line in lines])
        above.append(Panel(axis, density, lines, name))
        coherence = Axis("Coherence", limits=(0, 1.03))
        if spectra.coherence is None:
            below.append(Panel(axis, coherence, (), "No measured load"))
        else:
            below.append(
                Panel(axis, coherence, (Line(estimated[0], spectra.coherence[1:], ACCENT),))
            )
    if not any(panel.layers for panel in below):
        return Topic(title, "The estimated load's power by frequency.", grid(above, 3))
    lead = (
        "Where the coherence is near 1, the estimate follows the measured load at that frequency."
    )
    return Topic(title, lead, Chart((*above, *below), (1.0,) * len(above), (0.95, 0.45), True))


def _positive(frequency: Floats, density: Floats) -> tuple[Floats, Floats]:
    """What logarithmic axes can show."""
    return frequency[1:], np.where(density > 0, density, np.nan)[1:]


def _frequency_axis(frequency: Floats) -> Axis:
    limits = (float(frequency[0]), float(frequency[-1])) if len(frequency) > 1 else (0.1, 1.0)
    return Axis("Frequency [Hz]", log=True, limits=limits)


def _density_axis(unit: str, curves: list[Floats]) -> Axis:
    values = np.concatenate(curves)
    values = values[np.isfinite(values)]
    top, bottom = (float(values.max()), float(values.min())) if len(values) else (1.0, 0.1)
    limits = (max(bottom, top / 10**_MOST_DECADES) / 2, top * 2)
    return Axis(with_unit("PSD", unit), log=True, limits=limits)
