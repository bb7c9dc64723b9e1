"""How work and results travel between a command and a cluster's workers.

The command knows this package as `core`, a worker as `wheelforce.core`, and a class of one is not
the class of the other. So everything travels as bytes, which each side reads into its own classes.
"""

import functools
import io
import pickle
import re
from collections.abc import Callable
from typing import Any

from ..progress import silent
from ..version import __version__
from .attempts import attempt

ENTRY = "wheelforce.core.fleet.transport:perform"
"""What a worker calls, under the name that it can import."""

_OWN_NAME = __name__.removesuffix(".fleet.transport")
_EITHER_NAME = re.compile(r"^(wheelforce\.)?core(?=\.|$)")


class _Translator(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        return super().find_class(_EITHER_NAME.sub(_OWN_NAME, module), name)


def unpack(packed: bytes) -> Any:
    """A pickle from either side, in this side's classes."""
    return _Translator(io.BytesIO(packed)).load()


def perform(version: str, work: bytes, item: bytes) -> bytes:
    """On a worker: the pickled attempt of the pickled work on the pickled item."""
    if version != __version__:
        raise ImportError(f"it has version {__version__}")
    return pickle.dumps(attempt(_unpack_work(work), unpack(item), silent))


@functools.lru_cache(maxsize=4)
def _unpack_work(work: bytes) -> Callable[..., object]:
    function: Callable[..., object] = unpack(work)
    return function
