"""Why this estimator: the paper's comparators on the same runs."""

from ...evaluation.comparison.winners import Estimator, Standing, standing
from ...wording import MISSING, fit_text, percent
from ..document import Cell, Statements, Topic, table
from ..study import Study

_MOST_SINGLE_MODELS = 6
_MEANING = (
    "The average model is one fit to all offline conditions. Scheduled is the published method, "
    "which picks one condition's model. Ideal picks the best one in hindsight."
)


def topics(study: Study) -> list[Topic]:
    comparison = study.comparison
    standings = [standing(comparison, t) for t in comparison.targets] if comparison else []
    standings = [load for load in standings if load.unseen]
    if comparison is None or not standings:
        sentence = "No unseen run has a measured load, so there is nothing to compare."
        return [Topic("No comparison", "", Statements((sentence,)))]
    found = [_one_load(standings[0]) if len(standings) == 1 else _several_loads(standings)]
    if len(comparison.conditions) > 1:
        found.append(_classifiers(standings, comparison.notes))
    elif comparison.notes:
        found.append(Topic("Notes on the comparison", "", Statements(comparison.notes)))
    return found


def _name(estimator: Estimator, load: Standing) -> Cell:
    wins = estimator is load.winner
    return Cell(f"{estimator.label} (best)", "neutral") if wins else Cell(estimator.label)


def _one_load(load: Standing) -> Topic:
    spreads = [(estimator, spread) for estimator in load.estimators if (spread := estimator.spread)]
    spreads.sort(key=lambda pair: -pair[1].mean)
    singles = [estimator for estimator, _ in spreads if estimator.kind == "single"]
    rows: list[list[str | Cell]] = [
        [
            _name(estimator, load),
            *map(fit_text, (s.mean, s.deviation, s.minimum, s.median, s.maximum)),
        ]
        for estimator, s in spreads
        if estimator not in singles[_MOST_SINGLE_MODELS:]
    ]
    lead = f"{load.headline} {load.detail} {_MEANING}"
    if len(singles) > _MOST_SINGLE_MODELS:
        lead += f" Of {len(singles)} single models, the best {_MOST_SINGLE_MODELS} are listed."
    header = ["Estimator", "Mean FIT", "Standard deviation", "Worst", "Median", "Best"]
    return Topic("FIT of each estimator", lead, table(header, rows, range(1, 6)))


def _several_loads(standings: list[Standing]) -> Topic:
    kinds = {estimator.kind: estimator.name for estimator in standings[0].estimators}
    kinds["single"] = "Best single model"
    rows: list[list[str | Cell]] = [
        [
            load.target,
            *(fit_text(load.mean(kind)) for kind in kinds),
            Cell(load.winner.label if load.winner else "", "neutral"),
        ]
        for load in standings
    ]
    header = ["Load", *kinds.values(), "Winner"]
    body = table(header, rows, range(1, len(kinds) + 1))
    return Topic("Mean FIT of each estimator on the unseen runs", _MEANING, body)


def _classifiers(standings: list[Standing], notes: tuple[str, ...]) -> Topic:
    names = list(dict.fromkeys(a.classifier for load in standings for a in load.accuracies))
    rows: list[list[str | Cell]] = []
    for load in standings:
        texts = {
            a.classifier: f"{a.correct} of {a.runs} ({percent(a.share)})" for a in load.accuracies
        }
        rows.append([load.target, *(texts.get(name, MISSING) for name in names)])
    lead = " ".join(["Runs in which each classifier chose the model with the best FIT.", *notes])
    body = table(["Load", *names], rows, range(1, len(names) + 1))
    return Topic("Accuracy of each classifier", lead, body)
