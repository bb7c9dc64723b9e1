"""Pass or fail for every run and load."""

from collections.abc import Sequence

from dash.development.base_component import Component

from components.actions import buttons, link_button
from components.durability import results
from components.panels import KeyNumber, Tone, card, columns, verdict
from components.plots import HALF, plot
from core.charts.chart import single
from core.charts.damage import ratio_against_fit
from core.evaluation.durability.figures import Tally, tally
from core.evaluation.limits import Limits, span_text
from core.wording import fit_text, ratio_text
from core.workspace.evidence import AssessedRun
from pages.context import View


def sections(
    view: View, runs: Sequence[AssessedRun], targets: Sequence[str], target: str, limits: Limits
) -> list[Component | None]:
    def to_run(run: str, load: str) -> str:
        return view.link(part="run", run=run, target=load, at=None)

    figures = [run.figures for run in runs]
    tallies = {name: tally(figures, name, limits) for name in targets}
    measured = [name for name in targets if any(run.figures.loads[name].score for run in runs)]
    scatter = loads = every_load = None
    if target in measured:
        links = [to_run(run.run, target) for run in runs]
        panel = ratio_against_fit(figures, target, limits, links)
        scatter = card(
            "Damage ratio against FIT",
            plot("ratios", single(f"Damage ratio against FIT of {target}", panel), 350, HALF),
            hint="Green bands and dotted line are the limits. A point opens its run.",
        )
    if measured and len(targets) > 1:
        loads = card(
            "Every load",
            results.load_table(list(tallies.values()), lambda name: view.link(target=name)),
            hint="Over the unseen runs. Share is how much of the measured damage is done in the "
            "runs that pass. The total ratio is that of the summed damage.",
        )
        every_load = card(
            "Every run and load",
            results.verdict_grid(runs, targets, limits, to_run),
            hint="The result of all three checks, and the damage ratio. A cell opens its reasons.",
        )
    return [
        _verdict(view, tallies[target]),
        columns(scatter, loads) if scatter or loads else None,
        card(
            f"{target}, run by run",
            results.run_grid(runs, target, limits, to_run),
            hint="Failures first, then by the estimate's pseudo-damage.",
        ),
        every_load,
    ]


def _verdict(view: View, result: Tally) -> Component:
    if not result.judged:
        detail = "Each run's cycle counts, spectra and damage need no measurement."
        onward = buttons(
            link_button("Look at one run", view.link(part="run")),
            link_button("Plan a test schedule", view.link(part="schedule")),
        )
        return verdict("neutral", result.headline, f"{result.detail} {detail}", (), onward)
    tone: Tone = "warn" if 2 * result.passed >= result.judged else "bad"
    numbers = [
        KeyNumber(
            f"Ratio {span_text(result.limits.acceptable)}",
            f"{result.acceptable} of {result.judged}",
            "runs",
        ),
        KeyNumber("Total ratio", ratio_text(result.total_ratio), "summed damage"),
        KeyNumber("FIT", fit_text(result.mean_fit), "mean"),
    ]
    tone = "good" if result.passed == result.judged else tone
    return verdict(tone, result.headline, result.detail, numbers)
