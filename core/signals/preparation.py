"""The steps that a user puts between a file's channels and a model."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from .band import describe_band
from .run import name_key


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

    @property
    def described(self) -> dict[str, str]:
        """Label → text, for each kind of step that there is."""
        texts = {
            "Aliases": ", ".join(f"{old} → {new}" for old, new in self.aliases.items()),
            "Units given": ", ".join(f"{name} in {unit}" for name, unit in self.units.items()),
            "Scales": ", ".join(f"{name} × {scale:g}" for name, scale in self.scales.items()),
            "Band limit": describe_band(self.band) if any(self.band) else "",
        }
        return {label: text for label, text in texts.items() if text}

    def scale_of(self, name: str) -> float:
        alike = {name_key(other): scale for other, scale in self.scales.items()}
        return self.scales.get(name, alike.get(name_key(name), 1.0))

    def then(self, more: "Preparation") -> "Preparation":
        """These steps and more: scales multiply, and otherwise the later ones hold."""
        overridden = {name_key(name) for name in more.aliases}
        kept = {old: new for old, new in self.aliases.items() if name_key(old) not in overridden}
        return Preparation(
            {**kept, **more.aliases},
            {**self.units, **more.units},
            {n: self.scale_of(n) * more.scale_of(n) for n in (*self.scales, *more.scales)},
            more.band if any(more.band) else self.band,
        )
