"""SGP4 for many satellites at once."""

import math
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

import numpy as np
from sgp4.api import WGS72, Satrec, SatrecArray

from ...core.arrays import Floats
from ..geometry.earth import RADIUS_KM, julian_dates, sidereal_angle_rad, turn_axes
from ..geometry.orbits import MARGIN_S
from .element_set import ElementSet

_SGP4_DAY_ZERO = datetime(1949, 12, 31, tzinfo=UTC)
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
        position_km = self._models.sgp4(*julian_dates(self._start, times_s))[1]
        return turn_axes(position_km, sidereal_angle_rad(self._start, times_s))


def fault(elements: ElementSet, start: datetime, duration_s: float) -> str | None:
    """Why SGP4 cannot follow the satellite through the horizon, or None if it can."""
    model = _model(elements)
    highest_km = 1.1 * (1 + model.alta) * model.radiusearthkm
    # Long after a decay, SGP4's drag polynomial lifts the orbit again and reports no error. The way there shows it.
    batches = [np.linspace((elements.epoch - start).total_seconds(), 0, 32)]
    times_s = np.arange(-MARGIN_S, duration_s + MARGIN_S + _CHECK_STEP_S, _CHECK_STEP_S, dtype=np.float64)
    batches += [times_s[i : i + _CHECK_BATCH] for i in range(0, len(times_s), _CHECK_BATCH)]
    for batch in batches:
        codes, position_km, _ = model.sgp4_array(*julian_dates(start, batch))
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
