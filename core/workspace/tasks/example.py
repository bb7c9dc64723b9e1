"""Fill a campaign with simulated runs, models and estimates."""

from collections.abc import Sequence
from contextlib import suppress

from ...errors import WheelforceError
from ...evaluation.scores import DEFAULT_SLOPE
from ...examples import quarter_car
from ...examples.campaign import showroom
from ...examples.example_run import ExampleRun, write_campaign
from ...examples.instruments import WHOLE_VEHICLE
from ...progress import Progress, part
from ..design import start_summaries
from ..evidence import start_assessment, start_comparison
from ..intake import Arrival, take_in
from ..parts import Parts
from ..reporting import report_choices, start_report
from ..storage.records import FitSettings, Job, ModelRecord
from .adapt import adapt_model
from .estimate import estimate_by_state
from .fit import fit_model


def work(workspace: Parts, job: Job, progress: Progress) -> list[str]:
    """Run again, it goes on from what is there."""
    (_demo if job.parameters["example"] == "demo" else _quarter_car)(workspace, job, progress)
    return [job.campaign]


def _demo(workspace: Parts, job: Job, progress: Progress) -> None:
    """The laden state gets an adapted model. The sister is left for the user to adapt."""
    runs = _take_in(workspace, job, showroom(part(progress, 0, 0.15)), part(progress, 0.15, 0.25))
    offline = tuple(key for key, each in runs.items() if each.folder == "offline")
    settings = FitSettings(offline, WHOLE_VEHICLE.targets)
    model = _fitted(workspace, job, settings, "Demo model", part(progress, 0.25, 0.65))
    others = [key for key, each in runs.items() if each.state != "laden"]
    estimate_by_state(workspace, job, model.id, others, part(progress, 0.65, 0.85))
    laden = {key: each.run for key, each in runs.items() if each.state == "laden"}
    if workspace.states.model_for(model.id, "Laden") == model:
        vertical = [name for name in model.targets if name.startswith("Fz")]
        rough = next(iter(laden.values()))
        scales = {name: round(float(rough[name].values.mean()), 2) for name in vertical}
        share = part(progress, 0.85, 1.0)
        adapt_model(workspace, job, model.id, "Laden", list(laden), [], scales, share)
    # The later pages fill while the user looks at the first ones.
    with suppress(WheelforceError):
        start_summaries(workspace, model.id, DEFAULT_SLOPE)
        start_assessment(workspace, model.id)
        start_comparison(workspace, model.id)
        start_report(workspace, model.id, report_choices(workspace.campaigns.get(job.campaign)))


def _quarter_car(workspace: Parts, job: Job, progress: Progress) -> None:
    runs = _take_in(workspace, job, quarter_car.quarter_car_runs(), part(progress, 0.0, 0.2))
    # The target is a length, so its unit would propose it as an input.
    workspace.campaigns.update(job.campaign, roles={quarter_car.TARGET: "target"})
    offline = tuple(key for key, each in runs.items() if each.role == "offline")
    settings = FitSettings(
        offline,
        (quarter_car.TARGET,),
        quarter_car.INPUTS,
        quarter_car.AUXILIARY,
        "paper",
        quarter_car.ORDER,
    )
    model = _fitted(workspace, job, settings, "The paper's example", part(progress, 0.2, 0.8))
    unseen = [key for key in runs if key not in offline]
    estimate_by_state(workspace, job, model.id, unseen, part(progress, 0.8, 1), quarter_car.WINDOW)


def _take_in(
    workspace: Parts, job: Job, examples: Sequence[ExampleRun], progress: Progress
) -> dict[str, ExampleRun]:
    """By their new ids. The runs come in as files, like a user's own."""
    here = {run.name: run.id for run in workspace.runs.all(job.campaign)}
    runs = {}
    with workspace.catalogue.new_folder() as scratch:
        paths = write_campaign(scratch, examples)
        for place, (example, path) in enumerate(zip(examples, paths, strict=True)):
            name = f"{example.run.name} {example.state}".strip()
            arrival = Arrival(job.campaign, [path], name, example.run.condition, example.category)
            share = part(progress, place / len(paths), (place + 1) / len(paths))
            key = here.get(name) or take_in(workspace.catalogue, arrival, share)[0].id
            if example.state:
                workspace.states.assign([key], example.state.capitalize())
            runs[key] = example
    return runs


def _fitted(
    workspace: Parts, job: Job, settings: FitSettings, name: str, progress: Progress
) -> ModelRecord:
    earlier = (model for model in workspace.models.all(job.campaign) if model.settings == settings)
    return next(earlier, None) or fit_model(workspace, job.campaign, settings, name, progress)
