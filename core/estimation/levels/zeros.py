"""What a model knows of its sensors' levels, and the zeros that it finds for a run."""

from dataclasses import dataclass

import numpy as np

from ...numerics.inputs import Inputs
from ...signals.arrays import Floats
from .agreement import Agreement, Flags
from .profile import Profile

MEAN_REMOVED = 3e-4
"""A mean within this share of the standard deviation is no chance: somebody took it off."""
SETTLED_SECONDS = 2.0
"""The offline runs' slow motion is that of their means over this time."""

_OWN_SLACK_SECONDS = 0.15
"""The mean of a short stretch is unsure by its swing, times this over its length."""
_SUBSTITUTED = 2.0
_LEVEL_GROUND = 3.5
"""Both in a sensor's slack."""


@dataclass(frozen=True, eq=False)
class Zeros:
    """Arrays are (inputs,), in the inputs' units.

    readings: what each sensor would read with the offline vehicle at rest.
    offsets: how far that is from its offline reading, where an offset was found; 0 elsewhere.
    payload: the shift of all travels alike, which the readings include; zeros if there is none.
    lost: the inputs whose level cannot be had in this run. Their own mean stands in for it.
    at_standstill: the offsets come from a standstill, and not from the whole run's means.
    """

    readings: Floats
    offsets: Floats
    payload: Floats
    lost: Flags
    at_standstill: bool


@dataclass(frozen=True, eq=False)
class Levels:
    """Arrays are (inputs,) unless they say otherwise.

    rest: the readings at rest. static, means: (loads,), at rest and over the offline runs.
    has_level: False where the offline runs had none. zeroed: False for a speed and its like.
    rms: the unit of `moves` and `slack`. metres: in that unit, of a travel; 0 for other inputs.
    moves: (inputs, inputs), the covariance of the slow motion. slack: how far a zero may wander.
    jacking: how a mean follows the activity beyond `calm`. A damper that is harder in rebound
    pulls the suspension toward its bump stop on a rough road.
    """

    rate: float
    rest: Floats
    static: Floats
    means: Floats
    has_level: Flags
    zeroed: Flags
    rms: Floats
    metres: Floats
    moves: Floats
    slack: Floats
    jacking: Floats
    calm: Floats

    def zeros(self, inputs: Inputs, given: Floats, high_passed: bool = False) -> Zeros:
        """inputs: with their means as offsets. given: the user's zeros, NaN where there is none."""
        profile, means, free = Profile.of(inputs, self.rate), inputs.offsets, np.isnan(given)
        readings = np.where(free, self.rest, given)
        jacked = self.jacking * (profile.activity - self.calm)
        removed = (np.abs(means) <= MEAN_REMOVED * profile.spread) & (profile.spread > 0)
        lost = (free & (~self.has_level | removed.all())) | high_passed
        offsets: Floats = np.zeros(len(means))
        still = None if high_passed else profile.standstill(self.rms)
        if still is not None:
            readings, lost = (
                np.where(lost & self.has_level, still, readings),
                lost & ~self.has_level,
            )
            readings, offsets = self._at_standstill(still, readings, ~lost, free)
        seconds = inputs.samples / self.rate
        agreement = Agreement(self._covariance(seconds, profile.spread))
        levels = means - readings - offsets - jacked
        if still is None:
            # A mean that was taken off one sensor, and that the others miss.
            missed = agreement.expected(levels / self.rms, ~lost & ~removed) - levels / self.rms
            lost |= free & removed & (np.abs(missed) > _SUBSTITUTED * self.slack)
        more, payload, missing = self._offsets(levels, ~lost, free, agreement)
        offsets += more
        if (offsets != 0).sum() > max(len(offsets) / 2, 2) and still is None:
            # Where most sensors are off, the rest vouch for nothing.
            lost, missing, payload = lost | (free & self.zeroed), levels + more, 0 * payload
            return Zeros(readings + np.where(lost, missing, 0), offsets, payload, lost, False)
        readings = (
            readings
            + offsets
            + payload
            + np.where(lost, np.where(self.has_level, missing, levels), 0)
        )
        return Zeros(readings, offsets, payload, lost, still is not None and not more.any())

    def _at_standstill(
        self, still: Floats, readings: Floats, known: Flags, free: Flags
    ) -> tuple[Floats, Floats]:
        """The readings, and the offsets from them. A smooth steady turn is quiet too, so the
        standstill is everyone's zero only if some sensors are off and the others show no turn.
        """
        levels = still - readings
        offsets, payload, _ = self._offsets(levels, known, free, Agreement(self._covariance()))
        sound = known & self.zeroed & (offsets == 0)
        tilted = np.abs(levels / self.rms) > _LEVEL_GROUND * self.slack
        if not offsets.any() or (sound & tilted & (self.metres == 0)).any():
            return readings, offsets
        shifts = levels - payload
        return readings + shifts * (sound & free), shifts * (offsets != 0)

    def _covariance(self, seconds: float = np.inf, spread: Floats | float = 0.0) -> Floats:
        own = spread / self.rms * _OWN_SLACK_SECONDS / seconds
        shorter = max(SETTLED_SECONDS / seconds, 1)
        return np.asarray(self.moves * shorter**2 + np.diag(self.slack**2 + own**2))

    def _offsets(
        self, levels: Floats, known: Flags, free: Flags, agreement: Agreement
    ) -> tuple[Floats, Floats, Floats]:
        """The offsets, the payload, and what each level has beyond the trusted ones' account."""
        known, scaled = known & self.zeroed, levels / self.rms
        travels = self.metres > 0
        is_offset = agreement.offset(scaled, known, free) & ~travels
        sound = known & ~is_offset
        agreement = agreement.bent(scaled, sound, self.metres)
        payload = agreement.payload(scaled, sound, self.metres)
        is_offset |= agreement.offset(scaled - payload, sound, free & travels)
        beyond = scaled - payload - agreement.expected(scaled - payload, known & ~is_offset)
        return np.where(is_offset, beyond * self.rms, 0), payload * self.rms, beyond * self.rms
