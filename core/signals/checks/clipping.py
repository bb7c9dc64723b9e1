"""Samples that pile up at the limit of a sensor's or a logger's range."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from ..arrays import Floats, release, spans
from ..findings import Finding
from ..places import NOWHERE, Places, clusters, joined, lengths, true_places
from ..run import Channel
from .dropouts import HUGE, MARKERS, find_dropouts
from .measured import Extent, Measured, amount, extent_of, has_many_levels

_WAVER = 0.005
"""Of the span: the largest last digit by which a limit may waver."""

_FEWEST_TIED = 3
_FEWEST_PILED = 20
_ZERO = 1e-4
"""Of the span: how near to zero a limit is the vehicle's own."""


def clipped_places(channel: Channel) -> Places:
    """Where the channel stands at the limit of its sensor or logger."""
    values = channel.values
    if not len(values) or not _may_be_clipped(values):
        return NOWHERE
    measured = Measured(channel, find_dropouts([channel])[0].places)
    if measured.is_short:
        return NOWHERE
    limits = _limits(measured, extent_of(measured)) if has_many_levels(channel) else ()
    return joined([places for _, _, places in limits])


def _may_be_clipped(values: Floats) -> bool:
    """False for most sound channels, whose extremes each stand once, at little cost."""
    for start, stop in spans(len(values)):
        block = values[start:stop]
        ends = block.min(), block.max()
        odd = any(not abs(end) < HUGE or float(end) in MARKERS for end in ends)
        repeated = odd or any(np.count_nonzero(block == end) > 1 for end in ends)
        release(values)
        if repeated:
            return True
    return False


def clipping_findings(measured: Measured, extent: Extent, origin: float) -> Iterator[Finding]:
    channel = measured.channel
    for limit, side, places in _limits(measured, extent):
        near = joined([places], round(0.1 * channel.rate))
        for group in clusters(near, channel.rate, channel.start, origin):
            message = (
                f'"{channel.name}" is clipped at its {side} limit of {amount(limit, channel)} '
                f"{group.where}; its peaks are lost there."
            )
            yield Finding("clipping", message, "warning", channel.name, group.start, group.stop)


def _limits(measured: Measured, extent: Extent) -> Iterator[tuple[float, str, Places]]:
    """Samples pile up on the extreme value: far more of them than on the values next to it."""
    channel, span = measured.channel, extent.high - extent.low
    for limit, side in ((extent.high, "upper"), (extent.low, "lower")):
        # A lifted wheel, a standstill and a floored pedal are limits of the vehicle's own.
        if abs(limit) <= _ZERO * span or channel.unit.strip() == "%":
            continue
        # One quick pass clears most channels.
        edge = limit + _WAVER * span * (1 if side == "lower" else -1)
        if (near := _count_past(channel.values, edge, side)) < _FEWEST_TIED:
            continue
        places = _pile(measured, limit, limit, span)
        wavers = not len(places) and near >= _FEWEST_PILED
        if wavers and (inner := _crowded_neighbour(measured, limit, span)) is not None:
            places = _pile(measured, limit, inner, span)
        if len(places):
            yield limit, side, places


def _count_past(values: Floats, edge: float, side: str) -> int:
    past = np.less_equal if side == "lower" else np.greater_equal
    count = sum(np.count_nonzero(past(values[a:b], edge)) for a, b in spans(len(values)))
    release(values)
    return int(count)


def _pile(measured: Measured, limit: float, inner: float, span: float) -> Places:
    """The stretches from `inner` out to `limit`, if they are a pile."""
    channel, (low, high) = measured.channel, sorted((limit, inner))
    blocks = measured.blocks()
    places = joined([true_places((block >= low) & (block <= high), at) for at, block in blocks])
    places = places[(places[:, 0] > 0) & (places[:, 1] < len(channel.values))]
    count = int(lengths(places).sum())
    plateaus = len(places) < 5 and count > 0.25 * channel.rate * len(places)
    if count < _FEWEST_TIED or plateaus:
        return NOWHERE
    crowding, digit = _beside_limit(measured, inner, span, inwards=np.sign(inner - limit))
    is_sound = count <= 3 * crowding or _is_rounded_off(channel, places, digit, span)
    return NOWHERE if is_sound else places


def _crowded_neighbour(measured: Measured, limit: float, span: float) -> float | None:
    """A logger's limit can waver by its last digit, and then the pile is on the next value."""
    counts: Counter[float] = Counter()
    for _, block in measured.blocks():
        near = block[(np.abs(block - limit) < _WAVER * span) & (block != limit)]
        counts.update(
            dict(zip(*(a.tolist() for a in np.unique(near, return_counts=True)), strict=True))
        )
        if len(counts) > _FEWEST_PILED:
            return None
    inner, *further = sorted(counts, key=lambda level: abs(level - limit)) or [limit]
    crowded = counts[inner] >= max(_FEWEST_PILED, 3 * counts[further[0]] if further else 0)
    return inner if crowded and abs(inner) > _ZERO * span else None


def _beside_limit(
    measured: Measured, limit: float, span: float, inwards: float
) -> tuple[float, float]:
    """How many samples share one value just inside the limit, at most, and the least distance
    between such values. Both are infinite if no value is near. inwards: the side to look at, if
    there are values on both."""
    counts: dict[float, int] = {}
    for _, whole in measured.blocks():
        block = whole[(whole > limit - 0.25 * span) & (whole < limit + 0.25 * span)]
        distances = inwards * (block - limit) if inwards else np.abs(block - limit)
        near = np.rint(distances * (1e5 / span))
        levels, numbers = np.unique(near[near > 0], return_counts=True)
        for level, number in zip(levels[:16].tolist(), numbers[:16].tolist(), strict=True):
            counts[level] = counts.get(level, 0) + number
    nearest = sorted(counts)[:16]
    crowding = max((counts[level] for level in nearest[:3]), default=np.inf) - 0.1
    return crowding, np.diff([0.0, *nearest]).min(initial=np.inf) * span / 1e5


def _is_rounded_off(channel: Channel, tops: Places, digit: float, span: float) -> bool:
    """Whether the last digit explains the flat tops: smooth peaks, or a few that tie by chance."""
    widths = lengths(tops)
    if span < (500 if widths.sum() < 5 else 32) * digit:
        return True
    # A parabola that stays within one digit has fallen by at most 16, its width further out.
    # One or two peaks may well be blunter than that.
    outside = np.r_[tops[:, 0] - widths, tops[:, 1] - 1 + widths].clip(0, len(channel.values) - 1)
    falls = np.abs(channel.values[outside] - channel.values[tops[0, 0]])
    release(channel.values)
    return not (falls > (16 if len(tops) > 2 else 48) * digit).any()
