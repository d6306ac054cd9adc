"""Where the Sun is, by the Astronomical Almanac's low-precision formulas."""

from datetime import UTC, datetime

import numpy as np

from ...core.arrays import Floats

AU_KM = 149_597_870.7  # IAU 2012
_J2000 = datetime(2000, 1, 1, 12, tzinfo=UTC)


def sun_ecef_km(start: datetime, times_s: Floats) -> Floats:
    """Earth-fixed positions, shape (times, 3), at seconds from `start`. Good to 0.02° from 1950 to 2050."""
    days = ((start - _J2000).total_seconds() + np.asarray(times_s, np.float64)) / 86_400
    anomaly = np.radians(357.528 + 0.9856003 * days)
    longitude = np.radians(280.460 + 0.9856474 * days + 1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly))
    obliquity = np.radians(23.439 - 4e-7 * days)
    distance_km = AU_KM * (1.00014 - 0.01671 * np.cos(anomaly) - 0.00014 * np.cos(2 * anomaly))
    x, y, z = np.cos(longitude), np.cos(obliquity) * np.sin(longitude), np.sin(obliquity) * np.sin(longitude)
    turn = np.radians(280.46061837 + 360.98564736629 * days)  # Greenwich mean sidereal time
    cos, sin = np.cos(turn), np.sin(turn)
    position_km: Floats = np.stack([cos * x + sin * y, cos * y - sin * x, z], axis=-1) * distance_km[..., None]
    return position_km
