"""Changing the rate of evenly spaced samples by any ratio, without aliasing or delay."""

import math

import numpy as np

from .arrays import BLOCK, Floats, allocate, release, spans
from .gaps import filled, longest_bridge
from .run import Channel

ON_SAMPLE = 0.02
"""Instants that differ by less than this share of a step are the same."""

# A Kaiser-windowed sinc: flat to 96 % of the lower Nyquist frequency, 80 dB down from 104 %.
_ZERO_CROSSINGS = 64
_KAISER_BETA = 8.0
# The filter's output is this much denser than the lower rate, so a quintic reads it closely.
_OVERSAMPLING = 4
_NODES = np.arange(-2, 4)


def resampled_length(samples: int, ratio: float, offset: float = 0.0) -> int:
    """The number of new samples within the old ones' duration.

    ratio: new rate over old. offset: the first new sample's position, in old samples.
    """
    up_to_last = math.floor((samples - 1 - offset) * ratio + 1e-6) + 1
    return max(up_to_last, math.floor((samples - offset) * ratio + 1e-6), 0)


def lies_on_grid(channel: Channel, rate: float, start: float, samples: int) -> bool:
    """Whether the channel has a sample of its own at each instant of the grid."""
    stride, offset = _positions(channel, rate, start, samples)
    return stride == 1 and offset % 1 == 0 and 0 <= offset <= len(channel.values) - samples


def onto_grid(channel: Channel, rate: float, start: float, samples: int) -> Floats:
    """(samples,): the channel at `rate` Hz from `start` seconds on; a view if it lies on that grid.

    It is NaN in gaps, and where the channel has not begun or has ended.
    """
    values = channel.values
    stride, offset = _positions(channel, rate, start, samples)
    if lies_on_grid(channel, rate, start, samples):
        return values[int(offset) : int(offset) + samples]
    reach = longest_bridge(channel.rate) if len(values) else -1
    first = 0 if offset >= -reach else min(math.ceil(-offset / stride), samples)
    last = resampled_length(len(values), 1 / stride, offset)
    last = samples if last and (samples - last) * stride <= reach else last
    result = allocate(samples)
    for outside in (result[:first], result[last:]):
        for a, b in spans(len(outside)):
            outside[a:b] = np.nan
            release(result)
    resample_into(result[first:last], values, stride, offset + first * stride)
    return result


def _positions(channel: Channel, rate: float, start: float, samples: int) -> tuple[float, float]:
    """Where a grid lies in the channel's own samples: its stride and its first position."""
    stride, offset = channel.rate / rate, (start - channel.start) * channel.rate
    if stride > 0.5 and abs(stride - round(stride)) * samples < ON_SAMPLE:
        stride = round(stride)
    return stride, round(offset) if abs(offset - round(offset)) < ON_SAMPLE else offset


def resample_into(result: Floats, values: Floats, stride: float, offset: float = 0.0) -> None:
    """Set result[k] to the band-limited signal at position `offset + k * stride` of `values`.

    Beyond its ends the signal is continued by point reflection, which keeps level and slope.
    """
    from scipy.signal import oaconvolve

    up = 1 if stride % 1 == offset % 1 == 0 else math.ceil(_OVERSAMPLING / max(stride, 1.0))
    # A filter longer than the signal would only read its own padding.
    margin = min(math.ceil(_ZERO_CROSSINGS * max(stride, 1.0)), max(len(values), _ZERO_CROSSINGS))
    width = up * max(stride, 1.0)
    taps = np.arange(-margin * up, margin * up + 1)
    kernel = np.sinc(taps / width) * np.kaiser(len(taps), _KAISER_BETA)
    for phase in range(up):
        kernel[phase::up] /= kernel[phase::up].sum()

    for start, stop in spans(len(result), max(int(BLOCK / max(stride, up)), 1)):
        positions = offset + np.arange(start, stop) * stride
        first = math.floor(positions[0]) - margin - len(_NODES)
        last = math.ceil(positions[-1]) + margin + len(_NODES)
        first = min(first, len(values) - 1)
        block = values[max(first, 0) : max(last, 1)]
        padding = (max(-first, 0), max(last - len(values), 0))
        extended = np.pad(filled(block), padding, "reflect", reflect_type="odd")
        level = extended[padding[0]]
        stuffed = np.zeros(len(extended) * up)
        stuffed[::up] = extended - level
        dense = oaconvolve(stuffed, kernel, "same")
        new = _between(dense, (positions - first) * up) + level
        missing = ~np.isfinite(block)
        if missing.any():
            new[np.interp(positions - max(first, 0), np.arange(len(block)), missing) > 0] = np.nan
        result[start:stop] = new
        release(values)
        release(result)


def _between(dense: Floats, positions: Floats) -> Floats:
    """Lagrange interpolation through the six samples around each position."""
    whole = np.floor(positions).astype(np.intp)
    fraction = positions - whole
    if not fraction.any():
        return dense[whole]
    result = np.zeros(len(positions))
    for node in _NODES:
        others = _NODES[node != _NODES]
        term = dense[whole + node] / np.prod(node - others)
        for other in others:
            term *= fraction - other
        result += term
    return result
