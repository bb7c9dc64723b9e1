"""Filling the short gaps of the inputs with what the offline runs make most likely.

A straight line across a gap has a kink at each end and disagrees with the other sensors. A filter
turns both into a peak. The likeliest samples, given all that surround them, have neither.
"""

from collections.abc import Sequence

import numpy as np

from ...numerics.inputs import Inputs
from ...signals.arrays import Floats, spans
from ...signals.checks.dropouts import find_dropouts
from ...signals.gaps import longest_bridge
from ...signals.places import Places, covered, joined, lengths
from ...signals.run import Channel
from ..offline.clipping import on_grid

BRIDGED_KINDS = ("gap", "invalid", "dropout", "stuck", "time gap")
"""The kinds of finding that tell of missing samples."""

# Up to this many samples, the cubic that lining up draws follows the motion.
_FOLLOWED = 3
_MOST_AT_ONCE = 32


def straight_bridges(recorded: Sequence[Channel], rate: float) -> list[Places]:
    """For each channel, the samples at that rate that lining up draws as a straight line."""
    bridges = []
    for channel, dropouts in zip(recorded, find_dropouts(recorded), strict=True):
        sizes = lengths(dropouts.places)
        drawn = (sizes > _FOLLOWED) & (sizes <= longest_bridge(channel.rate))
        bridges.append(on_grid(dropouts.places[drawn], channel, rate))
    return bridges


def refill(inputs: Inputs, bridges: Sequence[Places], whitening: Floats) -> None:
    """Change the bridged samples, in place, so that their innovations are least.

    whitening: (inputs, inputs, taps), of an autoregression of the offline inputs.
    """
    order = whitening.shape[2] - 1
    for first, last in joined(bridges, order).tolist():
        for a, b in spans(last - first, _MOST_AT_ONCE):
            start, stop = first + a, first + b
            if not inputs.valid(start, stop + order, order).all():
                continue
            block, rows = inputs.block(start - order, stop + order), stop - start + order
            innovations = sum(
                whitening[:, :, lag] @ block[:, order - lag :][:, :rows] for lag in range(order + 1)
            )
            unknown = np.argwhere([covered(places, start, stop) for places in bridges]).tolist()
            effects = np.zeros((len(unknown), len(block), rows))
            for effect, (channel, sample) in zip(effects, unknown, strict=True):
                effect[:, sample : sample + order + 1] = whitening[:, channel]
            matrix = effects.reshape(len(unknown), len(block) * rows)
            changes = np.linalg.solve(matrix @ matrix.T, matrix @ np.ravel(innovations))
            for change, (channel, sample) in zip(changes, unknown, strict=True):
                inputs.channels[channel][start + sample] -= change
