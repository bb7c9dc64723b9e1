"""Which aliases, units and scales apply to a run: its own, its campaign's and a model's.

Steps are worked out on a probe, a run with the same channels and the single sample 1. Each channel
starts at its place in the file, by which it is known after any renaming.
"""

import numpy as np

from ..signals.lining_up import apply_preparation
from ..signals.preparation import Preparation
from ..signals.run import Channel, Run, name_key
from .storage.records import Campaign, ModelRecord, RunRecord


def prepared_probe(run: RunRecord, *steps: Preparation) -> Run:
    """After the run's corrections and these steps: each channel's name, unit and factor."""
    one = np.ones(1)
    channels = (Channel(c.name, c.unit, c.rate, one, i) for i, c in enumerate(run.channels))
    probe = Run(run.name, tuple(channels))
    for step in (*(correction.preparation for correction in run.corrections), *steps):
        probe = apply_preparation(probe, step)
    return probe


def by_place(probe: Run) -> dict[int, Channel]:
    """By their place in the file. A channel whose name an alias has taken is not among them."""
    return {round(channel.start): channel for channel in probe.channels}


def steps_before(model: ModelRecord, run: RunRecord, campaign: Campaign) -> Preparation:
    """What the campaign adds to the steps that the model applies itself; none is applied twice.

    A model that was fitted here keeps the scales and names that its offline runs had then.
    """
    uploaded = model.settings is None
    used = {name_key(name) for name in (*model.inputs, *model.targets)}
    renamed = {name_key(name) for name in model.preparation.aliases}
    scaled = {name_key(name) for name in model.preparation.scales}
    aliases, units, scales = {}, {}, {}
    own = by_place(prepared_probe(run))
    for place, prepared in by_place(prepared_probe(run, campaign.preparation)).items():
        channel = own[place]
        name, key = channel.name, name_key(channel.name)
        if prepared.name != name and key not in renamed and (uploaded or key not in used):
            name = aliases[channel.name] = prepared.name
        if prepared.unit != channel.unit:
            units[name] = prepared.unit
        factor = float(prepared.values[0] / channel.values[0])
        if uploaded and factor != 1 and name_key(prepared.name) not in scaled:
            scales[name] = factor
    return Preparation(aliases, units, scales)


def redefined(model: ModelRecord, campaign: Campaign) -> str:
    """A sentence if the campaign now gives a channel a meaning that makes the model's loads wrong.

    An input's new scale or name is harmless, because the model keeps its own.
    """
    if model.settings is None:
        return ""
    then = model.preparation
    in_files = {new: old for old, new in then.aliases.items()}
    given_anew = {new for old, new in campaign.aliases.items() if then.aliases.get(old) != new}
    for name in (*model.targets, *model.inputs):
        original = in_files.get(name, name)
        renamed = campaign.aliases.get(original, original)
        scale = campaign.scales.get(name, campaign.preparation.scale_of(renamed))
        unit = campaign.units.get(name, campaign.units.get(renamed))
        load = name in model.targets
        changes = {
            "name": load and renamed != name and name in given_anew,
            "scale": load and scale != then.scale_of(name),
            "unit": unit is not None and unit != then.units.get(name, unit),
        }
        for what, changed in changes.items():
            if changed:
                return (
                    f'The {what} of "{name}" has changed since the model "{model.name}" '
                    "was fitted; fit it again."
                )
    return ""


def as_file_steps(
    run: RunRecord, before: Preparation, usual: Preparation, correction: Preparation
) -> Preparation:
    """The swaps and factors on the file's own channels that act like this correction of `usual`."""
    plain = by_place(prepared_probe(run))
    now = by_place(prepared_probe(run, before, usual))
    wanted = by_place(prepared_probe(run, before, usual.then(correction)))
    place = {name_key(channel.name): i for i, channel in now.items()}
    aliases, scales = {}, {}
    for i in sorted(wanted.keys() & now.keys()):
        channel = wanted[i]
        j = i if channel.name == now[i].name else place.get(name_key(channel.name), i)
        if j != i:
            aliases[plain[i].name] = plain[j].name
        gain = now[j].values[0] / plain[j].values[0]
        factor = float(channel.values[0] / plain[i].values[0] / gain)
        if not np.isclose(factor, 1.0, rtol=1e-9):
            scales[plain[j].name] = factor
    return Preparation(aliases, scales=scales)
