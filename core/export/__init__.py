"""Handing estimated loads on as files, by default or as an export profile says."""

from ..formats.names import safe_stem
from .files import POSTERIOR_ENDING, estimate_as_run, estimate_paths, write_estimate

__all__ = ["POSTERIOR_ENDING", "estimate_as_run", "estimate_paths", "safe_stem", "write_estimate"]
