"""Catching a mistyped channel in the steps that a user puts before a model."""

from collections.abc import Sequence

from ..errors import WheelforceError
from ..signals.preparation import Preparation
from ..signals.run import name_key
from ..wording import listing


def check_steps(steps: Preparation, channels: Sequence[str]) -> None:
    """Refuse a step for a channel that is not among `channels`: it would silently do nothing."""
    for name, scale in steps.scales.items():
        if scale == 0:
            raise WheelforceError(f'The scale of "{name}" must be a number other than 0.')
    known = {name_key(name) for name in channels}
    renamed = [new for old, new in steps.aliases.items() if name_key(old) not in known]
    for name in (*renamed, *steps.units, *steps.scales):
        if name_key(name) not in known:
            raise WheelforceError(
                f'There is no channel "{name}" to rename to, scale or give a unit; '
                f"the channels are {listing(channels, most=15)}."
            )
