"""`wheelforce cut`: a long recording into runs."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cli.options import AsJson, Reading, flag
from cli.output import print_json, print_table, progress_bar, say, warn
from core.errors import WheelforceError
from core.progress import Progress, part
from core.wording import count, fixed

if TYPE_CHECKING:
    from core.signals.cutting.stretches import Proposal
    from core.signals.run import Run


@dataclass(frozen=True)
class Way:
    """How the stretches are found; exactly one is given."""

    at: Annotated[
        list[str] | None,
        flag("--at", "START:END=NAME", "A stretch in seconds, and its run's name. Repeat it."),
    ] = None
    marker: Annotated[
        str | None, flag("--marker", "CH", "Keep the stretches in which this switch is on.")
    ] = None
    moving: Annotated[
        str | None, flag("--moving", "CH", "Keep what lies between this speed's standstills.")
    ] = None
    gates: Annotated[
        Path | None, flag("--gates", "FILE", "Keep every pass between the gates in this CSV file.")
    ] = None
    auto: Annotated[
        bool, typer.Option("--auto", help="Cut where the road or the driving changes.")
    ] = False

    def proposal(self, run: "Run", progress: Progress) -> "Proposal":
        from core.formats.gates_file import read_gates
        from core.signals.cutting.gates import by_gates
        from core.signals.cutting.marker import by_marker
        from core.signals.cutting.standstills import by_standstills
        from core.signals.cutting.track import track_of
        from core.signals.cutting.unaided import unaided

        if self.at:
            return _typed(self.at, run.name)
        if self.marker is not None:
            return by_marker(run, self.marker)
        if self.moving is not None:
            return by_standstills(run, self.moving)
        if self.gates is None:
            return unaided(run, progress)
        track = track_of(run)
        found = by_gates(run, track, read_gates(self.gates, track))
        if not found.kept:
            raise WheelforceError(
                f"{run.label} passes through no pair of the gates in {self.gates.name}; "
                "check their places and headings, or widen them."
            )
        return found


def cut(
    file: Annotated[Path, typer.Argument(metavar="RUN", help="The recording's file.")],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write to.")
    ],
    way: Way,
    reading: Reading,
    format: Annotated[
        str | None,
        flag(
            "--format",
            "FORMAT",
            "csv, rsp, rsp-float, mf4, mat or parquet. "
            "Default: csv, or mf4 where the channels have several rates.",
        ),
    ] = None,
    save_gates: Annotated[
        Path | None,
        flag("--save-gates", "FILE", "Also write gates at the stretches' ends, for --gates."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Cut a long recording into runs, one file each."""
    from core.formats import read_run
    from core.formats.names import distinct, safe_stem
    from core.formats.writing import write_recording, writer_for
    from core.signals.cutting.stretches import cut_runs

    if sum(given not in (None, False, []) for given in vars(way).values()) != 1:
        raise typer.BadParameter("give one of --at, --marker, --moving, --gates and --auto.")
    if format is not None:
        writer_for(format)
    with progress_bar() as progress:
        run = read_run(file, reading.options(), progress=part(progress, 0.0, 0.3))
        found = way.proposal(run, part(progress, 0.3, 0.4))
        runs, taken, notes = cut_runs(run, found.kept), set[str](), list(found.notes)
        format = format or ("csv" if len({c.rate for c in run.channels}) == 1 else "mf4")
        suffix = writer_for(format).suffix
        paths = [output / distinct(safe_stem(one.name), taken, suffix) for one in runs]
        if any(path.exists() and path.samefile(file) for path in paths):
            raise WheelforceError(f"A run would overwrite {file}; choose another name or folder.")
        if save_gates is not None:
            _save_gates(run, found, save_gates)
        for done, (one, path) in enumerate(zip(runs, paths, strict=True)):
            share = part(progress, 0.4 + 0.6 * done / len(runs), 0.4 + 0.6 * (done + 1) / len(runs))
            notes += map(str, write_recording(one, path, format, progress=share))
    for note in dict.fromkeys(notes):
        warn(note)
    rows = [
        (path.stem, one.origin, one.origin + one.duration, one.condition or path.stem)
        for one, path in zip(runs, paths, strict=True)
    ]
    if as_json:
        keys = ("name", "start_s", "end_s", "condition")
        print_json({"runs": [dict(zip(keys, row, strict=True)) for row in rows]})
        return
    print_table(
        ("Run", "Start [s]", "End [s]", "Condition"),
        ([name, fixed(start, 2), fixed(end, 2), label] for name, start, end, label in rows),
    )
    say(f"\nWrote {count(len(runs), 'run')} to {output}, as {suffix} files.")


def _typed(items: Sequence[str], stem: str) -> "Proposal":
    """Stretches of one name are passes over one surface, and are numbered."""
    from core.signals.cutting.stretches import Proposal, Stretch, numbered

    stretches = []
    for item in items:
        times, _, name = (text.strip() for text in item.partition("="))
        first, colon, last = times.partition(":")
        try:
            start, stop = float(first or 0), float(last or math.inf)
        except ValueError:
            colon = ""
        if not colon:
            raise WheelforceError(
                f'--at takes START:END=NAME in seconds, as in 14:28.5=belgian, not "{item}".'
            )
        stretches.append(Stretch(start, stop, name, name))
    times_named = Counter(stretch.name for stretch in stretches)
    single = [s for s in stretches if s.name and times_named[s.name] == 1]
    others = numbered((s for s in stretches if not s.name or times_named[s.name] > 1), stem)
    return Proposal(tuple(sorted((*single, *others), key=lambda stretch: stretch.start)))


def _save_gates(run: "Run", found: "Proposal", path: Path) -> None:
    from core.files import whole_file
    from core.formats.gates_file import gates_text
    from core.signals.cutting.gates import surfaces_of
    from core.signals.cutting.track import track_of

    text = gates_text(surfaces_of(track_of(run), found.kept))
    path.parent.mkdir(parents=True, exist_ok=True)
    with whole_file(path) as temporary:
        temporary.write_text(text, encoding="ascii" if text.isascii() else "utf-8-sig")
