"""The WGS-84 Earth. Earth-fixed axes: x through longitude 0 on the equator, z through the north pole."""

import math
from datetime import UTC, datetime

import numpy as np

from ...core.arrays import Floats

# The four defining parameters of WGS-84 (NGA.STND.0036).
RADIUS_KM = 6378.137  # at the equator
FLATTENING = 1 / 298.257223563
MU_KM3_S2 = 398600.4418
ROTATION_RAD_S = 7.292115e-5

MEAN_RADIUS_KM = 6371.0088  # (2a + b) / 3
_ECCENTRICITY_2 = FLATTENING * (2 - FLATTENING)
_DAY_S = 86_400
_J2000, _J2000_JD = datetime(2000, 1, 1, 12, tzinfo=UTC), 2_451_545.0


def zenith(lat_deg: Floats, lon_deg: Floats) -> Floats:
    """Unit normals to the ellipsoid, shape (3, n)."""
    lat, lon = np.radians(lat_deg), np.radians(lon_deg)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def local_axes(lat_deg: Floats, lon_deg: Floats) -> Floats:
    """Unit vectors to the east, to the north and up, shape (3 axes, 3, n)."""
    up, lon = zenith(lat_deg, lon_deg), np.radians(lon_deg)
    east = np.stack([-np.sin(lon), np.cos(lon), np.zeros_like(lon)])
    return np.stack([east, np.cross(up, east, axis=0), up])


def position_ecef_km(lat_deg: Floats, lon_deg: Floats, alt_m: Floats) -> Floats:
    """Earth-fixed positions, shape (3, n), of places given in geodetic coordinates."""
    up = zenith(lat_deg, lon_deg)
    normal_km = RADIUS_KM / np.sqrt(1 - _ECCENTRICITY_2 * up[2] ** 2)
    position: Floats = up * (normal_km + alt_m / 1000)
    position[2] -= _ECCENTRICITY_2 * normal_km * up[2]
    return position


def subpoint_deg(ecef_km: Floats) -> tuple[Floats, Floats]:
    """Longitude and geodetic latitude of the ground below positions of shape (3, …)."""
    x, y, z = ecef_km
    from_axis = np.hypot(x, y)
    lifted = z
    for _ in range(4):  # each round gains over two digits
        sine = lifted / np.sqrt(from_axis**2 + lifted**2)
        lifted = z + _ECCENTRICITY_2 * RADIUS_KM * sine / np.sqrt(1 - _ECCENTRICITY_2 * sine**2)
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(lifted, from_axis))


def julian_dates(start: datetime, times_s: Floats) -> tuple[Floats, Floats]:
    """In two parts, as one float would resolve only 40 microseconds."""
    since = start - _J2000
    fraction = (since.seconds + since.microseconds / 1e6 + np.asarray(times_s, dtype=np.float64)) / _DAY_S
    return np.full(len(fraction), _J2000_JD + since.days), fraction


def sidereal_angle_rad(start: datetime, times_s: Floats) -> Floats:
    """Greenwich mean sidereal time by the IAU 1982 formula, which defines TEME's x axis. UT1 is taken as UTC."""
    whole, fraction = julian_dates(start, times_s)
    days = whole - _J2000_JD + fraction
    centuries = days / 36_525
    seconds = 67_310.54841 + centuries * (8_640_184.812866 + centuries * (0.093104 - centuries * 6.2e-6))
    return (days % 1 + seconds / _DAY_S) % 1 * math.tau


def turn_axes(vectors: Floats, angle_rad: Floats) -> Floats:
    """Vectors of shape (…, times, 3), on axes turned east. The sidereal angle leads from TEME to Earth-fixed."""
    cos, sin = np.cos(angle_rad), np.sin(angle_rad)
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.stack([cos * x + sin * y, cos * y - sin * x, z], axis=-1)
