"""One model against the simpler estimators of the same runs, and the paper's classifiers."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from dash.development.base_component import Component

from components.actions import action_button, link
from components.comparison import estimators
from components.comparison.scenario import study
from components.controls import toolbar
from components.data_tables import table_card
from components.panels import (
    KeyNumber,
    Tone,
    card,
    empty_state,
    folded,
    folded_card,
    hint,
    note,
    stack,
    verdict,
)
from components.plots import plot
from components.tables import table
from core.charts.comparison import Row, fit_map, per_condition_fits
from core.errors import WheelforceError
from core.evaluation.comparison.winners import NO_CATEGORY, SPREAD_TITLES, Kind, Standing, standing
from core.evaluation.comparison.worth import own_kind, worth_headline, worth_table
from core.wording import count, fit_text
from core.workspace.evidence import StoredComparison, start_comparison, stored_comparison
from core.workspace.storage.records import ModelRecord
from pages.context import Form, Outcome, View
from pages.selection import (
    chosen_model,
    chosen_target,
    colours,
    model_picker,
    running,
    target_picker,
)

_MOST_ROWS = 200


def sections(view: View, model: ModelRecord) -> list[Component | None]:
    stored = stored_comparison(view.workspace, model.id)
    jobs = running(view, "comparison")
    if stored is None:
        invitation = empty_state(
            "Not compared yet",
            "Is this model closer to the transducer than a simpler one would be? Set it against "
            "one average model, the paper's estimator and each condition's own model.",
            _button(view, model, "Compare all runs"),
        )
        return [toolbar(model_picker(view, model)), *jobs, invitation]
    standings = {target: standing(stored.comparison, target) for target in model.targets}
    result = standings[chosen_target(view, model)]
    again = _button(view, model, "Compare again")
    return [
        toolbar(model_picker(view, model), target_picker(view, model)),
        *jobs,
        stack(note(f"Out of date. {stored.outdated}", "warn", again) if stored.outdated else None),
        _verdict(result, list(standings.values()), model, stored.comparison.omissions),
        stack(*study(stored.scenarios)),
        stack(_every_load(view, model, list(standings.values()))),
        *_tables(view, model, stored, result),
    ]


def start(view: View, form: Form) -> Outcome:
    return Outcome(
        job=start_comparison(view.workspace, form.text("model"), form.flag("classifiers"))
    )


def download(view: View) -> tuple[str, bytes]:
    model = chosen_model(view)
    stored = model and stored_comparison(view.workspace, model.id)
    if not (model and stored):
        raise WheelforceError("The methods have not been compared; compare all runs first.")
    standings = [standing(stored.comparison, target) for target in model.targets]
    mark = " (out of date)" * bool(stored.outdated)
    return f"{model.name} methods{mark}.csv", worth_table(standings, model.method).csv()


def _button(view: View, model: ModelRecord, label: str) -> Component:
    return action_button(label, "compare", enabled=view.editor, primary=True, model=model.id)


def _verdict(
    result: Standing, standings: Sequence[Standing], model: ModelRecord, omissions: Sequence[str]
) -> Component:
    """Good where the winner is the estimator that this model uses."""
    own = ("adaptive",) if model.method == "adaptive" else ("scheduled", "windowed")
    shown: dict[Kind, str] = {own_kind(model.method): "This model", "average": "Average model"}
    numbers = [
        KeyNumber(label, fit_text(mean), f"FIT of {result.target}")
        for kind, label in shown.items()
        if (mean := result.mean(kind)) is not None
    ]
    notes = [note(omission) for omission in omissions]
    if result.winner is None:
        advice = "Add runs with the transducer, or split one on the Runs page."
        return verdict("neutral", result.headline, f"{result.detail} {advice}", (), *notes)
    tone: Tone = "good" if result.winner.kind in own else "neutral"
    return verdict(tone, worth_headline(standings, model.method), result.headline, numbers, *notes)


def _every_load(view: View, model: ModelRecord, standings: Sequence[Standing]) -> Component | None:
    def look(row: int, title: str, text: str) -> str | Component:
        return link(text, view.link(target=text)) if title == "Load" else text

    if len(standings) == 1 or not any(result.unseen for result in standings):
        return None
    url = view.download("methods", model=model.id)
    return table_card(worth_table(standings, model.method), url, look=look)


def _tables(
    view: View, model: ModelRecord, stored: StoredComparison, result: Standing
) -> list[Component]:
    target, offline = result.target, stored.comparison.conditions
    palette = {name: colour for name, colour in colours(view, offline).items() if name in offline}
    links = [
        view.link("estimate", model=model.id, run=run_id, target=target)
        for run_id, run in zip(stored.run_ids, stored.comparison.runs, strict=True)
        if target in run.fits
    ]
    classifiers = card(
        "Classifiers",
        estimators.classifier_table(result) if result.accuracies else None,
        hint(" ".join(stored.comparison.setup)),
        hint="How often the condition chosen for a whole run has the best single model.",
    )
    on_request = note(
        "With this many inputs the classifiers take long, so they are compared on request.",
        "neutral",
        action_button(
            "Compare the classifiers", "compare", enabled=view.editor, model=model.id, classifiers=1
        ),
    )
    cards = [
        _estimators(result, links, palette) if result.unseen else None,
        _categories(result) if len(result.categories) > 1 else None,
        _runs(result, links) if result.runs else None,
        folded_card(
            "paper",
            "The paper's classifiers and per-condition models",
            hint(result.detail),
            classifiers if stored.comparison.setup else on_request,
            _per_condition(result, palette),
        ),
    ]
    return [stack(part) for part in cards]


def _estimators(result: Standing, links: Sequence[str], palette: Mapping[str, str]) -> Component:
    many = len(palette) > estimators.MOST_SINGLES
    singles = estimators.single_grid(result, palette)
    return card(
        f"Every estimator of {result.target}",
        estimators.ranking(result, links, palette),
        hint(
            "Scheduled chooses one single model for a whole run, as the paper's tables do. "
            "Ideal is each run's best single model, in hindsight."
        ),
        folded("singles", f"All {len(palette)} single models", singles) if many else None,
        hint=f"FIT in % over {count(result.unseen, 'unseen run')}. A dot opens its run.",
    )


def _categories(result: Standing) -> Component:
    rows = [
        Row(f"{category} ({runs})", [e.by_category.get(category) for e in result.estimators])
        for category, runs in result.categories.items()
    ]
    return card(
        "By category",
        plot("categories", fit_map(f"FIT of {result.target} by category", result.estimators, rows)),
        hint="Mean FIT of the unseen runs. Categories are set on the Runs page.",
    )


def _runs(result: Standing, links: Sequence[str]) -> Component:
    runs = result.runs
    worst = sorted(range(len(runs)), key=lambda place: runs[place].fits[result.target].scheduled)
    groups = defaultdict(list)
    for place in sorted(worst[:_MOST_ROWS]):
        run, fits = runs[place], [estimator.fits[place] for estimator in result.estimators]
        heading = "Fitted on: not counted" if run.fitted_on else run.category or NO_CATEGORY
        row = Row(run.label, fits, run.chosen.get("Bayes"), links[place])
        groups[run.fitted_on, not run.category or run.fitted_on, heading].append(row)
    rows = []
    for (*_, heading), group in sorted(groups.items()):
        rows += [Row(heading), *group] if len(groups) > 1 else group
    return card(
        "Every run" if len(runs) <= _MOST_ROWS else f"The {_MOST_ROWS} worst of {len(runs):,} runs",
        plot("runs", fit_map(f"FIT of {result.target} in every run", result.estimators, rows)),
        hint="Single models are on the left; a dot marks the one that Bayes chose. "
        "Click a row to open its run.",
    )


def _per_condition(result: Standing, palette: Mapping[str, str]) -> Component | None:
    spread = result.per_condition_spread
    if spread is None:
        return None
    return card(
        "Per-condition FIT",
        table(["Conditions", *SPREAD_TITLES], [[str(spread.count), *spread.texts]], range(1, 6)),
        plot("per-condition", per_condition_fits(result, palette)),
        hint="An FIR model of a run's first half, scored on its "
        "second. The offline conditions are in colour.",
    )
