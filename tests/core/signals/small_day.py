"""A small test day whose answers are known: two laps of a circle, recorded by three loggers."""

from functools import cache

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.signal import butter, sosfilt

from core.formats import write_run
from core.signals.run import Run

RATE, LAP, RADIUS = 256.0, 400.0, 400.0 / (2 * np.pi)
LATITUDE, LONGITUDE = 52.0, 9.0
OFFSET, DRIFT, GPS_OFFSET = 1.2345, -120.0, -3.3
SURFACES = {"blocks": (40, 120), "ripples": (160, 240), "gravel": (280, 360)}
"""Metres from the start line."""

_FINE = 1024
_STANDS, _RAMP, _SPEEDS = 5.0, 2.0, (10.0, 12.5)
_BANDS = {"blocks": ((4, 30), 2.0), "ripples": ((20, 26), 1.0), "gravel": ((40, 90), 0.7)}


@cache
def _drive():
    """Time, speed, distance and the hub's acceleration, finely sampled."""
    corners, time = [(0.0, 0.0)], _STANDS
    for speed in _SPEEDS:
        end = time + LAP / speed + _RAMP
        corners += [(time, 0), (time + _RAMP, speed), (end - _RAMP, speed), (end, 0)]
        time = end + _STANDS
    times = np.arange(round(time * _FINE)) / _FINE
    speed = np.interp(times, *zip(*corners, strict=True))
    distance = np.cumsum(speed) / _FINE
    chance = np.random.default_rng(1)

    def noise(band):
        sections = butter(4, band, "bandpass", fs=_FINE, output="sos")
        values = sosfilt(sections, chance.normal(size=len(times)))
        return values / values.std()

    hub = 0.008 * speed * noise((2, 90))
    for name, (begin, end) in SURFACES.items():
        band, size = _BANDS[name]
        hub += size * noise(band) * ((distance % LAP >= begin) & (distance % LAP < end))
    return times, speed, distance, hub


def passes():
    """(name, start, stop) of each pass over a surface, on the chassis logger's clock."""
    times, _, distance, _ = _drive()
    return [
        (name, *(times[np.searchsorted(distance, lap * LAP + at)] for at in ends))
        for lap in (0, 1)
        for name, ends in SURFACES.items()
    ]


def degrees(distance, aside=0.0):
    """Latitude and longitude at that distance, on a sphere; the laps go anticlockwise."""
    angle, per_degree = distance / RADIUS, 6_371_000 * np.pi / 180
    east, north = ((RADIUS + aside) * turn(angle) for turn in (np.cos, np.sin))
    return LATITUDE + north / per_degree, LONGITUDE + east / per_degree / np.cos(np.radians(52))


@cache
def loggers():
    """The runs of the chassis, transducer and GPS loggers."""
    times, speed, distance, hub = _drive()
    chance, hub_at = np.random.default_rng(2), CubicSpline(times, hub)

    def run(name, rate, columns):
        names, units = zip(*(heading.split("|") for heading in columns), strict=True)
        values = np.column_stack(list(columns.values()))
        return Run.from_array(values, names, rate, units, name=name)

    def noisy(values, size):
        return values + size * chance.normal(size=len(values))

    t = np.arange(int(times[-1] * RATE)) / RATE
    marker = sum((t >= start) & (t < stop) for _, start, stop in passes())
    chassis = {
        "Az|g": noisy(hub_at(t), 0.002),
        "Defl|mm": noisy(5 * hub_at(t - 0.02), 0.05),
        "Speed|km/h": 3.6 * np.interp(t, times, speed),
        "Marker|": marker,
    }
    t = OFFSET + np.arange(int((times[-1] - 2) * 250)) / 250 / (1 + DRIFT * 1e-6)
    transducer = {
        "Fz|kN": noisy(4 + 0.4 * hub_at(t) + 0.2 * hub_at(t - 0.02), 0.002),
        "Wheel acc|m/s²": noisy(-9.80665 * hub_at(t), 0.02),
    }
    t = GPS_OFFSET + np.arange(int((times[-1] + 5) * 10)) / 10
    latitude, longitude = degrees(np.interp(t, times, distance))
    gps = {
        "Latitude|deg": noisy(latitude, 3e-6),
        "Longitude|deg": noisy(longitude, 5e-6),
        "v|m/s": noisy(np.interp(t, times, speed), 0.03),
    }
    return run("chassis", RATE, chassis), run("transducer", 250, transducer), run("gps", 10, gps)


@cache
def merged():
    from core.signals.merging.clock import Clock
    from core.signals.merging.combining import combine

    return combine(loggers(), [Clock(), Clock(OFFSET, DRIFT), Clock(GPS_OFFSET)], "day")


def write_loggers(folder):
    paths = [folder / f"{run.name}.csv" for run in loggers()]
    for run, path in zip(loggers(), paths, strict=True):
        write_run(run, path, "csv")
    return paths
