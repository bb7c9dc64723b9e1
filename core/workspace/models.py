"""Stored models: fitted here as a job, or uploaded as a file."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from ..errors import WheelforceError
from ..estimation.model import Model
from ..estimation.model_file import SUFFIX, load_model
from ..estimation.offline.plan import Plan, plan_fit
from ..estimation.offline.proposal import Proposal, propose_inputs
from ..files import file_hash
from ..signals.run import name_key
from ..wording import count
from .campaigns import Campaigns
from .jobs import Jobs
from .runs import Runs
from .shelf import Shelf
from .states import fitted_conditions
from .steps import prepared_probe
from .storage.catalogue import Catalogue
from .storage.disk import adopt, flush
from .storage.names import LONGEST_LABEL, digest, label, printable, unused
from .storage.records import FitSettings, Job, ModelRecord, RunRecord

MODEL_FILE = f"model{SUFFIX}"

SUMS = "sums"
"""The part of a run's folder that holds its summaries. They can always be made again."""


class Models(Shelf[ModelRecord]):
    kind = ModelRecord

    def __init__(self, catalogue: Catalogue, campaigns: Campaigns, runs: Runs, jobs: Jobs) -> None:
        super().__init__(catalogue)
        self._campaigns = campaigns
        self._runs = runs
        self._jobs = jobs
        self._proposals: dict[str, Proposal] = {}

    def fit(self, campaign: str, settings: FitSettings, name: str = "") -> Job:
        """Settings that cannot work are refused at once; the rest is a job."""
        self.plan(campaign, settings)
        conditions = set(fitted_conditions([self._runs.get(run) for run in settings.runs]).values())
        name = label(name, "model's name", blank=True)
        name = name or f"{settings.method.capitalize()}, {count(len(conditions), 'condition')}"
        parameters = {"settings": asdict(settings), "name": name, "model": None}
        return self._jobs.submit("fit", campaign, f"Fit {name}", parameters)

    def refit(self, model_id: str) -> Job:
        """Fit again with the same settings, on the runs as they are now."""
        model = self.get(model_id)
        if model.settings is None or len(self.offline_runs(model_id)) < len(model.settings.runs):
            raise WheelforceError(
                f'The offline runs of "{model.name}" are not all here; fit a new model instead.'
            )
        parameters = {"settings": asdict(model.settings), "name": model.name, "model": model.id}
        return self._jobs.submit("fit", model.campaign, f"Fit {model.name}", parameters)

    def plan(self, campaign_id: str, settings: FitSettings) -> Plan:
        """The checked plan of a fit, with the campaign's roles and steps."""
        campaign = self._campaigns.get(campaign_id)
        runs = [self._runs.get(run) for run in settings.runs]
        if not runs or any(run.campaign != campaign.id for run in runs):
            raise WheelforceError("A fit needs offline runs of this campaign; choose at least one.")
        proposal = None
        if not settings.inputs:
            proposal = self.proposed_inputs(campaign.id, settings.runs, settings.targets)
            if not proposal.inputs:
                raise WheelforceError(
                    f'No channel of "{runs[0].name}" has the role "input" and can serve as one; '
                    "set the roles on the Runs page."
                )
        return plan_fit(
            prepared_probe(runs[0]),
            settings.targets,
            settings.inputs,
            settings.auxiliary,
            settings.method,
            settings.order,
            priors=settings.priors,
            condition_limit=settings.condition_limit,
            preparation=replace(campaign.preparation, band=settings.band),
            runs=len(runs),
            proposal=proposal,
        )

    def proposed_inputs(
        self, campaign_id: str, run_ids: Sequence[str], targets: Sequence[str]
    ) -> Proposal:
        """The first run's channels that can serve and that all these runs have.

        A role that the user has set holds, whatever the samples look like.
        """
        steps = self._campaigns.get(campaign_id).preparation
        first, *others = (prepared_probe(self._runs.get(run), steps) for run in run_ids)
        channels = self._campaigns.channels(campaign_id)
        chosen = {name_key(c.name): c.role for c in channels if not c.proposed}
        source = replace(self._runs.source(run_ids[0]), preparation=replace(steps, scales={}))
        wanted = [channel.name for name in targets if (channel := first.find(name))]
        kept = [name for name in first.names if chosen.get(name_key(name)) == "input"]
        free = [n for n in first.names if n in (*wanted, *kept) or name_key(n) not in chosen]
        samples = source.record.id, source.record.trim, repr(source.record.corrections)
        key = digest(samples, first.names, asdict(steps), wanted, kept, free)
        if (proposal := self._proposals.get(key)) is None:
            run = source.load()
            run = replace(run, channels=tuple(c for c in run.channels if c.name in free))
            proposal = self._proposals[key] = propose_inputs(run, wanted, kept)
        lacking = [n for n in proposal.inputs if not all(other.find(n) for other in others)]
        return Proposal(
            tuple(name for name in proposal.inputs if name not in lacking),
            {**proposal.left_out, **dict.fromkeys(lacking, "not in every run")},
        )

    def path(self, model_id: str) -> Path:
        return self._catalogue.folder(self.get(model_id)) / MODEL_FILE

    def load(self, model_id: str) -> Model:
        record, path = self.get(model_id), self.path(model_id)
        try:
            return _cached_model(path, path.stat().st_mtime_ns)
        except (OSError, WheelforceError) as error:
            raise WheelforceError(
                f'The file of the model "{record.name}" is damaged or missing; '
                "fit it again, or restore the workspace from a backup."
            ) from error

    def offline_runs(self, model_id: str) -> list[RunRecord]:
        """The runs that it was fitted on and that are still here."""
        settings = self.get(model_id).settings
        found = map(self._runs.find, settings.runs if settings else ())
        return [run for run in found if run]

    def add_file(self, campaign: str, path: Path, name: str) -> tuple[ModelRecord, bool]:
        """The model in an uploaded file, and whether it is new."""
        sha256 = file_hash(path)
        for earlier in self.all(campaign):
            if earlier.sha256 == sha256:
                return earlier, False
        model = load_model(path)
        with self._catalogue.new_folder() as folder:
            adopt(path, folder / MODEL_FILE)
            name = printable(name)[:LONGEST_LABEL] or "Model"
            return self.store(model, folder, campaign=campaign, name=name, settings=None), True

    def store(
        self, model: Model, folder: Path, replaces: str | None = None, **fields: Any
    ) -> ModelRecord:
        """Enter the model whose file is in a new data folder."""
        record = ModelRecord(
            folder=folder.name,
            method=model.method,
            order=model.order,
            rate=model.rate,
            inputs=model.inputs,
            targets=model.targets,
            auxiliary=model.auxiliary,
            conditions=model.conditions,
            preparation=model.preparation,
            sha256=file_hash(folder / MODEL_FILE),
            **fields,
        )
        flush(folder)
        with self._catalogue.lock:
            if replaces:
                record = replace(record, id=replaces, name=self.get(replaces).name)
            else:
                taken = {other.name for other in self.all(record.campaign)}
                record = replace(record, name=unused(record.name, taken))
            self._catalogue.save(record)
        return record


@lru_cache(maxsize=4)
def _cached_model(path: Path, modified: int) -> Model:
    return load_model(path)
