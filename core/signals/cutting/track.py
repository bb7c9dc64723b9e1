"""Where the vehicle drove: latitude and longitude as metres on a flat map."""

import math
import re
from dataclasses import dataclass

import numpy as np

from ...errors import WheelforceError
from ..arrays import Floats
from ..binning import running_mean, thinned
from ..run import Channel, Run
from ..units import factor, is_blank

_RATE = 10.0
_SMOOTHING = 1.0
"""Seconds. It calms a receiver's scatter, and the steps of one logged faster than it fixes."""
_FASTEST = 150.0
"""m/s. A position that no vehicle could have reached from its neighbours is a false fix."""
_EQUATOR_RADIUS, _ECCENTRICITY_SQUARED = 6_378_137.0, 6.69438e-3

_LATITUDE = re.compile(r"latitud|breite|(?<![a-z])(?:gps|gnss|pos)?lat(?![a-z])", re.I)
_LONGITUDE = re.compile(
    r"longitude|longitud$|l(?:ä|ae)nge|(?<![a-z])(?:gps|gnss|pos)?(?:lon|long|lng)(?![a-z])", re.I
)
_DEGREES = re.compile(r"(?:°|deg(?:rees?)?|grad)[ _]?(?:[NE]|north|east)?|dd", re.I)


@dataclass(frozen=True, eq=False)
class Track:
    """time: (points,), the recording's seconds, evenly spaced.

    east, north: (points,), metres from the point at `latitude`, `longitude`; NaN without a fix.
    """

    time: Floats
    east: Floats
    north: Floats
    latitude: float
    longitude: float

    @property
    def speed(self) -> Floats:
        """(points,), in m/s."""
        return np.asarray(np.hypot(*(np.gradient(x, self.time) for x in (self.east, self.north))))

    def metres(self, latitude: float, longitude: float) -> tuple[float, float]:
        """East and north of a place on this map."""
        across, up = _metres_per_degree(self.latitude)
        turn = (longitude - self.longitude + 180) % 360 - 180
        return turn * across, (latitude - self.latitude) * up

    def degrees(self, east: float, north: float) -> tuple[float, float]:
        """Latitude and longitude of a point on this map."""
        across, up = _metres_per_degree(self.latitude)
        return self.latitude + north / up, (self.longitude + east / across + 180) % 360 - 180


def position_channels(run: Run) -> tuple[Channel, Channel] | None:
    """Latitude and longitude, known by their names and by an angle or nothing as their unit."""
    angles = [channel for channel in run.channels if _to_degrees(channel)]
    latitude = next((c for c in angles if _LATITUDE.search(c.name)), None)
    longitude = next((c for c in angles if _LONGITUDE.search(c.name)), None)
    return (latitude, longitude) if latitude and longitude and latitude is not longitude else None


def track_of(run: Run) -> Track:
    from scipy.ndimage import median_filter

    channels = position_channels(run)
    if channels is None:
        raise WheelforceError(
            f"{run.label} has no channels named latitude and longitude; merge it with the GPS "
            "logger's file, or give its position channels those names by an alias."
        )
    up, across = (thinned(channel, _RATE) for channel in channels)
    if min(len(up.values), len(across.values)) < 3:
        raise WheelforceError(f"{run.label} has no position; the receiver did not record then.")
    time = up.start + np.arange(len(up.values)) / up.rate
    own = across.start + np.arange(len(across.values)) / across.rate
    latitudes = up.values * (_to_degrees(up) or 1.0)
    longitudes = np.interp(time, own, across.values * (_to_degrees(across) or 1.0))
    # A receiver without a fix writes zeros.
    fixed = (np.abs(latitudes) < 90) & (np.abs(longitudes) <= 360)
    fixed &= (latitudes != 0) | (longitudes != 0)
    if fixed.sum() < 3:
        raise WheelforceError(
            f'"{up.name}" and "{across.name}" of {run.label} hold no position in degrees; '
            "check that the receiver had a fix, or give them a scale to degrees."
        )
    middle = np.flatnonzero(fixed)[np.argsort(latitudes[fixed])[fixed.sum() // 2]]
    latitude, longitude = float(latitudes[middle]), float(longitudes[middle])
    turns = (longitudes - longitude + 180) % 360 - 180
    points = np.array([turns, latitudes - latitude]) * np.c_[list(_metres_per_degree(latitude))]
    size = 2 * math.ceil(_SMOOTHING * up.rate) + 1
    usual = median_filter(points[:, fixed], (1, size), mode="nearest")
    fixed[fixed] = np.hypot(*(points[:, fixed] - usual)) < _FASTEST * max(1 / up.rate, 0.2)
    points[:, ~fixed] = np.nan
    east, north = (running_mean(row, round(_SMOOTHING * up.rate)) for row in points)
    return Track(run.origin + time, east, north, latitude, longitude)


def _to_degrees(channel: Channel) -> float | None:
    if is_blank(channel.unit) or _DEGREES.fullmatch(channel.unit.strip()):
        return 1.0
    return factor(channel.unit, "deg")


def _metres_per_degree(latitude: float) -> tuple[float, float]:
    """Eastwards and northwards, on the WGS 84 ellipsoid."""
    angle = math.radians(latitude)
    squeeze = 1 - _ECCENTRICITY_SQUARED * math.sin(angle) ** 2
    radius = _EQUATOR_RADIUS / math.sqrt(squeeze)
    along_meridian = radius * (1 - _ECCENTRICITY_SQUARED) / squeeze
    return math.radians(radius * math.cos(angle)), math.radians(along_meridian)
