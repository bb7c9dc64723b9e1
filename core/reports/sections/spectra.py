"""Power spectral densities: the inputs by condition, and measured against estimated loads."""

from collections.abc import Sequence
from contextlib import suppress

from ...charts.chart import Panel, grid
from ...charts.spectra import Curve, load_spectra, psd_panel, psd_range_panel
from ...errors import WheelforceError
from ...estimation.model import Model
from ...palette import condition_colours
from ...signals.run import Run
from ...signals.spectra import Spectrum, psd
from ...wording import count, listing
from ..document import Topic
from ..featured import Featured
from ..study import Study
from .common import in_groups

_MOST_LINES = 10
_SEGMENT = 512


def topics(study: Study, detailed: Sequence[Featured]) -> list[Topic]:
    return [*_inputs(study, detailed), *_loads(study, detailed)]


def _inputs(study: Study, detailed: Sequence[Featured]) -> list[Topic]:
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
        for featured in detailed:
            run, _ = model.lined_up(featured.review.entry.run(), study.brief.preparation)
            spectra[featured.review.label] = _input_spectra(run, model)
    lead += f" Welch's method, in segments of {_SEGMENT} samples."
    colours = condition_colours([*model.conditions, *spectra]) | dict(study.brief.colours)
    groups = in_groups(model.inputs, 8)
    found = []
    for place, group in enumerate(groups, 1):
        panels = [
            _input_panel(channel, {name: s[channel] for name, s in spectra.items()}, colours)
            for channel in group
        ]
        part = f" ({place} of {len(groups)})" if len(groups) > 1 else ""
        found.append(
            Topic(title + part, lead, grid(title, panels, 4 if len(group) > 6 else 3, 0.9))
        )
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
    curves = [Curve(name, colours[name], s.frequency, s.density) for name, s in spectra.items()]
    unit = next(iter(spectra.values())).unit
    if len(curves) > _MOST_LINES:
        return psd_range_panel(channel, unit, curves, f"Range of {count(len(curves), 'condition')}")
    return psd_panel(channel, unit, curves)


def _loads(study: Study, detailed: Sequence[Featured]) -> list[Topic]:
    first, targets = detailed[0], list(study.design.loads)
    if len(targets) == 1:
        runs = [(featured.title, featured.assessment(first.load)) for featured in detailed]
        groups = {f"Spectrum of {first.load}": runs}
    else:
        groups = {
            f"Spectra of {listing(group)} in {first.title}": [
                (t, first.assessment(t)) for t in group
            ]
            for group in in_groups(targets, 3)
        }
    lead = "The load's power by frequency."
    if any(load.measured for loads in groups.values() for _, load in loads):
        lead += " Where the coherence is near 1, the estimate follows the measured load."
    return [Topic(title, lead, load_spectra(title, loads)) for title, loads in groups.items()]
