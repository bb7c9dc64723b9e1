"""Reading a run from delimited text of any length."""

import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import TextIO

from ...errors import WheelforceError
from ...progress import Progress
from ...signals.findings import Finding
from ...signals.run import Run
from ..limits import check_counts
from ..options import ReadOptions
from ..parsing import damage_first
from .assembly import Table, assemble
from .body import Body, spool
from .encoding import LEGACY_ENCODINGS, WESTERN, find_encoding, is_garbled
from .exports import Export, find_export
from .labview import LABVIEW, at_header_times
from .layout import Layout, NoTable
from .separators import split_line
from .stacked import is_footer, read_stacked

_HEAD_BYTES = 1 << 18
_PIECE = 1 << 18
"""Characters that are parsed at a time."""

_HEAD_LINES, _MOST_HEAD_LINES = 400, 20_000
_MOST_HEAD_PIECES = 16
_LONGEST_LINE = 1 << 22


def read(path: Path, options: ReadOptions, progress: Progress) -> Run:
    size = max(path.stat().st_size, 1)
    with path.open("rb") as file:
        encoding = find_encoding(file.read(_HEAD_BYTES), options.encoding)
        file.seek(0)
        stream = io.TextIOWrapper(file, encoding, errors="replace")

        def pieces() -> Iterator[str]:
            for piece in _pieces(path.name, stream):
                progress(0.95 * file.tell() / size, "Reading text")
                yield piece

        guessed = options.encoding is None and not encoding.startswith("utf")
        return read_pieces(path, pieces(), options, encoding if guessed else None)


def read_pieces(
    path: Path, pieces: Iterator[str], options: ReadOptions, guessed_encoding: str | None = None
) -> Run:
    """pieces: the text as whole lines; only the very last may lack its line end."""
    rest = ""

    def read_table(first_line: int) -> tuple[Table | None, int | None]:
        nonlocal rest
        try:
            head, export = _find_table(
                path, chain([rest] if rest else [], pieces), options, is_first=first_line == 1
            )
        except NoTable:
            if first_line == 1:
                raise
            return None, None
        layout = export.layout
        findings = _encoding_findings(layout, guessed_encoding) if guessed_encoding else []
        with spool() as store:
            body = Body(layout, export.separator, store)
            below = chain([head.split("\n", layout.line - 1)[-1]], pieces)
            rest = _fill(body, below, first_line + layout.line - 1, findings)
            if is_footer(first_line, body.rows):
                return None, body.end
            if export.rows and body.rows < export.rows:
                message = (
                    f"{path.name} is cut short: it holds {body.rows:,} of the {export.rows:,} "
                    "rows that it claims; copy it again to get the rest."
                )
                findings = [f for f in findings if f.kind != "cut short"]
                findings.append(Finding("cut short", message))
            with damage_first(findings):
                run, origin = assemble(body, options, export.marker)
        if export.name == LABVIEW:
            run = at_header_times(path, run, layout, body.restated)
        run = replace(run, format=export.name, findings=(*findings, *run.findings))
        return Table(run, origin), body.end

    return read_stacked(path.name, read_table)


def _fill(body: Body, pieces: Iterator[str], line: int, findings: list[Finding]) -> str:
    """Returns what is left of the piece in which another table starts."""
    before = [""]
    for piece in pieces:
        whole, end, last = piece.rpartition("\n")
        before = whole.rsplit("\n", 12)[-12:] if whole else before
        is_cut = bool(last.strip()) and _is_cut(last, before, body.separator)
        body.add_text(f"{piece}\n" if last and not is_cut else whole + end, line)
        if body.end is not None:
            return piece.split("\n", body.end - line)[-1]
        if is_cut:
            message = (
                f"{body.layout.label} is cut short: its last line is incomplete and is left out."
            )
            findings.append(Finding("cut short", message))
        line += piece.count("\n")
    return ""


def _pieces(label: str, stream: TextIO) -> Iterator[str]:
    while piece := stream.read(_PIECE):
        rest = stream.readline(_LONGEST_LINE)
        if len(rest) == _LONGEST_LINE and rest.strip("\0"):
            raise WheelforceError(
                f"{label} has a line of over {_LONGEST_LINE:,} characters; "
                "save it with a row for each sample."
            )
        # Zeros from a logger that lost power, DOS's end mark, and the marks of joined files.
        yield (piece + rest).replace("\0", "").replace("\x1a", "").replace("\ufeff", "")


def _find_table(
    path: Path, pieces: Iterator[str], options: ReadOptions, *, is_first: bool
) -> tuple[str, Export]:
    """The text read so far, and its layout. A long title block takes a second, longer look."""
    head, taken = "", 0
    for wanted in (_HEAD_LINES, _MOST_HEAD_LINES):
        while (
            head.count("\n") < wanted
            and taken < _MOST_HEAD_PIECES
            and (piece := next(pieces, None))
        ):
            head, taken = head + piece, taken + 1
        lines = head.split("\n", wanted)[:wanted]
        check_counts(path, max(line.count(mark) for line in lines[-3:] for mark in ",;\t") // 2)
        is_last_look = wanted == _MOST_HEAD_LINES or len(lines) < wanted
        if not is_first:
            lines, is_last_look = _up_to_next_table(lines), True
        try:
            export = find_export(path.name, lines, options.decimal)
        except NoTable:
            if is_last_look:
                raise
            continue
        if is_last_look or (export.layout.line < wanted / 4 and _is_mostly_numbers(export.layout)):
            break
    check_counts(path, len(export.layout.fields))
    return head, export


def _up_to_next_table(lines: list[str]) -> list[str]:
    """A short table's layout must not be taken from the longer one below it."""
    numeric = [re.match(r"[-+\"\s,;]*\.?\d", line) is not None for line in lines]
    first = numeric.index(True) if any(numeric) else len(lines)
    ends = (i for i in range(first, len(lines)) if lines[i].strip() and not numeric[i])
    return lines[: max(next(ends, len(lines)), 1)]


def _is_mostly_numbers(layout: Layout) -> bool:
    return 2 * sum(field.kind == "text" for field in layout.fields) < len(layout.fields)


def _is_cut(last: str, before: Sequence[str], separator: str) -> bool:
    """Whether a last line without a line end is shorter than those before in a telling way."""
    cells, rows = split_line(last, separator), [split_line(line, separator) for line in before]
    if not re.match(r"[-+\"\s]*\d|-$", last) or len({len(row) for row in rows}) != 1 or not rows[0]:
        return False
    if len(cells) != len(rows[0]) or last.count('"') % 2:
        return len(cells) <= len(rows[0])
    decimals = [len(re.sub(r"^[^.,]*", "", row[-1])) for row in (*rows, cells)]
    return (
        len(rows) > 10
        and len(set(decimals[:-1])) == 1
        and decimals[-1] < decimals[0] < 9
        and any(row[-1].endswith("0") for row in rows)
    )


def _encoding_findings(layout: Layout, encoding: str) -> list[Finding]:
    names = " ".join(field.name for field in layout.fields)
    if encoding == WESTERN and is_garbled(names):
        raise layout.question(
            "is not Unicode and its names are not Western; "
            "give its encoding with --encoding, such as cp1251",
            "encoding",
            LEGACY_ENCODINGS,
        )
    if names.isascii():
        return []
    message = f"The file is read as {encoding}; if its names look wrong, give another encoding."
    return [Finding("encoding", message, "note")]
