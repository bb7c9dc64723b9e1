"""Fill a campaign with simulated runs, a model and its estimates."""

from ...examples import quarter_car
from ...examples.campaign import demo_runs
from ...examples.example_run import write_campaign
from ...examples.simulation import TARGETS
from ...progress import Progress, part
from ..intake import Arrival, take_in
from ..parts import Parts
from ..storage.records import FitSettings, Job
from .estimate import estimate_runs
from .fit import fit_model


def work(workspace: Parts, job: Job, progress: Progress) -> list[str]:
    """The runs come in as files, like a user's own."""
    demo = job.parameters["example"] == "demo"
    examples = (
        demo_runs(progress=part(progress, 0, 0.2)) if demo else quarter_car.quarter_car_runs()
    )
    here = {run.name: run.id for run in workspace.runs.all(job.campaign)}
    ids = []
    with workspace.catalogue.new_folder() as scratch:
        for example, path in zip(examples, write_campaign(scratch, examples), strict=True):
            run = example.run
            arrival = Arrival(job.campaign, [path], run.name, run.condition, example.category)
            ids.append(
                here.get(run.name)
                or take_in(workspace.catalogue, arrival, part(progress, 0.2, 0.2))[0].id
            )
    roles = {key: example.role for key, example in zip(ids, examples, strict=True)}
    offline = tuple(key for key in ids if roles[key] == "offline")
    if demo:
        # The vertical force alone, as in the paper: all six loads would double the first wait.
        settings, name, window = FitSettings(offline, (TARGETS[2],)), "Demo model", 1.0
    else:
        # The target is a length, so its unit would propose it as an input.
        workspace.campaigns.update(job.campaign, roles={quarter_car.TARGET: "target"})
        settings = FitSettings(
            offline,
            (quarter_car.TARGET,),
            quarter_car.INPUTS,
            quarter_car.AUXILIARY,
            "paper",
            quarter_car.ORDER,
        )
        name, window = "The paper's example", quarter_car.WINDOW
    fitted = [model for model in workspace.models.all(job.campaign) if model.settings == settings]
    model = (
        fitted or [fit_model(workspace, job.campaign, settings, name, part(progress, 0.2, 0.8))]
    )[0]
    unseen = [key for key in ids if roles[key] != "offline"]
    estimate_runs(workspace, job, model.id, unseen, part(progress, 0.8, 1.0), window)
    return [job.campaign]
