"""A profile applied to a model's loads: the channels of the files, and the list that names them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from ..errors import WheelforceError
from ..signals.band import describe_band
from ..signals.corners import COMPONENTS, CORNERS, Layout, Position, propose
from ..signals.run import name_key
from ..signals.units import factor, quantity
from ..tables import Column, Table
from ..wording import listing
from .axes import Sides
from .profiles import PLACEHOLDER, Profile, ProfileChannel

CHANNEL_LIST = "wheelforce-channels.csv"
UNDECLARED = "As the transducer measured; its axes are not declared"


@dataclass(frozen=True)
class FileChannel:
    """factor: turns the model's load into this channel: its unit and its sign."""

    load: str
    name: str
    unit: str
    factor: float
    corner: str
    axes: str


@dataclass(frozen=True)
class Export:
    """rate: of the files, in Hz. band: each load is followed by its `_low` and `_high`."""

    profile: Profile
    channels: tuple[FileChannel, ...]
    rate: float
    band: bool

    @property
    def notes(self) -> list[str]:
        if self.profile.axes and any(channel.axes == UNDECLARED for channel in self.channels):
            return [
                f'The profile "{self.profile.name}" is for ISO 8855, but the transducer\'s axes '
                "are not declared, so its signs are kept; declare them to have them converted."
            ]
        return []

    def parts(self) -> Iterator[tuple[FileChannel, str, str]]:
        """For each channel of a file: its load, its name, and "values", "low" or "high"."""
        for channel in self.channels:
            yield channel, channel.name, "values"
            for part in ("low", "high") if self.band else ():
                yield channel, f"{channel.name}_{part}", part

    def channel_list(self) -> Table:
        profile = self.profile
        columns = (
            Column("Channel", kind="number"),
            *map(Column, ("Name", "Unit", "Estimate of", "Corner", "Axes")),
            Column("Factor", kind="number"),
            Column("Rate", "Hz", "number"),
            *(Column("Frequencies"), Column("Taper", "s", "number"), Column("Static load")),
            Column("Profile"),
        )
        band = describe_band((profile.high_pass, profile.low_pass))
        static = "included" if profile.static else "removed"
        rows = tuple(
            (
                *(number, name, c.unit, c.load + f", band's {part} edge" * (part != "values")),
                *(c.corner, c.axes, c.factor, self.rate, band, profile.taper or 0.0, static),
                profile.name,
            )
            for number, (c, name, part) in enumerate(self.parts(), 1)
        )
        return Table("Channel list", columns, rows, "Time is not counted as a channel.")


def plan_export(
    profile: Profile,
    units: Mapping[str, str],
    rate: float,
    transducer: Sides | None = None,
    layout: Layout | None = None,
    has_band: bool = True,
) -> Export:
    """units: target → its unit, in the model's order. rate: the model's.

    transducer: the axes that it measured in, where the user has declared them.
    layout: by default read from the loads' names.
    """
    layout = layout or propose(units)
    try:
        if transducer is None and profile.axes not in (None, Sides()):
            raise WheelforceError("it converts the axes; declare the transducer's axes first.")
        if profile.band and not has_band:
            raise WheelforceError("it has the band, and this model has none; switch that off.")
        if profile.high_pass and profile.high_pass >= rate / 2:
            raise WheelforceError(f"its high-pass edge must be below {rate / 2:g} Hz.")
        channels = tuple(
            _channel(wanted, profile, units[wanted.load], layout[wanted.load], transducer)
            for wanted in _wanted(profile, list(units), layout)
        )
        export = Export(profile, channels, profile.rate or rate, profile.band)
        _once([channel.load for channel in channels], "it lists {} twice; keep one.")
        _once(
            [name for _, name, _ in export.parts()], "two channels would be named {}; rename one."
        )
    except WheelforceError as error:
        raise WheelforceError(f'The profile "{profile.name}" cannot be used: {error}') from error
    return export


def _once(names: list[str], problem: str) -> None:
    if twice := [name for place, name in enumerate(names) if name in names[:place]]:
        raise WheelforceError(problem.format(f'"{twice[0]}"'))


def _wanted(profile: Profile, targets: list[str], layout: Layout) -> Iterator[ProfileChannel]:
    def place(target: str) -> tuple[int, int]:
        at = layout[target]
        return (*CORNERS, "").index(at.corner), (*COMPONENTS, "").index(at.component)

    if not profile.channels:
        yield from map(
            ProfileChannel, sorted(targets, key=place) if profile.order == "wheel" else targets
        )
    known = {name_key(target): target for target in targets} | {t: t for t in targets}
    for channel in profile.channels:
        target = known.get(channel.load) or known.get(name_key(channel.load))
        if target is None:
            raise WheelforceError(
                f'the model has no load "{channel.load}"; it has {listing(targets, most=8)}.'
            )
        yield ProfileChannel(target, channel.name, channel.unit)


def _channel(
    wanted: ProfileChannel, profile: Profile, own_unit: str, at: Position, transducer: Sides | None
) -> FileChannel:
    load = wanted.load
    by_kind = {"force": profile.force_unit, "moment": profile.moment_unit}
    kind = quantity(own_unit)
    if kind is None and any(by_kind.values()) and not wanted.unit:
        raise WheelforceError(
            f'the unit of {load} ("{own_unit}") is not known; set it and fit again, '
            "or use a profile that keeps the units."
        )
    unit = wanted.unit or by_kind.get(kind or "") or own_unit
    size = factor(own_unit, unit)
    if size is None:
        raise WheelforceError(f'{load} is in "{own_unit}", which cannot become "{unit}".')
    parts = {"load": load, "corner": at.corner, "component": at.component or load}
    name = wanted.name or PLACEHOLDER.sub(lambda found: parts[found[1]], profile.names)
    sign, axes = _turned(load, at, transducer, profile.axes)
    # 1000 / 0.001 is not quite a million.
    return FileChannel(
        load, name.strip() or load, unit, sign * float(f"{size:.14g}"), at.corner, axes
    )


def _turned(load: str, at: Position, given: Sides | None, wanted: Sides | None) -> tuple[int, str]:
    """The sign that takes the load from the given axes to the wanted ones, and their name."""
    if given is None:
        return 1, UNDECLARED
    wanted = wanted or given
    pairs = list(zip(given.at(at.corner), wanted.at(at.corner), strict=True))
    components = [at.component] if at.component else COMPONENTS
    signs = {one.sign(each) * other.sign(each) for one, other in pairs for each in components}
    if len(signs) > 1:
        lacking = "side of the vehicle" if at.component else "direction"
        raise WheelforceError(
            f"the sign of {load} depends on its {lacking}, which its name does not tell; "
            "set it on the Runs page, or name the channel like Fz_FL."
        )
    return signs.pop(), " or ".join(dict.fromkeys(other.description for _, other in pairs))
