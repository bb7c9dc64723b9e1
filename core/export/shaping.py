"""An estimate as a profile's files hold it: band-limited, resampled, tapered and converted."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..errors import WheelforceError
from ..estimation.estimate import Estimate
from ..evaluation.durability.rainflow import total_damage
from ..evaluation.limits import Limits
from ..evaluation.scored import Scored
from ..evaluation.scores import DEFAULT_SLOPE
from ..signals.arrays import Floats, allocate, release, spans
from ..signals.band import check_band, limit_band_into
from ..signals.findings import Finding
from ..signals.resampling import onto_grid, resampled_length
from ..signals.run import Channel, Run
from ..wording import listing, percent
from .channels import Export, FileChannel


@dataclass(frozen=True)
class Profiled:
    """loads: as the file holds them. run: the file's channels; None for the default ones."""

    loads: Estimate
    run: Run | None = None
    findings: tuple[Finding, ...] = ()


def profiled(estimate: Estimate, export: Export | None, slope: float = DEFAULT_SLOPE) -> Profiled:
    if export is None:
        return Profiled(estimate)
    loads = _shaped_estimate(estimate, export)
    channels = (
        Channel(name, channel.unit, loads.rate, getattr(loads, part)[channel.load])
        for channel, name, part in export.parts()
    )
    run = Run(loads.name, tuple(channels))
    return Profiled(loads, run, tuple(_losses(estimate, loads, export, slope)))


def _shaped_estimate(estimate: Estimate, export: Export) -> Estimate:
    """The profile's loads under their targets' names, and the measured ones treated alike.

    So its scores and damage are those of the file. Its posterior is not the file's concern.
    """
    taper, duration = export.profile.taper or 0.0, estimate.samples / estimate.rate
    if 2 * taper >= duration:
        raise WheelforceError(
            f"{estimate.name} lasts {duration:.3g} s, too short to taper {taper:g} s at each end; "
            "use a profile with a shorter taper."
        )

    def each(loads: Mapping[str, Floats]) -> dict[str, Floats]:
        channels = [channel for channel in export.channels if channel.load in loads]
        return {c.load: _shaped(loads[c.load], estimate, c, export) for c in channels}

    low, high = (each(edge if export.band else {}) for edge in (estimate.low, estimate.high))
    for load in (channel.load for channel in export.channels if channel.factor < 0 and low):
        low[load], high[load] = high[load], low[load]
    kept = export.profile.static
    return replace(
        estimate,
        rate=export.rate,
        order=round(estimate.order * export.rate / estimate.rate),
        values=each(estimate.values),
        low=low,
        high=high,
        measured=each(estimate.measured),
        units={channel.load: channel.unit for channel in export.channels},
        static={c.load: c.factor * estimate.static[c.load] * kept for c in export.channels},
        judge=lambda: estimate.verdict,
    )


def _losses(estimate: Estimate, loads: Estimate, export: Export, slope: float) -> list[Finding]:
    """A filter or a taper takes damage out of a file, and whoever gets the file cannot tell."""
    least, most = Limits().good
    changed = []
    for channel in export.channels if export.profile.filters else ():
        before, after = (
            total_damage(Scored(of.values[channel.load]).blocks(), slope)
            for of in (estimate, loads)
        )
        kept = after / abs(channel.factor) ** slope / before if before else 1.0
        changed += [(kept, channel.load)] * (not least <= kept <= most)
    shares = listing([f"{percent(kept)} of {load}" for kept, load in sorted(changed)], most=3)
    message = f'Of the estimated damage, the profile "{export.profile.name}" keeps {shares}.'
    return [Finding("profile", message, "note")] * bool(changed)


def _shaped(values: Floats, estimate: Estimate, channel: FileChannel, export: Export) -> Floats:
    profile, rate = export.profile, estimate.rate
    # Above half the rate there is nothing to take out.
    band = profile.high_pass, min(profile.low_pass or rate, rate / 2)
    if profile.high_pass or band[1] < rate / 2:
        check_band(band, rate)
        limit_band_into(limited := allocate(len(values)), values, rate, band)
        values = limited
    if export.rate != rate:
        samples = resampled_length(len(values), export.rate / rate)
        values = onto_grid(Channel("", "", rate, values), export.rate, 0.0, samples)
    static, result = estimate.static[channel.load], allocate(len(values))
    for start, stop in spans(len(values)):
        block = np.array(values[start:stop], np.float64)
        if profile.taper:
            index = np.arange(start, stop)
            inward = np.minimum(index, len(values) - 1 - index) / (profile.taper * export.rate)
            ends = inward < 1
            block[ends] = static + (block[ends] - static) * np.sin(np.pi / 2 * inward[ends]) ** 2
        result[start:stop] = channel.factor * (block if profile.static else block - static)
        release(values)
        release(result)
    return result
