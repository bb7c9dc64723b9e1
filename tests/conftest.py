import os
from importlib import import_module
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("quick")

# Test workers share the cores already; BLAS threads on top of that only spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# This lets the tests import asammdf on Python 3.14. It loads NumPy, so it follows the line above.
import_module("core.formats.mdf")


@pytest.fixture(scope="session")
def shared():
    """The reference data beside the project."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("the reference data folder ../shared is absent")
    return folder
