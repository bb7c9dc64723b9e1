"""The folder in which the dashboard keeps campaigns, runs, models, estimates and jobs."""

from .storage.catalogue import NotFound
from .workspace import Workspace

__all__ = ["NotFound", "Workspace"]
