"""What one run's inputs say of the vehicle: a few numbers, which add up over runs."""

from dataclasses import dataclass

Row = tuple[float, ...]


@dataclass(frozen=True)
class Evidence:
    """A gain is the force that the body feels over the force that a travel shows, against the
    model's vehicle. There is one for each corner's spring, and then one for each damper.

    information, pull: the inverse covariance of the gains, and it times (gains − 1). Both are
        zero for a run that is too calm to tell.
    misfit: the share of the body's RMS motion that no gains explain.
    heave: the gain of all corners together, in the body's heave alone.
    sag: the weight on the springs beyond the model's, as a share; None where levels are unknown.
    hubs, bodies: for each corner, how many times too large its travel reads against the
        accelerometer on the hub and that on the body; 1 where that cannot be told.
    """

    information: tuple[Row, ...]
    pull: Row
    misfit: float
    heave: float
    sag: float | None
    hubs: Row
    bodies: Row
