"""A made-up test bench whose load follows from its inputs by a known FIR law."""

import numpy as np

RATE = 100.0
HEADINGS = ("Ax [g]", "Az [g]", "Defl [mm]", "Fz [kN]")
STATIC = 4.0


def samples(seed, gain=2.0, length=1500):
    """(length, 4). `gain` is the condition: it shapes both Ax and the load."""
    az, deflection, noise, error = np.random.default_rng(seed).standard_normal((4, length))
    ax = gain * np.roll(az, 1) + deflection + 0.1 * noise
    load = STATIC + gain * az + 0.5 * np.roll(deflection, 2) + 0.01 * error
    return np.column_stack([ax, az, deflection, load])


def as_text(values, headings=HEADINGS, rate=RATE, separator=","):
    """With a time column, unless `rate` is None."""
    if rate:
        values = np.column_stack([np.arange(len(values)) / rate, values])
        headings = headings and ("time [s]", *headings)
    rows = [separator.join(map(repr, row)) for row in values.tolist()]
    return "\n".join([separator.join(headings), *rows] if headings else rows) + "\n"


def save(path, values, headings=HEADINGS, rate=RATE):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(as_text(values, headings, rate), encoding="utf-8")
    return path
