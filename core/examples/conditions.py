"""The 58 conditions of the simulated proving ground, in the paper's four categories."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Condition:
    """speed: km/h. braking, cornering: the peak acceleration, in g.

    surface, obstacle: keys of the tables in `roads`.
    weave: the period of the steering, in seconds; without one the turn is steady.
    grade: the road's rise over its length. standing: the seconds at rest before pulling away.
    """

    name: str
    category: str
    speed: float
    surface: str = "asphalt"
    obstacle: str = ""
    braking: float = 0.0
    cornering: float = 0.0
    weave: float = 0.0
    grade: float = 0.0
    standing: float = 0.0


_ROADS = {
    "asphalt": (50, 70, 90, 110, 130),
    "country": (40, 60, 80),
    "gravel": (30, 40, 50, 60, 70),
    "belgian": (20, 30, 40, 50, 60),
    "cobbles": (20, 35, 50, 65),
    "washboard": (25, 35, 45, 60),
}
_OBSTACLES = {
    "bump": (10, 15, 20, 25, 35),
    "pothole": (15, 25, 35, 45, 55),
    "rail": (20, 30, 45, 60, 75),
}
_STEERING = {"slalom": (3.0, (35, 50, 65, 80)), "bends": (11.0, (30, 50, 70, 90))}
_BRAKING = {"light": 0.2, "medium": 0.4, "heavy": 0.65}

CONDITIONS = {
    condition.name: condition
    for condition in (
        *(
            Condition(f"{surface}_{speed}", "road", speed, surface)
            for surface, speeds in _ROADS.items()
            for speed in speeds
        ),
        *(
            Condition(f"{obstacle}_{speed}", "event", speed, obstacle=obstacle)
            for obstacle, speeds in _OBSTACLES.items()
            for speed in speeds
        ),
        *(
            Condition(
                f"{name}_{speed}", "steering", speed, cornering=0.2 + speed / 250, weave=weave
            )
            for name, (weave, speeds) in _STEERING.items()
            for speed in speeds
        ),
        *(
            Condition(f"brake_{level}_{surface}", "braking", 65, surface, braking=braking)
            for level, braking in _BRAKING.items()
            for surface in ("asphalt", "gravel", "washboard")
        ),
    )
}

STEADY = {
    condition.name: condition
    for condition in (
        Condition("circle_left_40", "steering", 40, cornering=0.4),
        Condition("circle_right_60", "steering", 60, "country", cornering=-0.3),
        Condition("climb_40", "road", 40, "country", grade=0.15),
        Condition("pull_away_gravel", "braking", 40, "gravel", standing=3.0),
    )
}
"""Further conditions, whose loads have a level other than the static one, or a standstill."""
