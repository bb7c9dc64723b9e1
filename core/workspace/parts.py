"""The parts of an open workspace, each built from the ones that it needs."""

from .bin import Bin
from .campaigns import Campaigns
from .corners import Corners
from .estimates import Estimates
from .jobs import Jobs, Perform
from .models import Models
from .profiles import Profiles
from .repairs import Repairs
from .results import Results
from .runs import Runs
from .states import States
from .storage.catalogue import Catalogue
from .uploads import Uploads


class Parts:
    """What a job works with: the stored things, but not the folder's lock or its keys.

    scheduler: the address of a Dask scheduler for the jobs' work on each run.
    """

    def __init__(self, catalogue: Catalogue, scheduler: str | None, perform: Perform) -> None:
        self.catalogue = catalogue
        self.scheduler = scheduler
        self.results = Results(catalogue)
        self.runs = Runs(catalogue)
        self.jobs = Jobs(catalogue, self.results, perform)
        self.repairs = Repairs(catalogue, self.runs, self.jobs)
        self.campaigns = Campaigns(catalogue, self.runs, self.jobs)
        self.corners = Corners(catalogue, self.campaigns, self.runs)
        self.profiles = Profiles(catalogue, self.campaigns, self.corners)
        self.states = States(catalogue)
        self.uploads = Uploads(catalogue, self.campaigns, self.jobs)
        self.models = Models(catalogue, self.campaigns, self.runs, self.jobs)
        self.estimates = Estimates(catalogue, self.runs, self.models, self.jobs)
        self.bin = Bin(catalogue, self.jobs)
