"""ASAM MDF 3 and 4."""

import sys
from importlib import import_module
from importlib.util import find_spec

# asammdf takes Python's own zstd only on Windows. Elsewhere it imports a package with the same two
# functions, which is not installed because it has no wheel for every system.
if "zstd" not in sys.modules and not find_spec("zstd"):
    sys.modules["zstd"] = import_module(
        "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd"
    )
