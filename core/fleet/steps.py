"""Catching a mistyped channel in the steps that a user puts before a model."""

from collections.abc import Iterator, Sequence

from ..errors import WheelforceError
from ..signals.preparation import Preparation
from ..signals.run import Run, name_key
from ..signals.units import factor, quantity
from ..wording import listing


def check_steps(steps: Preparation, channels: Sequence[str]) -> None:
    """Refuse a step for a channel that is not among `channels`: it would silently do nothing."""
    for name, scale in steps.scales.items():
        if scale == 0:
            raise WheelforceError(f'The scale of "{name}" must be a number other than 0.')
    for names in (steps.aliases, steps.units, steps.scales):
        spellings: dict[str, str] = {}
        for name in names:
            other = spellings.setdefault(name_key(name), name)
            if other != name and not {name, other} <= set(channels):
                raise WheelforceError(f'"{other}" and "{name}" are one channel; spell it one way.')
    known = {name_key(name) for name in channels}
    renamed = [new for old, new in steps.aliases.items() if name_key(old) not in known]
    for name in (*renamed, *steps.units, *steps.scales):
        if name_key(name) not in known:
            raise WheelforceError(
                f'There is no channel "{name}" to rename to, scale or give a unit; '
                f"the channels are {listing(channels, most=15)}."
            )


def unused_steps(steps: Preparation, run: Run) -> Iterator[str]:
    """A sentence for each alias and unit that does nothing to this run, against its user's wish."""
    sources = {}
    for old, new in steps.aliases.items():
        if (source := run.find(old)) is not None:
            sources[name_key(new)] = source
    for old, new in steps.aliases.items():
        if name_key(new) not in sources:
            yield f'There is no channel "{old}", so its alias to "{new}" is not used.'
    for name, unit in steps.units.items():
        channel = sources.get(name_key(name)) or run.find(name)
        if channel and quantity(channel.unit) and factor(channel.unit, unit) != 1:
            yield (
                f'"{name}" is in {channel.unit} by its file, so the {unit} given is not used; '
                "if the file is wrong, give --scale."
            )
