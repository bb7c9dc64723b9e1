"""Which files belong to one run, in formats that keep one channel a file."""

import re
from collections.abc import Callable, Hashable, Sequence
from pathlib import Path

from .. import dac
from ..table import DAC, first_bytes, recognise

_EVENT_OF_STEM: tuple[Callable[[str], str], ...] = (
    lambda stem: "",
    lambda stem: re.sub(r"[-_. ]+[^-_. ]*$", "", stem),
    lambda stem: re.sub(r"\d\d?$", "", stem),
    lambda stem: re.split(r"[-_. ]", stem)[0],
    lambda stem: re.split(r"[-_. ]", stem)[-1],
)
"""Ways to tell the event from the channel in a name such as kerb_lhfz, kerb03 or fz_kerb."""


def group_files(paths: Sequence[Path]) -> list[tuple[Path, ...]]:
    """Each run's files, in the order of the runs' first files."""
    runs: list[tuple[Path, ...]] = []
    dac_folders: dict[Path, dict[Path, dac.Header]] = {}
    imc_trials: dict[tuple[Path, float], list[Path]] = {}
    for path in paths:
        try:
            head = first_bytes(path)
        except OSError:
            head = b""
        if dac.byte_order(head) and recognise(head, path) is DAC:
            dac_folders.setdefault(path.parent, {})[path] = dac.parse_header(head)
        elif trial := _imc_trial(head):
            imc_trials.setdefault((path.parent, trial), []).append(path)
        else:
            runs.append((path,))
    runs += map(tuple, imc_trials.values())
    for headers in dac_folders.values():
        runs += _dac_runs(headers)
    place = {path: i for i, path in enumerate(paths)}
    return sorted(runs, key=lambda run: place[run[0]])


def run_name(paths: Sequence[Path]) -> str:
    """A file's stem; for several files the event that their stems share, or their folder's name."""
    if len(paths) == 1:
        return paths[0].stem
    for event in _EVENT_OF_STEM:
        name, *others = {event(path.stem).rstrip("-_. ") for path in paths}
        if not others and not re.fullmatch(r"|ch|chan|channel|kanal", name, re.IGNORECASE):
            return name
    return paths[0].resolve().parent.name or paths[0].stem


def _imc_trial(head: bytes) -> float | None:
    """When the logger was triggered, if this is its file for one channel."""
    keys = head.partition(b"|CS,")[0] if head.startswith(b"|CF,") else b""
    # The buffer's key ends with the seconds from 1980 to the trigger.
    triggers = re.findall(rb"\|Cb,(?:[^,]*,){12} *(\d\.\d+E\+0*9),", keys)
    return float(triggers[0]) if triggers and keys.count(b"|CN,") == 1 else None


def _dac_runs(headers: dict[Path, dac.Header]) -> list[tuple[Path, ...]]:
    """One run, unless repeated channel names or unequal durations show several events."""

    def names_differ(run: tuple[Path, ...]) -> bool:
        names = [headers[path].name for path in run if headers[path].name]
        return len(set(names)) == len(names)

    def lasts_alike(run: tuple[Path, ...]) -> bool:
        durations = [headers[path].count / headers[path].rate for path in run]
        return len(run) > 1 and min(durations) > 0.98 * max(durations)

    splits = [_split(list(headers), event) for event in _EVENT_OF_STEM]
    possible = [runs for runs in splits if all(map(names_differ, runs))]
    likely = [runs for runs in possible if all(map(lasts_alike, runs))]
    return (likely or possible or [[(path,) for path in headers]])[0]


def _split(paths: list[Path], event: Callable[[str], Hashable]) -> list[tuple[Path, ...]]:
    runs: dict[Hashable, list[Path]] = {}
    for path in paths:
        runs.setdefault(event(path.stem.casefold()), []).append(path)
    return [tuple(run) for run in runs.values()]
