"""The status to show for a run or a load: its verdict, unless a transducer disagrees."""

from collections.abc import Iterable
from dataclasses import dataclass

from ..estimation.estimate import Status
from ..wording import count, listing

_WORDS: dict[Status, str] = {"ok": "OK", "check": "Check", "unreliable": "Unreliable"}


@dataclass(frozen=True)
class ShownStatus:
    """status: gives the colour. word: for a badge or a cell. sentence: on a disagreement."""

    status: Status
    word: str
    sentence: str = ""


def shown_status(status: Status, failing: Iterable[str] = ()) -> ShownStatus:
    """failing: the loads whose scores miss the limits; see `limits.failing_loads`.

    A verdict is made from the inputs alone. Where a transducer knows better, it is no plain "OK".
    """
    loads = list(failing)
    if not loads:
        return ShownStatus(status, _WORDS[status])
    named = listing(loads) if len(loads) <= 4 else count(len(loads), "load")
    sentence = f"The transducer disagrees on {named}."
    if status == "ok":
        return ShownStatus("check", "Transducer disagrees", sentence)
    return ShownStatus(status, _WORDS[status], sentence)
