"""Which inputs ride on the body and which on the wheels, from their units and samples alone."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....signals.arrays import Floats
from ....signals.corners.motion import Strut, find_struts, spectra
from ....signals.run import Run
from ....signals.units import factor, quantity
from ...offline.plan import Plan
from .bands import MANOEUVRE, RIDE, regress, thinned, unexplained, within

NONE = -1
"""Stands for a sensor that a corner lacks."""

# Shares of a signal's power that a relation may leave unexplained.
_FOLLOWS = 0.2
_SAME_DIRECTION = 0.35
_SPRUNG = 0.6
# An accelerometer that shakes this much more than another of its direction is on a wheel.
_WHEEL_SHAKE = 3.0
_LONG_WAVES = (0.6, 1.5)
"""In Hz: above what steering rolls the body by, and below its pitching on short waves."""


@dataclass(frozen=True, eq=False)
class Sensors:
    """Indices are into the model's inputs, but those of `forces` into its targets.

    travels, hubs, above, forces: for each corner its travel, the vertical accelerometers on its
        hub and on the body above it, and its vertical force; `NONE` where it has none.
    in_g: (inputs,), an accelerometer's unit in g; 0 for other inputs.
    bodies: the vertical accelerometers on the body.
    upwards: (bodies,), what turns a reading into g upwards; 0 where the sign cannot be told.
    lifted: (inputs, bodies), how each input moves with those while the travels stand still.
    level: the other accelerometers.
    swayed: (inputs, inputs), the part of each of those that is the body's.
    axes: (at most 2, inputs), which give the body's accelerations in the plane of the road.
    """

    travels: tuple[int, ...]
    hubs: tuple[int, ...]
    above: tuple[int, ...]
    forces: tuple[int, ...]
    in_g: Floats
    bodies: tuple[int, ...]
    upwards: Floats
    lifted: Floats
    level: tuple[int, ...]
    swayed: Floats
    axes: Floats

    @property
    def whole(self) -> bool:
        """Whether the sensors see the body's heave, pitch and roll, and what drives them."""
        return len(self.travels) > 3 and len(self.bodies) > 2


def find_sensors(plan: Plan, pieces: Sequence[Floats], means: Floats) -> Sensors | None:
    """None without a suspension travel and a vertical accelerometer on the body.

    pieces: gap-free (channels, samples), without their means. means: (channels,).
    """
    count, rate = len(plan.inputs), plan.rate
    kinds = [quantity(plan.units[name]) for name in plan.channels]
    lengths, shaken = (
        [i for i in range(count) if kinds[i] == kind] for kind in ("length", "acceleration")
    )
    if not lengths or not shaken:
        return None
    thin = [thinned(piece, rate) for piece in pieces]
    ride, slow = (np.hstack([within(b, each, rate) for each in thin]) for b in (RIDE, MANOEUVRE))
    rates, curvatures = (
        np.hstack([within(RIDE, thinned(derivative(p[lengths], n), rate), rate) for p in pieces])
        for n in (1, 2)
    )
    loads = [i for i in range(count, len(kinds)) if kinds[i] == "force"]
    corners = _confirmed(pieces, rate, lengths, shaken, loads)
    if all(above == NONE for _, _, above, _ in corners):
        corners = _sprung(ride, dict(zip(lengths, rates, strict=True)), shaken, loads, corners)
    if not corners:
        return None
    travels, hubs, above, forces = zip(*corners, strict=True)
    bodies = [i for i in dict.fromkeys(above) if i != NONE]

    lifted = np.zeros((count, len(bodies)))
    lifted[bodies] = np.eye(len(bodies))
    for travel, hub in zip(travels, hubs, strict=True):
        if hub != NONE:
            weights = regress(curvatures[[lengths.index(travel)]], ride[[hub, *bodies]], 1e-4)[0]
            lifted[hub] = -weights[1:] / weights[0]
    level = []
    for other in (i for i in shaken if i not in (*bodies, *hubs)):
        if max(unexplained(band[[other]], band[bodies])[0] for band in (ride, slow)) < _FOLLOWS:
            lifted[other] = regress(ride[[other]], ride[bodies], 1e-3)[0]
        else:
            level.append(other)

    in_g = np.array([factor(plan.units[name], "g") or 0.0 for name in plan.inputs])
    swayed, axes = _sway(pieces, slow, level, in_g)
    waves = [within(_LONG_WAVES, each[bodies], rate) for each in thin]
    upwards = _upwards(ride, waves, means, in_g, bodies, dict(zip(above, forces, strict=True)))
    return Sensors(
        travels=travels,
        hubs=hubs,
        above=above,
        forces=tuple(NONE if force == NONE else force - count for force in forces),
        in_g=in_g,
        bodies=tuple(bodies),
        upwards=upwards * in_g[bodies],
        lifted=lifted,
        level=tuple(level),
        swayed=swayed,
        axes=axes,
    )


