"""The answers that a user gives where a file does not say how to read it."""

import codecs
import math
from dataclasses import dataclass

from ..errors import WheelforceError

DECIMAL_MARKS = (".", ",")
TIME_UNITS = ("s", "ms", "us", "ns", "min", "h")


@dataclass(frozen=True)
class ReadOptions:
    """Each field has a flag of the same name. A field that a file has no use for is ignored.

    rate: samples per second, for a file that has neither a time column nor a stated rate.
    decimal: the decimal mark of a text file, "." or ",".
    encoding: the encoding of a text file that is not Unicode, such as "cp1251".
    time_column: the name or number (from 1) of the column that holds the time, or "none".
    time_unit: the unit of a time column that does not state one.
    sheet: the name or number (from 1) of a workbook's sheet.
    """

    rate: float | None = None
    decimal: str | None = None
    encoding: str | None = None
    time_column: str | None = None
    time_unit: str | None = None
    sheet: str | None = None

    def __post_init__(self) -> None:
        if self.rate is not None and not (math.isfinite(self.rate) and self.rate > 0):
            raise WheelforceError(f"The rate must be above 0 Hz, not {self.rate:g}.")
        if self.decimal not in (None, *DECIMAL_MARKS):
            raise WheelforceError(f'The decimal mark must be "." or ",", not "{self.decimal}".')
        if self.time_unit not in (None, *TIME_UNITS):
            raise WheelforceError(
                f'The time unit must be one of {", ".join(TIME_UNITS)}, not "{self.time_unit}".'
            )
        if self.encoding is not None:
            try:
                "".encode(codecs.lookup(self.encoding).name)
            except (LookupError, ValueError):
                raise WheelforceError(
                    f'There is no text encoding "{self.encoding}"; '
                    "give one such as utf-8, cp1252 or shift_jis."
                ) from None
