"""One load of one run: its verdict, the events that did the damage, and every count."""

from collections.abc import Sequence

from dash.development.base_component import Component

from components.actions import buttons, link_button
from components.durability.results import damage_cell, damage_unit
from components.panels import STATUS_TONES, KeyNumber, Tone, card, columns, hint, note, verdict
from components.plots import HALF, plot
from components.tables import table
from core.charts import cycles
from core.charts.chart import Panel
from core.charts.damage import damage_spectrum
from core.charts.spectra import load_spectra
from core.charts.timeline import event_chart
from core.estimation.estimate import Estimate
from core.evaluation.durability.assessment import Assessment, assess
from core.evaluation.limits import Limits, error_text, grade
from core.tables import load_texts
from core.wording import fit_text, number, percent, ratio_text, with_unit
from core.workspace.evidence import AssessedRun, estimate_key
from core.workspace.storage.records import ModelRecord
from pages.context import View
from pages.selection import FITTED_ON

_MOST_FOR_BANDS = 400_000
"""Samples of a run whose damage spectrum is counted unasked."""

_EVENT_SECONDS = 1.0
_EVENT_SAMPLES = 30
"""An event is shown with the longer of these on either side."""


def chosen_run(view: View, runs: Sequence[AssessedRun], target: str) -> AssessedRun:
    """The address's run, else the unseen one that does the most damage."""
    by_id = {run.run: run for run in runs}
    worst = max(
        runs,
        key=lambda run: (not run.figures.fitted_on, run.figures.loads[target].estimated.damage),
    )
    return by_id[view.choice("run", by_id, worst.run)]


def sections(
    view: View, model: ModelRecord, run: AssessedRun, target: str, limits: Limits
) -> list[Component | None]:
    # The key comes first, so that old figures are never kept under that of a newer estimate.
    key = estimate_key(view.workspace, run.estimate)
    estimate = view.workspace.estimates.load(run.estimate)
    by_band = estimate.samples <= _MOST_FOR_BANDS or view.text("bands") == run.run
    result = view.cached(
        ("assessment", key, target, limits.slope, by_band),
        lambda: assess(estimate, target, limits.slope, by_band=by_band),
    )
    bands = card(
        "Relative damage spectrum" if result.measured else "Damage spectrum",
        plot("bands", damage_spectrum(result, limits), 400, HALF)
        if result.bands
        else buttons(link_button("Count the bands", view.link(run=run.run, bands=run.run))),
        hint="Each band is filtered and counted alone. "
        + ("The bars show which bands matter." if by_band else "That takes seconds for each hour."),
    )
    spectra = load_spectra(f"PSD of {cycles.subject(result)}", [("", result)])
    return [
        _verdict(view, run, result, limits),
        _events(view, model, run, estimate, result),
        columns(
            _counted("range-pairs", "Range pairs", result, cycles.range_pairs(result)),
            _counted("crossings", "Level crossings", result, cycles.level_crossings(result)),
        ),
        card(
            "Rainflow matrices" if result.measured else "Rainflow matrix",
            plot("matrices", cycles.rainflow_matrices(result)),
        ),
        columns(
            card(
                "PSD and coherence" if result.measured else "PSD",
                plot("psd", spectra, 400, HALF),
                hint="By Welch's method, with Hann windows.",
            ),
            bands if result.bands or not by_band else None,
        ),
    ]


def _counted(name: str, title: str, result: Assessment, panel: Panel) -> Component:
    return card(title, plot(name, cycles.alone(title, result, panel), width=HALF))


