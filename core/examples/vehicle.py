"""The simulated vehicle's parameters, in SI units."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

GRAVITY = 9.80665


@dataclass(frozen=True)
class Vehicle:
    """A mid-size car. Suspension rates are those at the wheel, and hold for each corner."""

    body_mass: float = 1400.0
    pitch_radius: float = 1.25
    """Radius of gyration, as is `roll_radius`."""
    roll_radius: float = 0.62
    front_axle: float = 1.25
    """Distance from the centre of mass, as is `rear_axle`."""
    rear_axle: float = 1.5
    track: float = 1.58
    mass_height: float = 0.52
    torsion_hz: float = 27.0
    """The body's first elastic mode."""

    spring: float = 29e3
    anti_roll: float = 13e3
    damper_slow: float = 3000.0
    """N·s/m below `damper_knee` m/s; above it the damper is digressive, with `damper_fast`."""
    damper_fast: float = 1100.0
    damper_knee: float = 0.2
    rebound_excess: float = 0.25
    """The share by which rebound is damped more than the mean, and bump less."""
    friction: float = 70.0
    bump_travel: float = 0.045
    rebound_travel: float = 0.06
    stop_rate: float = 4e6
    """N/m²: the stops are progressive."""

    wheel_mass: float = 44.0
    rim_share: float = 0.45
    """The share of `wheel_mass` that is outboard of the transducer."""
    fore_aft_bushing: float = 4.5e5
    side_bushing: float = 1.6e6
    bushing_damping: float = 0.12
    """Damping ratio of the wheel on its bushings."""
    recession: float = 0.07
    """How far the wheel moves back per unit of bump travel; `scrub` is how far it moves out."""
    scrub: float = 0.09
    motion_ratio: float = 0.85
    """Sensor travel per unit of wheel travel."""

    tyre: float = 2.3e5
    tyre_damping: float = 90.0
    tyre_fore_aft: float = 2.2e5
    tyre_side: float = 1.3e5
    relaxation: float = 0.5
    """The distance rolled while a tyre's shear force builds up."""
    radius: float = 0.32
    trail: float = 0.035
    imbalance: float = 0.003
    """kg·m."""
    front_braking: float = 0.66
    """The front axle's share of the braking force."""

    accelerometer_noise: float = 0.002
    """RMS in g on the body; the knuckle's sensor has five times the range and the noise."""
    deflection_noise: float = 3e-5
    transducer_noise: float = 6.0
    """RMS in N; in N·m it is a third of that."""

    sag: tuple[float, float] = (0.0, 0.0)
    """The front and rear travel at rest, from where the sensors were zeroed."""
    wear: tuple[float, float, float, float] = (0.0, 0.0, 0.0, 0.0)
    """The share of its force that each damper has lost; at low speeds it loses that twice."""

    @classmethod
    def varied(cls, seed: int) -> "Vehicle":
        """Another car: each parameter is up to 30 % larger or smaller, by the same factor."""
        random = np.random.default_rng(seed)
        numbers = {f.name: f.default for f in fields(cls) if isinstance(f.default, float)}
        scaled: dict[str, Any] = {n: v * 1.3 ** random.uniform(-1, 1) for n, v in numbers.items()}
        return cls(**scaled)

    def laden(self, share: float = 0.25, behind: float = 0.2) -> "Vehicle":
        """With a payload of that share of the body's mass, `behind` m behind its centre."""
        shift = behind * share / (1 + share)
        # The payload is spread about its own centre half as widely as the body is.
        spread = (1 + share / 4) / (1 + share)
        heavier = replace(
            self,
            body_mass=self.body_mass * (1 + share),
            front_axle=self.front_axle + shift,
            rear_axle=self.rear_axle - shift,
            pitch_radius=(spread * self.pitch_radius**2 + shift * (behind - shift)) ** 0.5,
            roll_radius=spread**0.5 * self.roll_radius,
        )
        added = np.subtract(heavier.static_loads, self.static_loads)[::2]
        front, rear = (self.sag + added / self.spring).tolist()
        return replace(heavier, sag=(front, rear))

    def sister(self, dampers: float = 1.35, springs: float = 1.15) -> "Vehicle":
        """Of the same mass and ride height, with damper and spring rates times these factors."""
        return replace(
            self,
            damper_slow=dampers * self.damper_slow,
            damper_fast=dampers * self.damper_fast,
            spring=springs * self.spring,
        )

    @property
    def wheelbase(self) -> float:
        return self.front_axle + self.rear_axle

    @property
    def static_loads(self) -> tuple[float, float, float, float]:
        """Tyre loads at rest: front left, front right, rear left, rear right."""
        front, rear = (
            (self.body_mass * lever / self.wheelbase / 2 + self.wheel_mass) * GRAVITY
            for lever in (self.rear_axle, self.front_axle)
        )
        return front, front, rear, rear


STATES: Mapping[str, Callable[[Vehicle], Vehicle]] = {
    "laden": Vehicle.laden,
    "sister": Vehicle.sister,
    "softer": lambda car: car.sister(dampers=0.7, springs=0.9),
    "worn": lambda car: replace(car, wear=(0.45, 0.3, 0.2, 0.25)),
}
"""The other states of a vehicle that a simulated campaign holds."""
