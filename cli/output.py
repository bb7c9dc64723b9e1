"""Results go to standard output; progress and findings to standard error. All of it is plain."""

import json
import math
import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import typer

from core.progress import Progress, silent

if TYPE_CHECKING:
    from core.fleet.executor import Outcome

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_FIGURE = re.compile(r"–?|[-+−]?[\d.]+(e[-+]?\d+)?( \S+)?")


def say(text: str = "") -> None:
    print(_printable(text), flush=True)


def warn(text: str) -> None:
    print(_printable(text), file=sys.stderr, flush=True)


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Aligned columns, figures to the right. No cell is cut or wrapped, so lines can be parsed."""
    from rich.cells import cell_len

    table = [[_printable(cell).replace("\n", " ") for cell in row] for row in (header, *rows)]
    columns = []
    for column in zip(*table, strict=True):
        width = max(map(cell_len, column))
        figures = all(_FIGURE.fullmatch(cell) for cell in column[1:])
        pads = (" " * (width - cell_len(cell)) for cell in column)
        columns.append([p + c if figures else c + p for p, c in zip(pads, column, strict=True)])
    for row in zip(*columns, strict=True):
        say("  ".join(row).rstrip())


def print_json(result: object) -> None:
    """Strict JSON in ASCII: a figure that is not finite becomes null."""
    print(json.dumps(_plain(result), indent=2, allow_nan=False), flush=True)


def list_failures(outcomes: Sequence["Outcome[Any, Any]"], then: str = "") -> None:
    """If a run failed: give each such run's sentence, `then` a last one, and end with status 1."""
    failures = [(str(outcome.item), str(outcome.error)) for outcome in outcomes if outcome.error]
    if not failures:
        return
    lines = [sentence if name in sentence else f"{name}: {sentence}" for name, sentence in failures]
    causes = {sentence.replace(name, "", 1) for name, sentence in failures}
    if len(failures) == len(outcomes) > 1 and len(causes) == 1:
        lines = [f"All {len(failures):,} runs fail alike: {failures[0][1]}"]
    for line in filter(None, [*lines, then]):
        warn(line)
    raise typer.Exit(1)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar that goes when the work is done. A log or a pipe gets none."""
    if not sys.stderr.isatty():
        yield silent
        return
    from rich import progress as bars
    from rich.console import Console
    from rich.table import Column

    step_column = Column(width=40, no_wrap=True, overflow="crop")
    with bars.Progress(
        bars.TextColumn("{task.description}", markup=False, table_column=step_column),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
        console=Console(stderr=True, markup=False, highlight=False, emoji=False),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task("", total=1.0)
        yield lambda share, step: bar.update(task, completed=share, description=_printable(step))


def _printable(text: str) -> str:
    """Control characters in a file's names would otherwise steer the terminal."""
    return _CONTROL.sub(lambda match: f"\\x{ord(match[0]):02x}", text)


def _plain(value: object) -> object:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
