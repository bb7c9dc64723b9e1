"""What an adapted model keeps on record: its parent, what changed, and before against after."""

from collections.abc import Mapping
from dataclasses import dataclass

from ...wording import listing


@dataclass(frozen=True)
class Figures:
    """Of one load over the runs that a model was adapted on, in the load's unit.

    rms: about the mean of each stretch. fit: against the transducer, if there was one.
    """

    mean: float
    rms: float
    fit: float | None = None


@dataclass(frozen=True)
class BeforeAndAfter:
    """The parent's estimate, the adapted model's and the transducer's.

    With a transducer, `after` is of parts of the runs that were held out in turn.
    """

    before: Figures
    after: Figures
    measured: Figures | None = None


@dataclass(frozen=True)
class Lineage:
    """parent: its name. fingerprint: tells it from other models of that name.

    runs: the names of those that it was adapted on. changes: each in a few words.
    static: target → the parent's static load.
    generation: 1 where the parent was fitted, 2 where it was adapted from a fitted one, and so on.
    """

    parent: str
    fingerprint: str
    generation: int
    runs: tuple[str, ...]
    changes: tuple[str, ...]
    static: Mapping[str, float]
    loads: Mapping[str, BeforeAndAfter]

    @property
    def with_transducer(self) -> bool:
        return any(load.measured for load in self.loads.values())

    @property
    def settings(self) -> dict[str, str]:
        """Label → text, as in `Model.settings`."""
        how = "with" if self.with_transducer else "without"
        return {
            "Adapted from": f"{self.parent} ({self.fingerprint})"
            if self.parent
            else self.fingerprint,
            "Adapted on": f"{listing(self.runs)}, {how} a transducer",
            "What changed": listing(self.changes, most=len(self.changes)) or "nothing noticeable",
        }
