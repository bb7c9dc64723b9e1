"""Runs from files and to files: one module per format, behind one table."""

from .discovery.folders import find_runs
from .discovery.grouping import run_name
from .limits import LIMITS
from .options import ReadOptions
from .reading import read_run
from .table import WRITERS
from .text.writer import text_cell
from .writing import write_run

__all__ = [
    "LIMITS",
    "WRITERS",
    "ReadOptions",
    "find_runs",
    "read_run",
    "run_name",
    "text_cell",
    "write_run",
]
