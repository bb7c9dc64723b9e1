"""The paper's quarter car: the estimate, the posterior and each classifier's choice."""

from collections.abc import Sequence

from dash.development.base_component import Component

from components.panels import KeyNumber, card, verdict
from components.plots import plot
from core.charts.comparison import switching_quarter_car
from core.evaluation.comparison.results import Scenario
from core.wording import fit_text


def study(scenarios: Sequence[Scenario]) -> list[Component]:
    """A verdict and a card for each scenario; nothing without any."""
    if not scenarios:
        return []
    windows = sum(len(s.truth) for s in scenarios)
    bayes, svm = sum(s.right(s.bayes) for s in scenarios), sum(s.right(s.svm) for s in scenarios)
    answer = verdict(
        "good" if bayes == windows else "neutral",
        f"Bayes follows the switching quarter car in {bayes} of {windows} windows.",
        "The paper's simulated example, with its own settings: spring, tyre and damper change "
        "in mid-run, and the classifiers choose a model for every 20 samples.",
        [
            KeyNumber("Bayes", f"{bayes} of {windows}", "windows right"),
            KeyNumber("SVM", f"{svm} of {windows}", "windows right"),
            KeyNumber("FIT", fit_text(scenarios[0].fit), scenarios[0].name),
        ],
    )
    return [answer, *map(_card, scenarios)]


def _card(scenario: Scenario) -> Component:
    return card(
        f"Scenario {scenario.name}",
        plot(f"scenario-{scenario.name}", switching_quarter_car(scenario)),
        hint=f"Bayes names the true condition in {scenario.right(scenario.bayes)} of "
        f"{len(scenario.truth)} windows, and the SVM in {scenario.right(scenario.svm)}. "
        f"FIT {fit_text(scenario.fit)}.",
    )