def derivative(values: Floats, order: int) -> Floats:
    """The first or second, a sample, of (channels, samples)."""
    if order == 1:
        return np.asarray(np.gradient(values, axis=1))
    return np.pad(np.diff(values, 2), ((0, 0), (1, 1)))


def _confirmed(
    pieces: Sequence[Floats], rate: float, lengths: list[int], shaken: list[int], loads: list[int]
) -> list[tuple[int, int, int, int]]:
    """Travel, hub, body and force of the corners whose travel a hub's accelerometer confirms."""
    used = [*lengths, *shaken, *loads]
    names = [str(index) for index in used]
    runs = [Run.from_array(piece[used].T, names=names, rate=rate) for piece in pieces]
    found = spectra(runs, names)
    groups = ([str(i) for i in group if str(i) in found] for group in (lengths, shaken, loads))

    def indices(strut: Strut) -> tuple[int, int, int, int]:
        body, force = (int(name or NONE) for name in (strut.body, strut.force))
        return int(strut.travel), int(strut.hub), body, force

    return [indices(strut) for strut in find_struts(found, *groups)]


def _sprung(
    ride: Floats,
    rates: dict[int, Floats],
    shaken: list[int],
    loads: list[int],
    confirmed: list[tuple[int, int, int, int]],
) -> list[tuple[int, int, int, int]]:
    """Where no hub points to the body's accelerometer: the one that the suspension drives."""
    hubs = {travel: hub for travel, hub, _, _ in confirmed}
    travels = list(hubs or rates)
    free = [i for i in shaken if i not in hubs.values()]
    every = np.array([row for travel in travels for row in (ride[travel], rates[travel])])
    driven = [i for i in free if unexplained(ride[[i]], every)[0] < _SPRUNG]
    corners = []
    for place, travel in enumerate(travels if driven else []):
        own = every[2 * place : 2 * place + 2]
        body = driven[int(unexplained(ride[driven], own).argmin())]
        left = unexplained(ride[loads], own)
        force = loads[int(left.argmin())] if loads and left.min() < _SPRUNG else NONE
        corners.append((travel, hubs.get(travel, NONE), body, force))
    return corners


def _sway(
    pieces: Sequence[Floats], slow: Floats, level: list[int], in_g: Floats
) -> tuple[Floats, Floats]:
    swayed = np.zeros((len(in_g), len(in_g)))
    if not level:
        return swayed, swayed[:0]
    shake = sum(np.sum(np.diff(piece[level]) ** 2, axis=1) for piece in pieces) * in_g[level] ** 2
    likeness = np.atleast_2d(np.nan_to_num(np.corrcoef(slow[level])))
    alike = (likeness**2 > 1 - _SAME_DIRECTION) | np.eye(len(level), dtype=bool)
    on_body = shake <= _WHEEL_SHAKE * np.where(alike, shake, np.inf).min(axis=1)
    for place, index in enumerate(level):
        nearest = int(np.argmax(np.abs(likeness[place]) * on_body))
        sign = np.sign(likeness[place, nearest])
        swayed[index, level[nearest]] = sign * in_g[level[nearest]] / in_g[index]
    body = np.array(level)[on_body]
    motion = slow[body] * in_g[body, None]
    axes = np.zeros((min(len(body), 2), len(in_g)))
    axes[:, body] = np.linalg.eigh(motion @ motion.T)[1][:, ::-1][:, :2].T * in_g[body]
    return swayed, axes


def _upwards(
    ride: Floats,
    waves: Sequence[Floats],
    means: Floats,
    in_g: Floats,
    bodies: list[int],
    forces: dict[int, int],
) -> Floats:
    """Up is where a rising wheel load pushes the body; or else where gravity reads positive."""
    signs = np.array(
        [
            0.0 if force == NONE else np.sign(means[force] * (ride[force] @ ride[body]))
            for body in bodies
            for force in [forces[body]]
        ]
    )
    gravity = means[bodies] * in_g[bodies]
    if (np.abs(gravity) > 0.5).all():
        together = np.sign(gravity)
        return together * (np.sign(signs @ together) or 1.0)
    # On long waves the whole body rises and falls as one.
    alike = np.sum([each @ each.T / max(float(np.sum(each**2)), 1e-300) for each in waves], axis=0)
    together = np.sign(np.linalg.eigh(alike)[1][:, -1])
    return np.where(signs, signs, together * np.sign(signs @ together))
