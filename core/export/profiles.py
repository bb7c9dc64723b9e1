"""An export profile: what the next tool wants of a load file."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

from ..errors import WheelforceError
from ..signals.band import describe_band
from ..signals.units import quantity
from ..wording import count, rate_text
from .axes import Sides

ORDERS: Mapping[str, str] = {"model": "As in the model", "wheel": "By wheel, each Fx to Mz"}
PLACEHOLDER = re.compile(r"\{(load|corner|component)\}")

_FASTEST = 1e5
"""Hz. A higher rate is a slip of the pen, and would fill the disk."""


@dataclass(frozen=True)
class ProfileChannel:
    """load: a target of the model. A blank name or unit is the profile's."""

    load: str
    name: str = ""
    unit: str = ""


@dataclass(frozen=True)
class Profile:
    """None or a blank keeps what the model gives.

    channels: in the file's order; none stands for every load, in `order`.
    names: a pattern in which {load}, {corner} and {component} are filled in.
    rate, high_pass, low_pass: in Hz. taper: seconds at each end that fade to the static load.
    static: keep the static load. band: write `_low` and `_high` after each load.
    """

    name: str
    channels: tuple[ProfileChannel, ...] = ()
    order: str = "model"
    names: str = "{load}"
    force_unit: str = ""
    moment_unit: str = ""
    rate: float | None = None
    high_pass: float | None = None
    low_pass: float | None = None
    taper: float | None = None
    static: bool = True
    band: bool = False
    axes: Sides | None = None

    def __post_init__(self) -> None:
        if problem := self._problem():
            raise WheelforceError(problem)

    @property
    def filters(self) -> bool:
        """Whether it changes the loads' shape, and so their peaks and damage."""
        return bool(self.rate or self.high_pass or self.low_pass or self.taper)

    @property
    def description(self) -> str:
        band = (self.high_pass, self.low_pass)
        axes = dict.fromkeys(map(str, self.axes.at(""))) if self.axes else {}
        parts = [
            count(len(self.channels), "channel")
            if self.channels
            else "every load " + ("by wheel" if self.order == "wheel" else "in the model's order"),
            "with its band" * self.band,
            " and ".join(filter(None, [self.force_unit, self.moment_unit])) or "the model's units",
            rate_text(self.rate) if self.rate else "",
            describe_band(band) * any(band),
            f"ends tapered over {self.taper:g} s" if self.taper else "",
            "without the static load" * (not self.static),
            f"axes {' left, '.join(axes)}{' right' * (len(axes) > 1)}" * bool(axes),
        ]
        text = ", ".join(filter(None, parts))
        return f"{text[0].upper()}{text[1:]}."

    def _problem(self) -> str:
        if not self.name.strip():
            return "A profile needs a name; give it one."
        if self.order not in ORDERS:
            return f'The order must be "model" or "wheel", not "{self.order}".'
        if not self.names.strip() or set("{}") & set(PLACEHOLDER.sub("", self.names)):
            return f'The names may hold {{load}}, {{corner}} and {{component}}, not "{self.names}".'
        units = (("force", self.force_unit, "N or kN"), ("moment", self.moment_unit, "Nm or Nmm"))
        for kind, unit, examples in units:
            if unit and quantity(unit) != kind:
                return f'"{unit}" is no unit of {kind}; give one such as {examples}.'
        numbers = {
            "rate": self.rate,
            "high-pass edge": self.high_pass,
            "low-pass edge": self.low_pass,
            "taper": self.taper,
        }
        for what, value in numbers.items():
            if value is not None and not 0 < value <= _FASTEST:
                return f"The {what} must be above 0 and at most {_FASTEST:,.0f}, not {value:g}."
        top = min(self.low_pass or math.inf, (self.rate or math.inf) / 2)
        if self.high_pass and self.high_pass >= top:
            return f"The high-pass edge must be below {top:g} Hz, or nothing is left."
        return ""


BUILT_IN: Mapping[str, Profile] = {
    profile.name: profile
    for profile in (
        Profile("loads", names="{load}_est"),
        Profile("adams", order="wheel", force_unit="N", moment_unit="Nmm", axes=Sides()),
        Profile(
            "rig",
            order="wheel",
            force_unit="kN",
            moment_unit="Nm",
            low_pass=50.0,
            taper=0.5,
            axes=Sides(),
        ),
    )
}
FOR_RPC = ("adams", "rig")
"""The tools behind these profiles read RPC III."""
