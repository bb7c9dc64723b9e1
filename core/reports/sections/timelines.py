"""Measured against estimated over time, with the posterior, and the FIT of every run."""

from collections.abc import Sequence

import numpy as np

from ...estimation.estimate import Estimate
from ...evaluation.limits import error_text
from ...palette import ACCENT, BAD, CAUTION, condition_colours
from ...signals.arrays import Floats
from ...signals.run import Channel
from ...signals.statistics import summarise_values
from ...signals.zoom import envelope
from ...wording import count, fit_text, listing, ratio_text, with_unit
from ..charts import Area, Axis, Chart, Layer, Panel, Zone
from ..document import RULE, Cell, Table, Topic, table
from ..study import Featured, Review, Study
from .common import fitted_on_note, in_groups, measured_and_estimated, status_cell

_POINTS = 6000
_CLOSE_UP_SAMPLES = 400
_MOST_STEPS = 400
_MOST_CONDITIONS = 7
_EXTREMES = 5
_LONGEST_AXIS_NAME = 12
_STRETCHES = {
    "unfamiliar": (CAUTION, "Unlike any offline condition"),
    "out of range": (BAD, "Beyond the fitted range"),
}


def topics(study: Study) -> list[Topic]:
    found = [
        _timeline(featured, group)
        for featured in study.featured
        for group in in_groups(study.model.targets, 3)
    ]
    lead = "FIT is 100 for a perfect match, and 0 for an error as large as the load itself."
    if len(study.judged) > 2 * _EXTREMES:
        extremes = [*study.judged[:_EXTREMES], *study.judged[-_EXTREMES:]]
        runs = count(len(study.judged), "unseen run")
        title = f"The {_EXTREMES} worst and {_EXTREMES} best of {runs}"
        found.insert(0, Topic(title, lead, _fits(extremes, study)))
    scored = [review for review in study.reviews if review.fit is not None]
    if len(study.model.targets) > 1 and len(scored) > 1:
        found.append(Topic("FIT of every run", lead + fitted_on_note(study), _fits(scored, study)))
    return found


def _fits(reviews: Sequence[Review], study: Study) -> Table:
    targets = study.model.targets
    rows: list[list[str | Cell]] = []
    for review in reviews:
        figures = [fit_text(review.fit_of(target)) for target in targets]
        if len(targets) > 1:
            figures.append(fit_text(review.fit))
        elif score := review.durability.loads[targets[0]].score:
            figures += [ratio_text(score.damage_ratio), error_text(score.peak_error, signed=True)]
        rows.append([review.label, status_cell(review), *figures])
    titles = [*targets, "Mean"] if len(targets) > 1 else ["FIT", "Damage ratio", "Peak error"]
    return table(["Run", "Self-check", *titles], rows, range(2, 2 + len(titles)))


def _timeline(featured: Featured, targets: Sequence[str]) -> Topic:
    estimate = featured.estimate
    duration = estimate.samples / estimate.rate
    events = featured.largest_load.events
    reach = min(_CLOSE_UP_SAMPLES / estimate.rate, duration / 4) / 2
    middle = min(max(events[0].time if events else 0.0, reach), duration - reach)
    whole, close = (0.0, duration), (middle - reach, middle + reach)
    panels = [_load(estimate, target, span) for target in targets for span in (whole, close)]
    heights = [1.0 if len(targets) == 1 else 0.55] * len(targets)
    if len(estimate.conditions) > 1:
        panels += [_posterior(estimate, whole), _posterior(estimate, close)]
        heights.append(0.35)

    scores = [
        (f"{target}: " if len(targets) > 1 else "")
        + f"FIT {fit_text(score.fit)}, damage ratio {ratio_text(score.damage_ratio)}."
        for target in targets
        if (score := featured.assessments[target].score)
    ]
    lead = [
        *(scores or ["This run has no measured load."]),
        f"The self-check says “{estimate.status}”.",
        "On the right is the most damaging moment"
        + (f" for {featured.largest_load.target}." if len(estimate.values) > 1 else "."),
    ]
    if any(_offset_shows(estimate, featured, target) for target in targets):
        lead.append("Curves that lie apart differ in static load, which is set and not scored.")
    if len(estimate.conditions) > 1:
        lead.append("Below, the probability of each offline condition.")
    chart = Chart(tuple(panels), (2.3, 1.0), tuple(heights), stacked=True)
    return Topic(f"{listing(targets)} in {featured.title}", " ".join(lead), chart)


