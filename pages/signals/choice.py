"""What every tab of the Signals page reads from the address: a run, its channels and a zoom."""

from dataclasses import dataclass

from dash.development.base_component import Component

from components.controls import multi_select
from core.signals.findings import grouped
from core.signals.run import Channel, Run
from core.workspace.storage.records import RunRecord
from pages.context import View
from pages.selection import chosen_model, chosen_target, time_span

_MOST_CHANNELS = 12
_ALL_UP_TO = 6
_PROPOSED = 4


@dataclass(frozen=True)
class Choice:
    """stamp: the key of the run's samples in the cache. span: in seconds of the recording."""

    record: RunRecord
    run: Run
    stamp: str
    channels: list[Channel]
    span: tuple[float, float]

    @property
    def stretch(self) -> tuple[float, float] | None:
        """The seconds of the run that are in view; None if all are."""
        start, stop = (time - self.run.origin for time in self.span)
        whole = start <= 1e-9 and stop >= self.run.duration - 1e-9
        return None if whole else (max(start, 0.0), min(stop, self.run.duration))

    def channel(self, view: View) -> Channel:
        """For a tab that shows one."""
        return self.run[view.choice("channel", self.run.names, self.channels[0].name)]


def chosen(view: View) -> Choice:
    record = view.workspace.runs.get(
        view.choice("run", [run.id for run in view.workspace.runs.all(view.campaign.id)])
    )
    run, stamp = stamped(view, record.id)
    # A link to a finding may name the channel as the file does.
    asked = [run.find(view.campaign.aliases.get(name, name)) for name in view.texts("channels")]
    channels = list(dict.fromkeys(filter(None, asked))) or _proposed(view, run)
    span = time_span(view, run.origin + run.duration, run.origin)
    return Choice(record, run, stamp, channels[:_MOST_CHANNELS], span)


def stamped(view: View, run_id: str) -> tuple[Run, str]:
    """Read together, so that no edit can put one state's figures under another's key."""
    with view.workspace.catalogue.lock:
        source, stamp = view.workspace.runs.source(run_id), view.workspace.runs.stamp(run_id)
    return source.load(), stamp


def channel_picker(choice: Choice) -> Component:
    shown = [channel.name for channel in choice.channels]
    return multi_select("channels", "Channels", choice.run.names, shown, maxValues=_MOST_CHANNELS)


def _proposed(view: View, run: Run) -> list[Channel]:
    """Those with findings, then a few inputs and a target."""
    if len(run.channels) <= _ALL_UP_TO:
        return list(run.channels)
    roles = {c.name: c.role for c in view.workspace.campaigns.channels(view.campaign.id)}
    flagged = [g.findings[0].channel for g in grouped(run.findings) if g.severity != "note"]
    model = chosen_model(view)
    load = chosen_target(view, model) if model else view.text("target")
    targets = [name for name in (load, *run.names) if roles.get(name) == "target"]
    inputs = [name for name in run.names if roles.get(name) == "input"]
    wanted = dict.fromkeys([*flagged, *targets[:1], *inputs, *run.names])
    first = [name for name in wanted if name in run.names][:_PROPOSED]
    return [channel for channel in run.channels if channel.name in first]
