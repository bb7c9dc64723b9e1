"""The errors that users see. Each carries one sentence: the file, the cause and the remedy."""

from collections.abc import Sequence


class WheelforceError(ValueError):
    """Bad input. Page and command show `str(error)` as it is."""


class AmbiguousFile(WheelforceError):
    """A file cannot be read until the user answers a question.

    option: the field of `ReadOptions` that holds the answer; the flag has the same name.
    choices: the possible answers, or none where the answer is a number.
    preview: the file's first rows, as cells.
    """

    def __init__(
        self,
        message: str,
        option: str = "",
        choices: Sequence[str] = (),
        preview: Sequence[Sequence[str]] = (),
    ) -> None:
        super().__init__(message)
        self.option = option
        self.choices = tuple(choices)
        self.preview = tuple(tuple(row) for row in preview)