def _offset_shows(estimate: Estimate, featured: Featured, target: str) -> bool:
    score = featured.assessments[target].score
    if score is None:
        return False
    mean = summarise_values(estimate.measured[target]).mean
    return mean is not None and abs(mean - estimate.static[target]) > 0.5 * score.measured.rms


def _load(estimate: Estimate, target: str, span: tuple[float, float]) -> Panel:
    unit, rate = estimate.units[target], estimate.rate
    is_whole = span[1] - span[0] >= estimate.samples / rate

    # Samples without a full history ring, and are not scored.
    start = max(span[0], estimate.order / rate)

    def curve(values: Floats) -> tuple[Floats, Floats]:
        return envelope(Channel(target, unit, rate, values), start, span[1], _POINTS)

    layers: list[Layer] = list(_zones(estimate, span))
    if target in estimate.low and not is_whole:
        (time, low), (_, high) = curve(estimate.low[target]), curve(estimate.high[target])
        layers.append(Area(time, low, high, ACCENT, "90 % band", 0.2))
    measured = curve(estimate.measured[target]) if target in estimate.measured else None
    layers += measured_and_estimated(measured, curve(estimate.values[target]), thin=is_whole)
    title = target if len(target) > _LONGEST_AXIS_NAME else ""
    load = Axis(with_unit("Load" if title else target, unit))
    return Panel(Axis("Time [s]", limits=span), load, tuple(layers), title if is_whole else "")


def _zones(estimate: Estimate, span: tuple[float, float]) -> list[Zone]:
    """The doubtful stretches. Those too close to tell apart are joined."""
    zones: list[Zone] = []
    for stretch in sorted(estimate.verdict.stretches, key=lambda s: (s.kind, s.start)):
        start, stop = max(stretch.start, span[0]), min(stretch.stop, span[1])
        colour, name = _STRETCHES[stretch.kind]
        if start >= stop:
            continue
        if zones and zones[-1].name == name and start - zones[-1].stop < np.ptp(span) / _MOST_STEPS:
            start = zones.pop().start
        zones.append(Zone("x", start, stop, colour, name))
    return zones


def _posterior(estimate: Estimate, span: tuple[float, float]) -> Panel:
    """The most probable conditions of the run, stacked. Many windows are averaged into steps."""
    edges = np.append(estimate.window_starts, estimate.samples / estimate.rate)
    first = max(int(np.searchsorted(edges, span[0], side="right")) - 1, 0)
    last = min(int(np.searchsorted(edges, span[1])), len(edges) - 1)
    borders = np.append(np.arange(first, last, -(-(last - first) // _MOST_STEPS)), last)
    steps = np.add.reduceat(estimate.posterior[:last], borders[:-1]) / np.diff(borders)[:, None]

    weights = np.nansum(estimate.posterior, axis=0)
    shown = sorted(np.argsort(-weights, kind="stable")[:_MOST_CONDITIONS])
    colours = condition_colours(estimate.conditions)
    parts = [(estimate.conditions[q], colours[estimate.conditions[q]], steps[:, q]) for q in shown]
    if len(shown) < len(weights):
        parts.append(("Other conditions", RULE, np.delete(steps, shown, axis=1).sum(axis=1)))
    time = np.repeat(edges[borders], 2)[1:-1]
    layers, low = [], np.zeros(len(time))
    for name, colour, share in parts:
        high = low + np.repeat(share, 2)
        layers.append(Area(time, low, high, colour, name))
        low = high
    return Panel(Axis("Time [s]", limits=span), Axis("Posterior", limits=(0, 1)), tuple(layers))
