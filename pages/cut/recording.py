"""The recording that the Cut page's address names, with what all its cards need."""

from contextlib import suppress
from dataclasses import dataclass

from core.errors import WheelforceError
from core.palette import condition_colours
from core.signals.cutting.stretches import Stretch
from core.signals.cutting.track import Track, position_channels, track_of
from core.signals.run import Run
from core.workspace.recordings.stretch_list import listed, named
from core.workspace.storage.records import RunRecord
from pages.context import View


@dataclass(frozen=True)
class Recording:
    """stretches: as listed, and named. zoom: the recording's seconds in view, if not all.

    track: None without a position. stamp: a key for caches.
    """

    record: RunRecord
    run: Run
    stamp: str
    stretches: list[Stretch]
    colours: dict[str, str]
    track: Track | None
    zoom: tuple[float, float] | None

    @classmethod
    def of(cls, view: View) -> "Recording":
        """A run that was cut out leads to its recording. The default is the longest."""
        runs = view.workspace.runs
        known = {run.id: run for run in recordings(view)}
        asked = runs.find(view.text("run"))
        longest = max(known.values(), key=lambda run: run.duration, default=None)
        record = (asked and (known.get(asked.id) or known.get(asked.cut_from))) or longest
        if record is None:
            raise WheelforceError("There is no recording to cut; add one on the Runs page.")
        run, stamp = runs.load(record.id), f"{record.id} {runs.stamp(record.id)}"
        stretches = named(record, listed(view.workspace, record))
        # The colours that the conditions will have on every page, once the recording is cut.
        others = [one.condition for one in runs.all(record.campaign) if one.id != record.id]
        palette = condition_colours(
            [*others, *(s.condition or s.name for s in stretches if s.kept)]
        )
        track = (
            view.cached(("track", stamp), lambda: _track(run)) if position_channels(run) else None
        )
        (first, last), start, stop = record.span, view.number("start"), view.number("stop")
        zoom = None
        if start is not None and stop is not None and max(start, first) < min(stop, last):
            zoom = (start, stop)
        return cls(record, run, stamp, stretches, palette, track, zoom)


def recordings(view: View) -> list[RunRecord]:
    """All but the files that were merged, and the runs of a recording that is still here."""
    runs = view.workspace.catalogue.all(RunRecord, view.campaign.id)
    here, merged = {run.id for run in runs}, {part.run for run in runs for part in run.merged}
    return [run for run in runs if run.cut_from not in here and run.id not in merged]


def _track(run: Run) -> Track | None:
    with suppress(WheelforceError):
        return track_of(run)
    return None
