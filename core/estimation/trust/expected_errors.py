"""The error to expect of each load of a run, from its band and from how familiar the run is."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from ...signals.arrays import Floats, release, spans
from ...signals.units import factor, quantity
from ..estimate import LoadVerdict
from .grading import ERROR_TO_CHECK, graded
from .monitor import Frames
from .reference import Reference

# At half the RMS of its severest offline condition, a load does 3 % of that one's damage.
_SMALL_LOAD = 0.5
# Beside a force or moment that is eight times as large, one hardly adds to a part's stress.
_DWARFED = 1 / 8
# Held-out errors outgrow their band by about this power of a frame's distance from the offline
# runs, where 1 is the border of the familiar.
_GROWTH = 0.25
_MOST_GROWTH = 2.0
# How much larger an error is in a new condition than in the nearest fitted one.
_IN_A_NEW_CONDITION = 1.2
_FRAMES_A_BLOCK = 128

_UNSEEN = "These sensors cannot see it well in a run like this."


def expected_loads(
    reference: Reference,
    frames: Frames,
    values: Mapping[str, Floats],
    high: Mapping[str, Floats],
    new_noise: Floats,
) -> dict[str, LoadVerdict]:
    """Each load, graded by its expected errors alone.

    high: the band's upper edge, if there is one. new_noise: (inputs,), beyond the offline runs'.
    """
    monitor, calibration = reference.monitor, reference.calibration
    distance = np.maximum(monitor.strangeness(frames), frames.reach.max(axis=1))
    growth = np.minimum(np.maximum(distance, 1) ** _GROWTH, _MOST_GROWTH) ** 2
    noise = np.zeros(len(values))
    if new_noise.any():
        noise = np.square(reference.noise_gains) @ np.square(new_noise)
    found = []
    for index, (target, load) in enumerate(values.items()):
        mean, counts, powers, widths = _by_frame(load, high.get(target), monitor.frame)
        samples = max(float(counts.sum()), 1.0)
        offline = 1 - reference.held_out_fit[:, index] / 100
        misses = powers * np.square(offline[frames.nearest])
        variance, usual = powers.sum() / samples, misses.sum() / max(float(powers.sum()), 1e-300)
        if high:
            misses = np.maximum(widths - counts * calibration.level_width[index] ** 2, 0)
            misses *= calibration.rms_share[index] ** 2
        else:
            # A mild run does not shrink the error below that of the mildest offline condition.
            least = np.fmin.reduce(offline * reference.load_rms[:, index])
            misses = np.maximum(misses, counts * least**2)
        error = misses @ growth / samples + noise[index]
        # What the estimate misses is in the true load, and not in the estimate.
        share = error / max(variance + error * bool(high), 1e-300)
        found.append((mean, variance**0.5, 100 * min(share, 1.0) ** 0.5, 100 * usual**0.5))
    matters, carrying = _mattering(reference, np.array([rms for _, rms, _, _ in found]))
    loads = {}
    for index, (target, (mean, rms, error, usual)) in enumerate(zip(values, found, strict=True)):
        unseen = target in reference.unseen and bool(_IN_A_NEW_CONDITION * usual > ERROR_TO_CHECK)
        # However badly it is seen, no run is ok without the force that carries the vehicle.
        unseen = unseen and not carrying[index]
        known = float(max(error, usual) if unseen else error) if np.isfinite(error) else None
        load_verdict = LoadVerdict(
            status="ok" if known is not None else "check",
            expected_error=known,
            rms=float(rms),
            mean=mean,
            level_error=float(calibration.level_error[index]),
            matters=bool(matters[index]),
            unseen=bool(unseen),
            reason="" if known is not None else "The offline runs are too short to tell its error.",
        )
        loads[target] = graded(load_verdict, _UNSEEN if unseen else "")
    return loads


def _mattering(reference: Reference, rms: Floats) -> tuple[NDArray[np.bool_], ...]:
    """Both (targets,): the loads that matter, and the forces that carry the vehicle.

    Those forces always matter, and other loads where they are large.
    """
    plan = reference.plan
    units = [plan.units[target] for target in plan.targets]
    # [a, b] turns load b into the unit of load a, and is 0 if they are of different kinds.
    factors = {(own, other): factor(other, own) or 0.0 for own in {*units} for other in {*units}}
    alike = np.array([[factors[own, other] for other in units] for own in units])
    static, is_force = np.abs(reference.static), [quantity(unit) == "force" for unit in units]
    carrying = (static >= reference.load_rms.min(axis=0)) & is_force
    carrying &= static >= _SMALL_LOAD * (alike * static).max(axis=1)
    sizes = rms / reference.load_rms.max(axis=0) * (rms >= _DWARFED * (alike * rms).max(axis=1))
    large = sizes >= _SMALL_LOAD
    # Without a vertical force to go by, a mild run is judged by the load that it excites most.
    return large | (carrying if carrying.any() else sizes == sizes.max()), carrying


def _by_frame(
    load: Floats, high: Floats | None, frame: int
) -> tuple[float, Floats, Floats, Floats]:
    """The load's mean and, for each frame, its samples, and the sums of squares of the load about
    that mean and of the band's half width."""
    sums, origin = np.zeros((4, -(-len(load) // frame))), np.nan
    for start, stop in spans(len(load), _FRAMES_A_BLOCK * frame):
        block, borders = load[start:stop], np.arange(0, stop - start, frame)
        known = np.isfinite(block)
        if np.isnan(origin) and known.any():
            origin = block[known.argmax()]
        swing, width = block - origin, block * 0 if high is None else high[start:stop] - block
        if not known.all():
            swing, width = (np.where(known, each, 0) for each in (swing, width))
        for row, each in zip(sums, (known, swing, swing * swing, width * width), strict=True):
            row[start // frame :][: len(borders)] = np.add.reduceat(
                each, borders, dtype=swing.dtype
            )
        for array in (load, load if high is None else high):
            release(array)
    counts, totals, squares, widths = sums
    shift = totals.sum() / max(counts.sum(), 1)
    powers = np.maximum(squares - 2 * shift * totals + counts * shift**2, 0)
    return float(np.nan_to_num(origin) + shift), counts, powers, widths
