"""`wheelforce merge`: the files of several loggers into one run."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cli.options import AsJson, Reading, flag, numbers
from cli.output import print_json, print_table, progress_bar, say, warn
from core.errors import WheelforceError
from core.progress import part
from core.wording import count, duration_text, fixed, listing

if TYPE_CHECKING:
    from core.signals.merging.placing import Placement, Wish
    from core.signals.run import Run


@dataclass(frozen=True)
class Timing:
    """How the files are placed, where the channel that they share is not to be found unaided."""

    on: Annotated[
        list[str] | None,
        flag("--on", "CH=CH", "Two names of a signal that two files share. Default: proposed."),
    ] = None
    offsets: Annotated[
        list[str] | None,
        flag("--offset", "FILE=SECONDS", "When a file starts, on the first file's clock."),
    ] = None
    drifts: Annotated[
        list[str] | None,
        flag("--drift", "FILE=PPM", "With --offset or --stated: how fast that file's clock runs."),
    ] = None
    stated: Annotated[
        list[str] | None,
        flag("--stated", "FILE", "Place this file by the start times that the files state."),
    ] = None

    def wishes(self, runs: Sequence["Run"]) -> list["Wish"]:
        from core.signals.merging.clock import Clock
        from core.signals.merging.placing import Wish

        offsets, drifts = (
            {_file(name, runs): value for name, value in numbers(given, option).items()}
            for given, option in ((self.offsets, "--offset"), (self.drifts, "--drift"))
        )
        stated = {_file(name, runs) for name in self.stated or ()}
        if alone := drifts.keys() - offsets.keys() - stated:
            raise WheelforceError(f"--drift for {runs[min(alone)].label} needs its --offset too.")
        pairs = [_pairs(item, runs) for item in self.on or ()]
        wishes = []
        for i in range(len(runs)):
            clock = Clock(offsets.get(i, 0.0), drifts.get(i, 0.0))
            on = tuple(pair[i] for pair in pairs if i in pair)
            if i in offsets or i in stated:
                wishes.append(Wish("typed" if i in offsets else "stated", clock=clock))
            else:
                wishes.append(Wish("channel", on))
        return wishes


def merge(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE", help="One for each logger; the first one rules.")
    ],
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Ends in .mf4, .csv, .rsp, .mat or .parquet."
        ),
    ],
    timing: Timing,
    reading: Reading,
    as_json: AsJson = False,
) -> None:
    """Merge the files of several loggers into one run, on the first file's clock.

    Offset and drift come from a channel that two files share, whatever its name, unit, rate or
    sign in each. Where the match is not clear, nothing is written.
    """
    from core.formats import read_run
    from core.formats.writing import format_of, write_recording
    from core.signals.findings import told
    from core.signals.merging.combining import combine
    from core.signals.merging.placing import place

    format = format_of(output)
    if output.exists() and any(file.exists() and output.samefile(file) for file in files):
        raise WheelforceError(f"{output} is one of the files to merge; choose another name.")
    with progress_bar() as progress:
        runs = [
            read_run(
                file, reading.options(), progress=part(progress, 0, 0.2 * (i + 1) / len(files))
            )
            for i, file in enumerate(files)
        ]
        placed = place(runs, timing.wishes(runs), part(progress, 0.2, 0.4))
        for run, placement in zip(runs, placed, strict=True):
            if placement.clock is None:
                raise WheelforceError(_question(runs[0], run, placement))
        clocks = [placement.clock for placement in placed if placement.clock]
        merged = combine(runs, clocks, output.stem, part(progress, 0.4, 0.8))
        losses = write_recording(merged, output, format, progress=part(progress, 0.8, 1.0))
    for run, placement in zip(runs, placed, strict=True):
        if placement.match and placement.match.remark:
            warn(f"Check the timing of {run.label}: {placement.match.remark}.")
    for line in told([*merged.findings, *losses]):
        warn(line)
    rows = list(zip(runs, clocks, placed, strict=True))
    if as_json:
        listed = [
            {"name": run.name, "offset_s": clock.offset, "drift_ppm": clock.drift, "by": p.basis}
            for run, clock, p in rows
        ]
        print_json({"files": listed})
        return
    print_table(
        ("File", "Offset [s]", "Drift [ppm]", "By"),
        ([r.label, fixed(c.offset, 5), fixed(c.drift, 1), p.basis] for r, c, p in rows),
    )
    size = f"{count(len(merged.channels), 'channel')}, {duration_text(merged.duration)}"
    say(f"\nWrote {output}: {size}.")


def _question(first: "Run", run: "Run", placement: "Placement") -> str:
    from core.signals.merging.placing import stated_offset

    ways = ["name a shared channel with --on"]
    if placement.way == "channel" and (offset := stated_offset(first, run)) is not None:
        ways.append(f"take the stated start times ({offset:+.6g} s) with --stated {run.label}")
    typed = f"give --offset {run.label}=SECONDS"
    if (found := placement.match) and not found.rivals:
        typed += f" (the closest fit is {found.clock.offset:.4f}, at {found.clock.drift:.0f} ppm)"
    return f"{placement.question}; {', '.join(ways)}, or {typed}."


def _file(name: str, runs: Sequence["Run"]) -> int:
    """The place of a file after the first, given by its path, name, stem or number from 1."""
    for i, run in enumerate(runs):
        if i and (Path(name) == Path(run.path) or name in (run.label, run.name, str(i + 1))):
            return i
    others = listing([run.label for run in runs[1:]])
    raise WheelforceError(f'"{name}" is none of the files after the first, which are {others}.')


def _pairs(item: str, runs: Sequence["Run"]) -> dict[int, tuple[str, str]]:
    """For each later file that `--on` concerns: (the name in an earlier file, its own name)."""
    left, equals, right = (text.strip() for text in item.partition("="))
    names = (left, right if equals else left)
    pairs: dict[int, tuple[str, str]] = {}
    for i, run in enumerate(runs):
        for other, own in (names, names[::-1]):
            if run.find(own) and any(earlier.find(other) for earlier in runs[:i]):
                pairs.setdefault(i, (other, own))
    for name, run in zip(names, runs, strict=False):
        if not any(other.find(name) for other in runs):
            run[name]  # Raises, and names the closest channel.
    if not pairs:
        raise WheelforceError(f'--on needs channels of two files, which "{item}" are not.')
    return pairs
