"""What a model's method is worth, load by load, beside the simplest alternative."""

from collections.abc import Sequence

from ...tables import Column, Table
from ...wording import count, fit_text
from .winners import Kind, Standing

_TIE = 0.5
"""Points of FIT."""
_SHOWN: dict[Kind, str] = {
    "adaptive": "Adaptive",
    "windowed": "The paper's",
    "average": "One average model",
    "single": "Best single condition",
}


def own_kind(method: str) -> Kind:
    """The estimator by which a model of that method estimates."""
    return "adaptive" if method == "adaptive" else "windowed"


def worth_headline(standings: Sequence[Standing], method: str) -> str:
    """Blank where no unseen run has a measured load."""
    pairs = [
        (result, own, simple)
        for result in standings
        if (own := result.mean(own_kind(method))) is not None
        and (simple := result.mean("average")) is not None
    ]
    if not pairs:
        return ""
    runs = count(max(result.unseen for result, *_ in pairs), "unseen run")
    if len(pairs) > 1:
        wins = sum(own - simple >= _TIE for _, own, simple in pairs)
        return f"This model beats one average model in {wins} of {len(pairs)} loads, over {runs}."
    ((result, own, simple),) = pairs
    verb = "beats" if own - simple >= _TIE else "trails" if simple - own >= _TIE else "ties with"
    return (
        f"This model {verb} one average model in {result.target}: mean FIT {fit_text(own)} "
        f"against {fit_text(simple)} over {runs}."
    )


def worth_table(standings: Sequence[Standing], method: str) -> Table:
    own = own_kind(method)
    titles = [f"{title} (this model)" if kind == own else title for kind, title in _SHOWN.items()]
    columns = (Column("Load"), *(Column(title, kind="fit") for title in titles))
    rows = tuple((result.target, *map(result.mean, _SHOWN)) for result in standings)
    return Table(
        "Every load", columns, rows, "Mean FIT of the unseen runs."
    ).without_empty_columns()
