"""What explains the evidence of runs in one state: a payload, the suspension, a sensor, nothing."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .evidence import Evidence
from .pooling import Gain, Gains
from .sensors import NONE
from .witnesses import Witnesses

# A change counts where it is this many spreads from the offline runs. Fewer than `_SEVERAL` runs
# need more, since every run is judged alone too, and a warning on each would be of no use.
_SURE, _SURE_OF_ONE = 3.0, 3.6
_SEVERAL = 3
_LEANING = 1.5
# And where its logarithm is at least this: a warm damper is already some per cent softer.
_LEAST_OF_ALL, _LEAST_OF_SPRINGS, _LEAST_OF_ONE = 0.08, 0.12, 0.25
# The least payload, as a share of the sprung weight. Fuel and a passenger stay below it.
_LEAST_SAG, _LEAST_SAG_OF_ONE_CORNER = 0.045, 0.07
_SAME_MASS = 0.1
"""Two figures of the mass agree where their logarithms differ by less."""
# Logarithms of the error in a sensor's calibration from which it is named.
_OFF_ITS_HUB, _OFF_THE_BODY, _OFF_A_LONE_BODY = 0.15, 0.15, 0.3
_OF_FEW_RUNS = 1.4


@dataclass(frozen=True)
class Miscalibration:
    """channels: indices into the inputs. factor: how many times too large they read."""

    channels: tuple[int, ...]
    factor: float


@dataclass(frozen=True)
class Diagnosis:
    """Figures are ratios to the model's vehicle, and 1 where nothing is noticed.

    mass: of the body. springs, dampers: of their forces, at all corners.
    odd_dampers: corner → its damper's ratio, where that differs from the others'.
    sag: a share of the weight that the travels show, but the body's motion does not bear out.
    or_mass: another mass that would explain the runs as well as these springs and dampers do.
    sensor: a calibration that explains the runs, in place of all else.
    """

    mass: float = 1.0
    springs: float = 1.0
    dampers: float = 1.0
    odd_dampers: tuple[tuple[int, float], ...] = ()
    sag: float = 0.0
    or_mass: float = 1.0
    sensor: Miscalibration | None = None

    @property
    def suspension(self) -> list[float]:
        """The ratios of the parts that have changed."""
        ratios = [self.springs, self.dampers, *(ratio for _, ratio in self.odd_dampers)]
        return [ratio for ratio in ratios if ratio != 1]

    @property
    def changed(self) -> bool:
        return self.mass != 1 or bool(self.suspension)


def diagnose(witnesses: Witnesses, runs: Sequence[Evidence]) -> Diagnosis:
    gains, whole = Gains.of(runs), witnesses.sensors.whole
    overall, (springs, dampers) = gains.overall, gains.by_kind
    sure = _SURE if len(runs) >= _SEVERAL else _SURE_OF_ONE
    sag = _sag(witnesses, runs)
    if sensor := _miscalibration(witnesses, runs, overall.value):
        return Diagnosis(sensor=sensor)

    def differs(gain: Gain, least: float, mass: float = 1.0) -> bool:
        expected = float(np.clip(gain.value * mass, *witnesses.gains)) / mass
        return gain.distance(expected) > sure and abs(math.log(gain.value / expected)) > least

    mass = 1.0
    if sag:
        heave = Gain(_heave(runs) if whole else overall.value, overall.spread)
        if not _borne_out(sag, heave, whole, len(runs)):
            return Diagnosis(sag=sag)
        mass = 1 + sag if whole else math.sqrt((1 + sag) / heave.value)
        if not whole or not differs(heave, _SAME_MASS, mass):
            return Diagnosis(mass=mass, odd_dampers=_odd_dampers(gains, sure, mass))

    if odd := _odd_dampers(gains, sure, mass):
        usual = Gain(float(np.median([each.value for each in gains.by_damper])), dampers.spread)
        ratio = usual.value * mass if differs(usual, _LEAST_OF_ALL, mass) else 1.0
        return Diagnosis(mass=mass, dampers=ratio, odd_dampers=odd)
    firmer = differs(dampers, _LEAST_OF_ALL, mass) or differs(overall, _LEAST_OF_ALL, mass)
    # Once the dampers have changed, the springs need less proof.
    sure -= firmer
    sprung = differs(springs, _LEAST_OF_SPRINGS, mass)
    alike = firmer and not sag and springs.distance(max(dampers.value, 1e-3)) < 2
    levels = any(run.sag is not None for run in runs)
    return Diagnosis(
        mass=mass,
        springs=springs.value * mass if sprung else 1.0,
        dampers=max(dampers.value, 1e-2) * mass if firmer else 1.0,
        or_mass=1 / overall.value if alike and (overall.value < 1 or not levels) else 1.0,
    )


def rules_out(witnesses: Witnesses | None, run: Evidence | None, channels: Sequence[int]) -> bool:
    """Whether those inputs cannot have a wrong scale, as a travel and its hub then would differ."""
    if witnesses is None or run is None:
        return False
    corners = zip(witnesses.sensors.travels, witnesses.sensors.hubs, run.hubs, strict=True)
    checked = [
        abs(reading - 1) < _OFF_ITS_HUB * _OF_FEW_RUNS
        for travel, hub, reading in corners
        if reading != 1 and (travel in channels) != (hub in channels)
    ]
    return bool(checked) and all(checked)


def _sag(witnesses: Witnesses, runs: Sequence[Evidence]) -> float:
    """0 unless it is well outside that of the offline runs."""
    known = [run.sag for run in runs if run.sag is not None]
    if not known:
        return 0.0
    sag = max(float(np.median(known)), -0.9)
    rough = not witnesses.sensors.whole and len(known) < _SEVERAL
    beyond = abs(sag - float(np.clip(sag, *np.multiply(witnesses.sags, 1 + rough))))
    return sag if beyond > (_LEAST_SAG_OF_ONE_CORNER if rough else _LEAST_SAG) else 0.0


def _borne_out(sag: float, heave: Gain, whole: bool, runs: int) -> bool:
    """All travels seldom get new zeros that look like a payload. One travel often does, and its
    sag is a rough figure, so there the body's motion must lean its way.
    """
    if whole:
        return heave.distance(1 / (1 + sag)) < heave.distance(1.0) + _LEANING
    least = _LEANING / 2 if runs >= _SEVERAL else _LEANING
    return (heave.value - 1) * sag < 0 and heave.distance(1.0) > least


def _heave(runs: Sequence[Evidence]) -> float:
    heard = [run.heave for run in runs if any(run.pull)]
    return float(np.median(heard)) if heard else 1.0


def _odd_dampers(gains: Gains, sure: float, mass: float) -> tuple[tuple[int, float], ...]:
    each = gains.by_damper
    usual = float(np.median([gain.value for gain in each]))
    if usual <= 0:
        return ()
    # Where one axle differs from the other, the one that is as it was is the measure.
    usual = min([usual, 1 / mass], key=lambda ratio: sum(g.distance(ratio) > sure for g in each))
    odd = [
        (corner, ratio)
        for corner, gain in enumerate(each)
        for ratio in [max(gain.value, 0.05)]
        if Gain(ratio, gain.spread * math.sqrt(ratio)).distance(usual) > sure + 1
        and abs(math.log(ratio / usual)) > _LEAST_OF_ONE
    ]
    return tuple((corner, ratio * mass) for corner, ratio in odd)


def _miscalibration(
    witnesses: Witnesses, runs: Sequence[Evidence], gain: float
) -> Miscalibration | None:
    """No change to a vehicle makes a travel differ from its hub's motion less the body's."""
    sensors = witnesses.sensors
    hubs = np.abs(np.median([run.hubs for run in runs], axis=0)) + 1e-9
    bodies = np.abs(np.median([run.bodies for run in runs], axis=0)) + 1e-9
    wary = 1.0 if len(runs) >= _SEVERAL else _OF_FEW_RUNS
    off = np.flatnonzero(np.abs(np.log(hubs)) > wary * _OFF_ITS_HUB)
    if len(off):
        worst = int(np.abs(np.log(hubs)).argmax())
        alike = [c for c in off if abs(math.log(hubs[c] / hubs[worst])) < _OFF_ITS_HUB]
        factor = float(np.median(hubs[alike]))
        if abs(math.log(np.median(bodies[alike]) / factor)) < abs(np.log(np.median(bodies[alike]))):
            return Miscalibration(tuple(sensors.travels[c] for c in alike), factor)
        return Miscalibration(tuple(sensors.hubs[c] for c in alike), 1 / factor)
    checked = bodies[np.not_equal(sensors.hubs, NONE)]
    factor = 1 / float(np.median(checked)) if len(checked) else 1.0
    least = wary * (_OFF_THE_BODY if sensors.whole else _OFF_A_LONE_BODY)
    if gain > 0 and abs(math.log(factor)) > max(least, 2 * abs(math.log(factor / gain))):
        return Miscalibration(sensors.bodies, factor)
    return None
