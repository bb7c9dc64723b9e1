"""Positions from the samples, on vehicles whose names have been taken away."""

import random
from dataclasses import replace

import pytest

from core import read_run
from core.examples.campaign import Outing, drive_all
from core.signals.corners import Position, propose


@pytest.fixture(scope="module", params=["ours", "bus", "truck"])
def runs(request):
    if request.param == "ours":
        names = ("belgian_40", "slalom_65")
        return [e.run for e in drive_all([Outing(n, "offline", (n,), 10.0) for n in names])]
    folder = request.getfixturevalue("shared") / "multibody" / request.param / "offline"
    return [read_run(path) for path in sorted(folder.iterdir())]


def units(run):
    return dict(zip(run.names, run.units, strict=True))


def proposed(runs, rename):
    """The true name → the position proposed for the renamed, shuffled channel."""
    order = random.Random(1).sample(runs[0].names, len(runs[0].names))
    new = {name: rename(index, name) for index, name in enumerate(order)}
    renamed = [replace(r, channels=tuple(replace(r[n], name=new[n]) for n in order)) for r in runs]
    layout = propose(units(renamed[0]), renamed)
    return {name: layout[new[name]] for name in order}


def test_numbered_sensors_find_their_corner_and_place(runs):
    def numbered(_, name):
        for word, code in {"FL": "7", "FR": "3", "RL": "9", "RR": "4", "Hub": "P"}.items():
            name = name.replace(word, code)
        return name.replace("Body", "Q")

    assert proposed(runs, numbered) == propose(units(runs[0])).positions


def test_without_any_name_the_vertical_channels_are_placed_and_no_other_is_guessed(runs):
    truth = propose(units(runs[0]))
    for name, position in proposed(runs, lambda index, _: f"ch{index}").items():
        vertical = truth[name].direction == "z" and truth[name].kind != "moment"
        assert position == (truth[name] if vertical else Position(kind=truth[name].kind)), name