def _verdict(view: View, run: AssessedRun, result: Assessment, limits: Limits) -> Component:
    load, score = run.figures.loads[result.target], result.score
    subject, unit = f"{result.target} of {run.figures.name}", result.unit
    judged = grade(score, limits)
    cautions = _cautions(view, run, result.target)
    if score is None or judged is None:
        figures = load.estimated
        numbers = [
            KeyNumber("Pseudo-damage", number(figures.damage), damage_unit(unit, limits.slope)),
            KeyNumber("Range", number(figures.highest - figures.lowest), unit),
            KeyNumber("RMS", number(figures.rms), unit),
        ]
        detail = "The run lacks that load, or it is constant, so there is no pass or fail."
        return verdict("neutral", f"{subject} is estimated only.", detail, numbers, *cautions)
    numbers = [
        KeyNumber("Damage ratio", ratio_text(score.damage_ratio), f"slope {limits.slope:g}"),
        KeyNumber("FIT", fit_text(score.fit), f"RMS error {error_text(score.rms_error)}"),
        KeyNumber("Peak error", error_text(score.peak_error, signed=True), "the worse peak"),
        KeyNumber("Mean error", error_text(score.mean_error, signed=True), "of its level"),
    ]
    titles = {"mean": "Mean", "rms": "RMS about it", "highest": "Maximum", "lowest": "Minimum"}
    pair = {"Measured": score.measured, "Estimated": load.estimated}
    if score.estimated != load.estimated:
        pair["Estimated, where measured"] = score.estimated
    columns = [[getattr(figures, field) for field in titles] for figures in pair.values()]
    sizes = load_texts([unit] * len(pair), columns)
    rows = [
        [name, *texts, damage_cell(figures.damage).text]
        for (name, figures), texts in zip(pair.items(), sizes, strict=True)
    ]
    damage = with_unit("Pseudo-damage", damage_unit(unit, limits.slope))
    both = table(["", *titles.values(), damage], rows, range(1, 6))
    tone: Tone = "neutral" if run.figures.fitted_on else "good" if judged.passed else "bad"
    if judged.passed:
        detail = f"It is within every limit{', with a good damage ratio' * judged.good}."
        return verdict(tone, f"{subject} passes.", detail, numbers, *cautions, both)
    detail = f"Its {'; its '.join(judged.failures.values())}."
    return verdict(tone, f"{subject} fails.", detail, numbers, *cautions, both)


def _cautions(view: View, run: AssessedRun, target: str) -> list[Component]:
    figures, cautions = run.figures, []
    if figures.fitted_on:
        cautions.append(note(FITTED_ON, "warn"))
    own = figures.loads[target].verdict
    status, reason = (own.status, own.reason) if own else (figures.status, "")
    if status != "ok":
        text = f'The verdict on this load is "{status}". {reason}'
        why = link_button("See why", view.link("estimate", run=run.run))
        cautions.append(note(text, STATUS_TONES[status], why))
    if missing := figures.loads[target].missing:
        text = f"Gaps leave {percent(missing, 1)} of the run without an estimate or its damage."
        cautions.append(note(text, "warn"))
    return cautions


def _events(
    view: View, model: ModelRecord, run: AssessedRun, estimate: Estimate, result: Assessment
) -> Component:
    def to_event(time: float) -> str:
        return view.link(run=run.run, at=round(time, 4))

    at = view.number("at")
    if at is None or not 0 <= at <= run.figures.duration:
        at = result.events[0].time if result.events else 0.0
    reach = max(_EVENT_SECONDS, _EVENT_SAMPLES / estimate.rate)
    start, stop = round(max(at - reach, 0), 4), round(min(at + reach, run.figures.duration), 4)
    rise = cycles.with_events(cycles.accumulation(result), result, at, to_event)
    worst = [
        link_button(f"{event.time:.2f} s · {percent(event.share)}", to_event(event.time))
        for event in result.events
        if event.share >= 0.005 or event == result.events[0]
    ]
    onward = view.link(
        "estimate", model=model.id, run=run.run, target=result.target, start=start, stop=stop
    )
    return columns(
        card(
            "Damage over time",
            plot("accumulated", cycles.alone("Damage over time", result, rise), 280, HALF),
            hint("The estimate's worst events, with their share of its damage:"),
            buttons(*worst),
            hint="Click a rise to see the event that did it.",
        ),
        card(
            f"The event at {at:.2f} s",
            plot("event", event_chart(estimate, result.target, (start, stop), at), 310, HALF),
            buttons(link_button("Open on the Estimate page", onward)),
            hint="Drag to zoom; double-click to go back.",
        ),
    )
