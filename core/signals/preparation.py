"""The steps that a user puts between a file's channels and a model."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Preparation:
    """Applied in the order of the fields. The file itself never changes.

    aliases: a channel's name in the run → its name in the model.
    units: channel → the unit that its samples are in, where the file leaves it blank.
    scales: channel → factor; −1 flips it.
    band: (low, high) pass band in Hz; None leaves that side open.
    """

    aliases: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    scales: Mapping[str, float] = field(default_factory=dict)
    band: tuple[float | None, float | None] = (None, None)
