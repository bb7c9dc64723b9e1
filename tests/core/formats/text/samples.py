"""One small run, and ways to write it as text."""

import numpy as np
import pytest

from core.formats import ReadOptions, read_run

RATE, ROWS = 512, 600
TIME = np.arange(ROWS) / RATE
VALUES = (np.random.default_rng(1).normal(size=(ROWS, 3)) * [2, 15, 900] + [0, 40, 4000]).round(4)
NAMES, UNITS = ("Acc Z", "Defl", "Fz"), ("m/s²", "mm", "N")
HEADER = "time [s],Acc Z [m/s²],Defl [mm],Fz [N]"


def rows(time="{:.6f}".format, number="{:.4f}".format, separator=",", end=""):
    """time: seconds → its cell or cells, or None for no time column."""
    return [
        separator.join([*([time(t)] if time else []), *map(number, row)]) + end
        for t, row in zip(TIME, VALUES, strict=True)
    ]


def comma(value, digits=4):
    return f"{value:.{digits}f}".replace(".", ",")


def read(folder, lines, saved_as="utf-8", newline="\n", **options):
    path = folder / "run.csv"
    text = lines if isinstance(lines, str) else newline.join([*lines, ""])
    path.write_bytes(text.encode(saved_as))
    return read_run(path, ReadOptions(**options))


def assert_clean(run, names=NAMES, units=UNITS, rate=RATE):
    assert (run.names, run.units) == (names, units)
    assert [channel.rate for channel in run.channels] == pytest.approx([rate] * 3, rel=1e-12)
    np.testing.assert_allclose(np.array([c.values for c in run.channels]).T, VALUES, rtol=1e-12)
    assert [str(f) for f in run.findings if f.severity != "note"] == []
