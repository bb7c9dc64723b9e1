"""How a fit's plan, and what it keeps of its offline runs, are stored."""

import os
from pathlib import Path

from ...numerics.sums import LaggedSums
from ...signals.findings import Finding
from ...signals.preparation import Preparation
from ..offline.digest import Digest
from ..offline.plan import METHODS, Plan
from ..offline.summary import RunSummary, Source
from .container import Format
from .schema import (
    ARRAY,
    FLAG,
    INTEGER,
    NUMBER,
    TEXT,
    added,
    by_name,
    choice,
    optional,
    record,
    several,
)

FINDING = record(
    Finding,
    kind=TEXT,
    message=TEXT,
    severity=choice("note", "warning", "fault"),
    channel=optional(TEXT),
    start=optional(NUMBER),
    stop=optional(NUMBER),
)

_PREPARATION = record(
    Preparation,
    aliases=by_name(TEXT),
    units=by_name(TEXT),
    scales=by_name(NUMBER),
    band=several(optional(NUMBER), 2),
)

PLAN = record(
    Plan,
    method=choice(*METHODS),
    order=INTEGER,
    rate=NUMBER,
    inputs=several(TEXT),
    targets=several(TEXT),
    units=by_name(TEXT),
    auxiliary=optional(TEXT),
    priors=by_name(NUMBER),
    condition_limit=NUMBER,
    preparation=_PREPARATION,
    inputs_proposed=FLAG,
    excerpt=INTEGER,
    left_out=added(by_name(TEXT), dict),
)

SOURCE = record(
    Source, name=TEXT, condition=TEXT, path=TEXT, sha256=TEXT, samples=INTEGER, probe=ARRAY
)

SUMS = record(LaggedSums, products=ARRAY, heads=ARRAY, tails=ARRAY, opening=ARRAY, rows=INTEGER)

DIGEST = record(Digest, halves=several(SUMS, 2), windows=ARRAY, held_out=ARRAY, extremes=ARRAY)

# A stored summary only saves work: one that lacks a key is made again, so it needs no migrations.
_SUMMARY_FILE = Format(
    "run summary",
    record(
        RunSummary,
        label=TEXT,
        plan=PLAN,
        source=SOURCE,
        digest=DIGEST,
        means=ARRAY,
        pieces=several(ARRAY),
        has_gaps=FLAG,
        findings=several(FINDING),
    ),
)


def save_summary(summary: RunSummary, path: str | os.PathLike[str]) -> None:
    _SUMMARY_FILE.write(Path(path), summary)


def load_summary(path: str | os.PathLike[str]) -> RunSummary:
    summary: RunSummary = _SUMMARY_FILE.read(Path(path))
    return summary
