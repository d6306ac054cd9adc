"""The WGS-84 Earth. Earth-fixed axes: x through longitude 0 on the equator, z through the north pole."""

import numpy as np

from ...core.arrays import Floats

# The four defining parameters of WGS-84 (NGA.STND.0036).
RADIUS_KM = 6378.137  # at the equator
FLATTENING = 1 / 298.257223563
MU_KM3_S2 = 398600.4418
ROTATION_RAD_S = 7.292115e-5

_ECCENTRICITY_2 = FLATTENING * (2 - FLATTENING)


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
