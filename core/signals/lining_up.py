"""Bringing a run to a model's channels, units and rate."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..errors import WheelforceError
from .arrays import Floats, allocate, release, spans
from .band import check_band, limit_band_into
from .checks.dropouts import dropout_findings, find_dropouts
from .findings import Finding
from .gaps import longest_bridge, mended
from .preparation import Preparation
from .resampling import ON_SAMPLE, lies_on_grid, onto_grid, resampled_length
from .run import Channel, Run, name_key
from .statistics import RegriddedChannel
from .units import factor, is_blank, quantity

_CLOCK_TOLERANCE = 1e-4
"""Two loggers set to one rate differ by up to this share."""

_MOST_UPSAMPLING = 100


def same_rate(first: float, second: float) -> bool:
    """Whether two rates differ only by a clock's tolerance, or by a step rounded to 1 µs."""
    if math.isclose(first, second, rel_tol=_CLOCK_TOLERANCE):
        return True
    # 1024 Hz is written as a step of 0.000977 s; a round rate such as 1000 Hz is what it says.
    return math.isclose(first, second, rel_tol=6e-4) and any(
        abs(round(1e6 / exact) - 1e6 / written) < 1e-6 and written % 1 != 0
        for exact, written in ((first, second), (second, first))
    )


def clock_channel(channels: Sequence[Channel], rate: float) -> Channel | None:
    """The first channel whose samples count as being at `rate`. Its clock times the whole run."""
    # A regridded channel's rate is our own choice, not a clock's, so it must match exactly.
    steady = (c for c in channels if not isinstance(c, RegriddedChannel) or c.rate == rate)
    return next((channel for channel in steady if same_rate(channel.rate, rate)), None)


def apply_preparation(run: Run, preparation: Preparation) -> Run:
    """The run after the aliases, units and scales. The band is left to `line_up`."""
    run = _relabelled(run, preparation)
    channels = []
    for channel in run.channels:
        if (scale := _scale(channel.name, preparation)) != 1:
            values = allocate(len(channel.values))
            _scale_into(values, channel.values, scale)
            channel = Channel(channel.name, channel.unit, channel.rate, values, channel.start)
        channels.append(channel)
    return replace(run, channels=tuple(channels))


def recorded_channels(run: Run, lined_up: Run, preparation: Preparation) -> Run:
    """The lined-up run's channels with their samples as the logger wrote them."""
    renamed = _relabelled(run, preparation)
    return replace(lined_up, channels=tuple(replace(renamed[n], name=n) for n in lined_up.names))


def line_up(
    run: Run,
    channels: Mapping[str, str],
    rate: float,
    preparation: Preparation,
    *,
    optional: Collection[str] = (),
) -> Run:
    """The run as a model needs it, with findings on what was done. Sound samples are not copied.

    channels: name → unit. The result has these, in this order, at one rate and of one length.
    Short gaps are bridged; long gaps and dropouts are NaN. Time counts as it does in `run`.
    optional: names that are left out where the run lacks them or cannot give them.
    """
    check_band(preparation.band, rate)
    run = _relabelled(run, preparation)
    findings = list(run.findings)
    sources, gains = _matched(run, channels, optional, findings)
    invalid = {}
    for source, dropouts in zip(sources, find_dropouts(sources), strict=True):
        invalid[source.name] = dropouts.places
        for finding in dropout_findings(source, dropouts, run.findings, run.origin):
            findings.append(finding)
            if finding.kind == "dead" and source.name not in optional:
                raise WheelforceError(
                    f'{run.label} has no valid samples of "{source.name}"; '
                    "check that sensor, or use a model without it."
                )
            if finding.kind == "dead":
                del invalid[source.name]
    sources = [source for source in sources if source.name in invalid]
    if not sources:
        return replace(run, channels=(), findings=tuple(dict.fromkeys(findings)))
    required = [source for source in sources if source.name not in optional] or sources
    clock, origin, samples = _grid(run, required, rate)
    findings += _timing_findings(sources, required, clock, origin + samples / clock)

    lined = {}
    gains = {name: gain * _scale(name, preparation) for name, gain in gains.items()}
    changed = [
        source.name
        for source in sources
        if gains[source.name] != 1
        or len(invalid[source.name])
        or any(preparation.band)
        or not lies_on_grid(source, clock, origin, samples)
    ]
    rows = dict(zip(changed, allocate((len(changed), samples)), strict=True))
    for source in sources:
        name = source.name
        if len(invalid[name]):
            source = replace(source, values=mended(source.values, source.rate, invalid[name]))
        values = onto_grid(source, clock, origin, samples)
        if any(preparation.band):
            limit_band_into(rows[name], values, rate, preparation.band)
            values = rows[name]
        if name in rows:
            _scale_into(rows[name], values, gains[name])
        lined[name] = rows.get(name, values)
    result = tuple(Channel(s.name, channels[s.name], rate, lined[s.name]) for s in sources)
    return replace(run, channels=result, findings=tuple(dict.fromkeys(findings)))


