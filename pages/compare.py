"""Compare: every estimator and classifier over every run."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from dash import Dash
from dash.development.base_component import Component

from components.actions import action_button
from components.comparison import estimators
from components.comparison.scenario import study
from components.controls import toolbar
from components.panels import (
    KeyNumber,
    Tone,
    card,
    empty_state,
    folded,
    hint,
    note,
    stack,
    verdict,
)
from components.plots import plot
from components.tables import table
from core.charts.comparison import Row, fit_map, per_condition_fits
from core.evaluation.comparison.winners import NO_CATEGORY, SPREAD_TITLES, Kind, Standing, standing
from core.wording import count, fit_text
from core.workspace.evidence import StoredComparison, start_comparison, stored_comparison
from core.workspace.storage.records import ModelRecord
from pages.context import Context, Form, Outcome, View
from pages.selection import (
    chosen_model,
    chosen_target,
    colours,
    model_picker,
    no_model,
    running,
    target_picker,
)

_MOST_ROWS = 200
_KEY_NUMBERS: dict[Kind, str] = {
    "adaptive": "Adaptive",
    "scheduled": "Scheduled",
    "average": "Average model",
}


def layout(view: View) -> list[Component]:
    model = chosen_model(view)
    if model is None:
        return [no_model(view)]
    stored = stored_comparison(view.workspace, model.id)
    jobs = running(view, "comparison")
    if stored is None:
        invitation = empty_state(
            "Not compared yet",
            "Put each single model, the average model, the paper's scheduled estimator and the "
            "adaptive one to every run with a measured load, and Bayes against an SVM.",
            _button(view, model, "Compare all runs"),
        )
        return [toolbar(model_picker(view, model)), *jobs, invitation]
    result = standing(stored.comparison, chosen_target(view, model))
    again = _button(view, model, "Compare again")
    return [
        toolbar(model_picker(view, model), target_picker(view, model)),
        *jobs,
        stack(note(f"Out of date. {stored.outdated}", "warn", again) if stored.outdated else None),
        stack(*study(stored.scenarios)),
        _verdict(result, model, stored.comparison.omissions),
        *_tables(view, model, stored, result),
    ]


def register(app: Dash, context: Context) -> None:
    context.actions["compare"] = _start


def _start(view: View, form: Form) -> Outcome:
    return Outcome(job=start_comparison(view.workspace, form.text("model")))


def _button(view: View, model: ModelRecord, label: str) -> Component:
    return action_button(label, "compare", enabled=view.editor, primary=True, model=model.id)


def _verdict(result: Standing, model: ModelRecord, omissions: Sequence[str]) -> Component:
    """Good where the winner is the estimator that this model uses."""
    own = ("adaptive",) if model.method == "adaptive" else ("scheduled", "windowed")
    numbers = [
        KeyNumber(label, fit_text(mean), "mean FIT")
        for kind, label in _KEY_NUMBERS.items()
        if (mean := result.mean(kind)) is not None
    ]
    notes = [note(omission) for omission in omissions]
    if result.winner is None:
        advice = "Add runs with the transducer, or split one on the Runs page."
        return verdict("neutral", result.headline, f"{result.detail} {advice}", (), *notes)
    tone: Tone = "good" if result.winner.kind in own else "neutral"
    return verdict(tone, result.headline, result.detail, numbers, *notes)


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
    cards = [
        _estimators(result, links, palette) if result.unseen else None,
        _categories(result) if len(result.categories) > 1 else None,
        card(
            "Classifiers",
            estimators.classifier_table(result) if result.accuracies else None,
            hint(" ".join(stored.comparison.setup)),
            hint="How often the condition chosen for a whole run has the best single model.",
        ),
        _per_condition(result, palette),
        _runs(result, links) if result.runs else None,
    ]
    return [stack(part) for part in cards]


def _estimators(result: Standing, links: Sequence[str], palette: Mapping[str, str]) -> Component:
    many = len(palette) > estimators.MOST_SINGLES
    singles = estimators.single_grid(result, palette)
    return card(
        "Estimators",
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
