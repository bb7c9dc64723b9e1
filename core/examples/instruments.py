"""The simulated vehicle's channels, and what a logger makes of them."""

from dataclasses import dataclass

import numpy as np

from ..signals.arrays import Floats
from ..signals.corners import COMPONENTS, CORNERS
from .driving import RUN_UP, STEP_RATE
from .vehicle import GRAVITY, Vehicle

RATE = STEP_RATE / 2

_UNITS = ("g",) * 6 + ("mm",) + ("kN",) * 3 + ("Nm",) * 3
_PER_SI_UNIT = {"g": 1 / GRAVITY, "mm": 1e3, "kN": 1e-3, "Nm": 1.0, "km/h": 3.6}
_SPEED_NOISE = 0.01


@dataclass(frozen=True)
class Instruments:
    """names: for each corner from the front left on, three body and three hub accelerations, the
    travel and the six loads. One more name is the speed's.
    """

    names: tuple[str, ...]

    @property
    def corners(self) -> int:
        return len(self.names) // len(_UNITS)

    @property
    def units(self) -> tuple[str, ...]:
        return (*_UNITS * self.corners, "km/h")[: len(self.names)]

    @property
    def inputs(self) -> tuple[str, ...]:
        return self._in_units("g", "mm")

    @property
    def targets(self) -> tuple[str, ...]:
        return self._in_units("kN", "Nm")

    def _in_units(self, *units: str) -> tuple[str, ...]:
        return tuple(n for n, unit in zip(self.names, self.units, strict=True) if unit in units)


ONE_CORNER = Instruments(
    (
        *(f"Acc_{place}_{axis}" for place in "AB" for axis in "XYZ"),
        "Susp_Defl",
        *(f"WFT_{load}" for load in COMPONENTS),
    )
)
_AT_A_CORNER = (*(f"{p}_{axis}" for p in ("Body", "Hub") for axis in "XYZ"), "Travel", *COMPONENTS)
WHOLE_VEHICLE = Instruments(
    (*(f"{name}_{corner}" for corner in CORNERS for name in _AT_A_CORNER), "Speed")
)


def record(
    car: Vehicle,
    signals: Floats,
    random: np.random.Generator,
    instruments: Instruments = ONE_CORNER,
) -> Floats:
    """(channels, samples) as a logger stores them: filtered to `RATE`, noisy, offset, in units."""
    # A windowed sinc that passes 200 Hz; the end is held, and the start is in the run-up.
    taps = np.sinc(np.arange(-24, 25) * 0.43) * np.kaiser(49, 6.0)
    held = np.pad(signals, ((0, 0), (24, 24)), "edge")
    filtered = np.array([np.convolve(channel, taps / taps.sum(), "valid") for channel in held])
    sampled = filtered[:, round(RUN_UP * STEP_RATE) :: 2]
    body, force = car.accelerometer_noise * GRAVITY, car.transducer_noise
    corner = np.repeat([body, 5 * body, car.deflection_noise, force, force / 3], [3, 3, 1, 3, 3])
    noise = np.append(np.tile(corner, instruments.corners), _SPEED_NOISE)[: len(sampled), None]
    errors = random.standard_normal(sampled.shape) + random.standard_normal(noise.shape)
    scales = np.array([_PER_SI_UNIT[unit] for unit in instruments.units])[:, None]
    return np.asarray((sampled + noise * errors) * scales, np.float32)