def _relabelled(run: Run, preparation: Preparation) -> Run:
    """Aliases apply all at once, so two of them can swap channels.

    A channel whose name an alias takes is left out, with its findings.
    """
    renames: dict[str, str] = {}
    for old, new in preparation.aliases.items():
        if (channel := run.find(old)) is not None:
            renames[channel.name] = new
    taken: dict[str, str] = {}
    for old, new in renames.items():
        # The channel that an alias displaces is found as any other: regardless of case.
        alike = [name for name in run.names if name_key(name) == name_key(new)]
        displaced = alike[0] if len(alike) == 1 else new
        if (other := taken.setdefault(displaced, old)) != old:
            raise WheelforceError(
                f'{run.label} has both "{other}" and "{old}" as aliases of "{new}"; remove one.'
            )
    units = {name_key(name): unit for name, unit in preparation.units.items()}
    findings = [
        replace(f, channel=renames[f.channel]) if f.channel in renames else f
        for f in run.findings
        if f.channel in renames or f.channel not in taken
    ]
    channels = []
    for channel in run.channels:
        if channel.name in taken and channel.name not in renames:
            continue
        name, own = renames.get(channel.name, channel.name), channel.unit
        unit = own if quantity(own) else units.get(name_key(name)) or own
        if unit != own and not is_blank(own):
            message = f'"{name}" is in "{own}" by its file, and is taken to be in {unit} as given.'
            findings.append(Finding("unit", message, "note", name))
        channels.append(replace(channel, name=name, unit=unit))
    return replace(run, channels=tuple(channels), findings=tuple(findings))


def _scale(name: str, preparation: Preparation) -> float:
    scale = preparation.scale_of(name)
    if not math.isfinite(scale) or scale == 0:
        raise WheelforceError(f'The scale of "{name}" cannot be {scale:g}; give a factor.')
    return scale


def _scale_into(result: Floats, values: Floats, scale: float) -> None:
    for start, stop in spans(len(values)):
        np.multiply(values[start:stop], scale, out=result[start:stop], dtype=np.float64)
        release(values)
        release(result)


def _matched(
    run: Run, channels: Mapping[str, str], optional: Collection[str], findings: list[Finding]
) -> tuple[list[Channel], dict[str, float]]:
    """The run's channels under the model's names, and the factor that converts each."""
    sources, gains = [], {}
    for name, unit in channels.items():
        source = run.find(name) if name in optional else run[name]
        if source is None:
            continue
        gain = factor(source.unit, unit)
        if gain is None and is_blank(source.unit):
            message = f'"{name}" has no unit and is taken to be in {unit}; set its unit to be sure.'
            findings.append(Finding("unit", message, "warning", name))
        elif gain is None and is_blank(unit):
            message = f'"{name}" is in {source.unit} and is used as it is: the model has no unit.'
            findings.append(Finding("unit", message, "warning", name))
        elif gain is None:
            clash = f'"{name}" in {source.unit}, which cannot be converted to {unit}'
            if name not in optional:
                raise WheelforceError(
                    f"{run.label} has {clash}; correct its unit, "
                    "or name the right channel by an alias."
                )
            findings.append(
                Finding("unit", f"The run has {clash}; it is left out.", "warning", name)
            )
            continue
        elif gain != 1:
            message = f'"{name}" is converted from {source.unit} to {unit}.'
            findings.append(Finding("unit", message, "note", name))
        sources.append(replace(source, name=name))
        gains[name] = gain or 1.0
    return sources, gains


def _grid(run: Run, required: Sequence[Channel], rate: float) -> tuple[float, float, int]:
    """The rate by the run's own clock, the first instant and the number of samples."""
    anchor = clock_channel(required, rate)
    clock = anchor.rate if anchor else rate
    origin = anchor.start - round(anchor.start * clock) / clock if anchor else 0.0
    fastest = max(channel.rate for channel in required)
    if rate > _MOST_UPSAMPLING * fastest:
        raise WheelforceError(
            f"{run.label} is sampled at {fastest:g} Hz, far below the model's {rate:g} Hz; "
            "check its rate and the unit of its time column."
        )
    samples = min(
        resampled_length(len(c.values), clock / c.rate, (origin - c.start) * c.rate - ON_SAMPLE)
        if c.rate == clock
        else resampled_length(len(c.values), clock / c.rate, (origin - c.start) * c.rate)
        for c in required
    )
    if origin + samples / clock <= max(channel.start for channel in required):
        raise WheelforceError(
            f"{run.label} has no time at which all the model's channels were recorded; "
            "export them over the same stretch."
        )
    return clock, origin, samples


def _timing_findings(
    sources: Sequence[Channel], required: Sequence[Channel], clock: float, end: float
) -> Iterator[Finding]:
    for rate in sorted({source.rate for source in sources if not same_rate(source.rate, clock)}):
        names = [f'"{source.name}"' for source in sources if source.rate == rate]
        subject = "The run" if len(names) == len(sources) else ", ".join(names)
        verb = "are" if 1 < len(names) < len(sources) else "is"
        message = f"{subject} {verb} resampled from {rate:.6g} to {clock:.6g} Hz"
        if rate < 0.75 * clock and any(source.rate == rate for source in required):
            yield Finding("rate", f"{message}; all above {rate / 2:.4g} Hz is missing.")
        else:
            yield Finding("rate", f"{message}.", "note")
    longest = max(source.start + source.duration for source in required)
    for source in sources:
        name, slack = source.name, longest_bridge(source.rate) / source.rate
        stop = source.start + source.duration
        if source.start > slack:
            message = f'"{name}" starts only at {source.start:.6g} s; what is before is left out.'
            yield Finding("gap", message, "warning", name, 0.0, source.start)
        if stop + slack < (longest if source in required else end):
            message = f'"{name}" ends already at {stop:.6g} s; what follows is left out.'
            yield Finding("gap", message, "warning", name, stop, longest)
