"""SGP4 for many satellites at once, and the turn from its TEME frame to the Earth-fixed one."""

import math
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

import numpy as np
from sgp4.api import WGS72, Satrec, SatrecArray

from ...core.arrays import Floats
from ..geometry.earth import RADIUS_KM
from .element_set import ElementSet

_DAY_S = 86_400
_J2000, _J2000_JD = datetime(2000, 1, 1, 12, tzinfo=UTC), 2_451_545.0
_SGP4_DAY_ZERO = datetime(1949, 12, 31, tzinfo=UTC)
_MARGIN_S = 300  # the searches for contacts look beyond the horizon's ends
_CHECK_STEP_S = 120
_CHECK_BATCH = 2000
_REENTRY_KM = RADIUS_KM + 80
_MEAN_ELEMENTS_DECAYED, _DECAYED = 1, 6  # SGP4's error codes


class Propagator:
    def __init__(self, sets: Sequence[ElementSet], start: datetime) -> None:
        self._models = SatrecArray([_model(each) for each in sets])
        self._start = start

    def positions_ecef_km(self, times_s: Floats) -> Floats:
        """Shape (satellites, times, 3). UT1 is taken as UTC, and the pole as fixed."""
        whole, fraction = _julian_dates(self._start, times_s)
        position_km: Floats = self._models.sgp4(whole, fraction)[1]
        angle = _sidereal_angle_rad(whole - _J2000_JD + fraction)
        cos, sin = np.cos(angle), np.sin(angle)
        x, y = position_km[..., 0], position_km[..., 1]
        position_km[..., 0], position_km[..., 1] = cos * x + sin * y, cos * y - sin * x
        return position_km


def fault(elements: ElementSet, start: datetime, duration_s: float) -> str | None:
    """Why SGP4 cannot follow the satellite through the horizon, or None if it can."""
    model = _model(elements)
    highest_km = 1.1 * (1 + model.alta) * model.radiusearthkm
    # Long after a decay, SGP4's drag polynomial lifts the orbit again and reports no error. The way there shows it.
    batches = [np.linspace((elements.epoch - start).total_seconds(), 0, 32)]
    times_s = np.arange(-_MARGIN_S, duration_s + _MARGIN_S + _CHECK_STEP_S, _CHECK_STEP_S, dtype=np.float64)
    batches += [times_s[i : i + _CHECK_BATCH] for i in range(0, len(times_s), _CHECK_BATCH)]
    for batch in batches:
        codes, position_km, _ = model.sgp4_array(*_julian_dates(start, batch))
        radius_km = np.linalg.norm(position_km, axis=1)
        bad = (codes != 0) | ~((radius_km >= _REENTRY_KM) & (radius_km <= highest_km))
        if bad.any():
            first = bad.argmax()
            decayed = codes[first] in (_MEAN_ELEMENTS_DECAYED, _DECAYED) or radius_km[first] < _REENTRY_KM
            return (
                "decayed"
                if decayed and start + timedelta(seconds=duration_s) > elements.epoch
                else "impossible position"
            )
    return None


def _model(elements: ElementSet) -> Satrec:
    model = Satrec()
    model.sgp4init(
        WGS72,  # the constants with which published elements are fitted
        "i",
        0,  # the package refuses catalogue numbers above 339,999, and does not need them
        (elements.epoch - _SGP4_DAY_ZERO) / timedelta(1),
        elements.bstar,
        0.0,
        0.0,
        elements.eccentricity,
        math.radians(elements.perigee_deg),
        math.radians(elements.inclination_deg),
        math.radians(elements.anomaly_deg),
        elements.mean_motion_rev_day * math.tau / 1440,
        math.radians(elements.node_deg),
    )
    return model


def _julian_dates(start: datetime, times_s: Floats) -> tuple[Floats, Floats]:
    """In two parts, as one float would resolve only 40 microseconds."""
    since = start - _J2000
    fraction = (since.seconds + since.microseconds / 1e6 + np.asarray(times_s, dtype=np.float64)) / _DAY_S
    return np.full(len(fraction), _J2000_JD + since.days), fraction


def _sidereal_angle_rad(days_since_j2000: Floats) -> Floats:
    """Greenwich mean sidereal time by the IAU 1982 formula, which defines TEME's x axis."""
    centuries = days_since_j2000 / 36_525
    seconds = 67_310.54841 + centuries * (8_640_184.812866 + centuries * (0.093104 - centuries * 6.2e-6))
    return (days_since_j2000 % 1 + seconds / _DAY_S) % 1 * math.tau
