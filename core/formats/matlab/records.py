"""Logs that have a struct or a cell for each time step, put as a vector for each field."""

from collections.abc import Sequence

import numpy as np

from .variables import Variable

_FEWEST_STEPS = 8
_WIDEST_STEP = 64


def by_field(variable: Variable) -> Variable:
    """The variable with `log(i).Fz` as `log.Fz(i)`, at any depth."""
    if isinstance(variable, dict):
        return {key: by_field(part) for key, part in variable.items()}
    if not isinstance(variable, list):
        return variable
    if len(variable) >= _FEWEST_STEPS and not _lists_things(variable):
        stacked = _stacked(variable)
        if stacked is not None:
            return stacked
    return [by_field(part) for part in variable]


def _lists_things(parts: Sequence[Variable]) -> bool:
    """Whether each has a name of its own, as in a list of channels or of their settings."""
    first = parts[0] if isinstance(parts[0], dict) else {}
    names = (
        {str(part.get(key)) for part in parts if isinstance(part, dict)}
        for key, field in first.items()
        if isinstance(field, str) and ("name" in key.casefold() or "label" in key.casefold())
    )
    return any(len(own) == len(parts) for own in names)


def _stacked(steps: Sequence[Variable]) -> Variable | None:
    """None unless each step is a few numbers, or a struct of such. An empty one is missing."""
    filled = [step for step in steps if not (isinstance(step, str) and not step)]
    if all(isinstance(step, str) for step in filled):
        return ""
    if all(isinstance(step, dict) for step in filled):
        structs = [step if isinstance(step, dict) else {} for step in steps]
        keys = dict.fromkeys(key for struct in structs for key in struct)
        fields = {key: _stacked([struct.get(key, "") for struct in structs]) for key in keys}
        stacked = {key: field for key, field in fields.items() if field is not None}
        return stacked if len(stacked) == len(fields) else None
    sizes = {step.size if isinstance(step, np.ndarray) else 0 for step in filled}
    if len(sizes) > 1 or not 0 < (width := sizes.pop()) <= min(len(steps) // 2, _WIDEST_STEP):
        return None
    table = np.full((width, len(steps)), np.nan)
    for row, step in enumerate(steps):
        if isinstance(step, np.ndarray):
            table[:, row] = step.ravel()
    return table
