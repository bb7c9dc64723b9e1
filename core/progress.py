"""How long work reports on itself, and how it is stopped."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Called with the share done (0 to 1) and the current step. It cancels the work by raising."""


def silent(share: float, step: str) -> None:
    """The progress of work that nobody watches."""


def part(progress: Progress, start: float, stop: float) -> Progress:
    """Progress for a step that fills `start` to `stop` of the whole."""
    return lambda share, step: progress(start + share * (stop - start), step)
