"""Working on one item so that its failure becomes a sentence, and stops no other item."""

import errno
import logging
from collections.abc import Callable
from concurrent.futures import CancelledError
from typing import Any

from ..errors import WheelforceError
from ..progress import Progress

Attempt = tuple[Any, WheelforceError | None]
"""The value of one item, or why there is none."""


def attempt(work: Callable[..., object], item: object, progress: Progress) -> Attempt:
    try:
        return work(item, progress=progress), None
    except CancelledError:
        raise
    except Exception as error:
        # A traceback would keep the failed run's samples alive for as long as the error is listed.
        failure = explain(error, str(item)).with_traceback(None)
        failure.__cause__ = failure.__context__ = None
        return None, failure


def explain(error: Exception, subject: str) -> WheelforceError:
    """Any error as a sentence about `subject`."""
    if isinstance(error, WheelforceError):
        return error
    if isinstance(error, MemoryError):
        return WheelforceError(f"{subject} ran out of memory; close other programs and try again.")
    if isinstance(error, OSError) and error.errno == errno.ENOSPC:
        return WheelforceError(f"{subject} found the disk full; free some space and try again.")
    if isinstance(error, OSError) and (path := error.filename2 or error.filename):
        return WheelforceError(
            f"{path} cannot be used ({error.strerror}); check the path and its permissions."
        )
    logging.getLogger("wheelforce").info("%s failed", subject, exc_info=error)
    return WheelforceError(f"{subject} failed unexpectedly ({type(error).__name__}: {error}).")
