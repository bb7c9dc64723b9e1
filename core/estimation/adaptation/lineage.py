"""What an adapted model keeps on record: its parent, what changed, and before against after."""

from collections.abc import Mapping
from dataclasses import dataclass

from ...wording import MISSING, fit_text, fixed, listing, number, with_unit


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
    caveats: what was assumed, or could not be told, each with its remedy.
    static: target → the parent's static load.
    """

    parent: str
    fingerprint: str
    runs: tuple[str, ...]
    changes: tuple[str, ...]
    caveats: tuple[str, ...]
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

    @property
    def scope(self) -> str:
        """What the figures before and after are of."""
        if self.with_transducer:
            return "Over the runs with the transducer; FIT after is on parts that were held out."
        return "Over the runs that it was adapted on. With no transducer there are no scores."

    def table(
        self, static: Mapping[str, float], units: Mapping[str, str]
    ) -> tuple[list[str], list[list[str]]]:
        """The headings, and a row for each load. static: the adapted model's."""
        rows = []
        for name, load in self.loads.items():
            before, after, measured = load.before, load.after, load.measured
            pairs = (self.static[name], static[name]), (before.mean, after.mean)
            # A mean is shown no finer than the load's swing.
            decimals = len(number(after.rms).partition(".")[2])
            row = [with_unit(name, units[name])]
            row += [f"{fixed(old, decimals)} → {fixed(new, decimals)}" for old, new in pairs]
            row.append(f"{number(before.rms)} → {number(after.rms)}")
            if measured:
                row += [fixed(measured.mean, decimals), number(measured.rms)]
                row.append(f"{fit_text(before.fit)} → {fit_text(after.fit)}")
            rows.append(row + [MISSING] * 3 * (self.with_transducer and not measured))
        scores = ["Measured mean", "Measured RMS", "FIT"] * self.with_transducer
        return ["Load", "Static load", "Mean", "RMS", *scores], rows
