"""What arithmetic on a channel would hide from the checks, and must therefore mark as missing."""

import numpy as np

from ..arrays import Floats, allocate, release, spans
from ..checks.clipping import clipped_places
from ..checks.dropouts import find_dropouts
from ..places import NOWHERE, Places, covered
from ..run import Channel
from ..units import propose_role


def dropouts_of(channel: Channel) -> Places:
    return find_dropouts([channel])[0].places if len(channel.values) else NOWHERE


def lost_peaks_of(channel: Channel) -> Places:
    """Where a load is clipped. Fits and scores know that only by its flat top."""
    return clipped_places(channel) if propose_role(channel.unit) == "target" else NOWHERE


def without(values: Floats, places: Places) -> Floats:
    """A copy in which those stretches are missing."""
    result = allocate(len(values))
    for start, stop in spans(len(values)):
        result[start:stop] = np.where(covered(places, start, stop), np.nan, values[start:stop])
        release(values)
        release(result)
    return result
