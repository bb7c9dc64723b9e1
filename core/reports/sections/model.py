"""The model: its channels and settings, its offline conditions, and its auxiliary channel."""

from ...estimation.model import Model
from ...estimation.paper.diagnostics import SUFFICIENT_SNR_DB
from ...signals.findings import told
from ...wording import count, duration_text, fit_text, fixed, percent, with_unit
from ..document import Cell, Topic, facts, table
from ..story.method import METHODS
from ..study import Study

_HELD_OUT = {
    "paper": "Each FIT is of a model of a run's first half, scored on its second.",
    "adaptive": "Each FIT is on parts that were held out in turn. The same parts chose the model's "
    "settings, so unseen runs are the better test.",
}


def topics(study: Study) -> list[Topic]:
    model = study.model
    channels = {
        role: ", ".join(with_unit(name, model.units[name]) for name in names)
        for role, names in (("Inputs", model.inputs), ("Targets", model.targets))
    }
    remarks = {"Findings of the fit": "\n".join(told(model.findings))} if model.findings else {}
    tuned = model.adaptive.settings if model.adaptive else {}
    given = {label: text for label, text in model.settings.items() if label not in tuned}
    found = [Topic("Method and settings", METHODS[model.method], facts(channels | given | remarks))]
    if tuned:
        lead = "These were chosen from the offline runs alone."
        found.append(
            Topic("What the fit chose for each load", lead, facts(dict(tuned)), detail=True)
        )
    found.append(_conditions(model))
    if len(model.conditions) > 1 and model.ranking:
        found.append(_ranking(model))
    return found


def _conditions(model: Model) -> Topic:
    rows: list[list[str | Cell]] = []
    for condition, fits in model.held_out_fit.items():
        samples = [source.samples for source in model.sources if source.condition == condition]
        extent = [str(len(samples)), duration_text(sum(samples) / model.rate)]
        rows.append([condition, *extent, *map(fit_text, fits.values())])
    header = ["Condition", "Runs", "Length", *model.targets]
    lead = (
        f"The model was fitted on {count(len(model.sources), 'offline run')} with the transducer. "
        + _HELD_OUT[model.method]
    )
    return Topic(
        "Offline conditions, with the FIT of each load",
        lead,
        table(header, rows, range(1, len(header))),
    )


def _ranking(model: Model) -> Topic:
    rows: list[list[str | Cell]] = [
        [
            Cell(f"{rank.channel} (chosen)", "neutral")
            if rank.channel == model.auxiliary
            else rank.channel,
            rank.worst_condition,
            f"{fixed(rank.snr_db, 1)} dB",
            percent(rank.accuracy),
            fixed(rank.margin, 2),
        ]
        for rank in model.ranking
    ]
    lead = (
        f"A good auxiliary channel stands {SUFFICIENT_SNR_DB:g} dB or more over its noise floor in "
        "every condition, and assigns held-out windows to the right condition by a wide margin."
    )
    if model.auxiliary is None:
        lead += " This model uses every input at once."
    header = ["Input, best first", "Weakest in", "Over the noise floor", "Windows right", "Margin"]
    return Topic("Which input tells the conditions apart", lead, table(header, rows, (2, 3, 4)))
