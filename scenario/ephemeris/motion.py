"""How a satellite moves between two of its states. States have the shape (2, n, 3), for km and km/s in TEME."""

import numpy as np

from ...core.arrays import Floats
from ..geometry.earth import MU_KM3_S2, RADIUS_KM

_J2 = 1.08263e-3
_COAST_STEPS = 6


def gravity_km_s2(position_km: Floats) -> Floats:
    """Of the Earth with its bulge. What that leaves out is a hundred-thousandth of it in low orbit."""
    radius_km = np.linalg.norm(position_km, axis=-1, keepdims=True)
    sine = position_km[..., 2:] / radius_km
    bulge = 1.5 * _J2 * (RADIUS_KM / radius_km) ** 2 * (np.array([1, 1, 3]) - 5 * sine**2)
    gravity: Floats = -MU_KM3_S2 * position_km / radius_km**3 * (1 + bulge)
    return gravity


def coast(states: Floats, durations_s: Floats) -> Floats:
    """Each state after its duration of free fall, by the Runge-Kutta method. For up to a sixth of an orbit."""
    step_s = durations_s[:, None] / _COAST_STEPS
    for _ in range(_COAST_STEPS):
        first = _rates(states)
        second = _rates(states + first * step_s / 2)
        third = _rates(states + second * step_s / 2)
        fourth = _rates(states + third * step_s)
        states = states + (first + 2 * second + 2 * third + fourth) * step_s / 6
    return states


def _rates(states: Floats) -> Floats:
    return np.stack([states[1], gravity_km_s2(states[0])])


def between_km(before: Floats, after: Floats, step_s: Floats, elapsed_s: Floats) -> Floats:
    """Positions on the quintic that has both states' position, velocity and gravity.

    Polynomials through more states would spread a manoeuvre to the steps around it, and swing where steps are uneven.
    """
    fraction, step_s = (elapsed_s / step_s)[:, None], step_s[:, None]
    return _share_km(before, step_s, fraction) + _share_km(after, -step_s, 1 - fraction)


def _share_km(states: Floats, step_s: Floats, away: Floats) -> Floats:
    """One end's terms of the Hermite polynomial, at a fraction of the step away from that end."""
    position_km, velocity_km_s = states
    elapsed_s = step_s * away
    terms_km = position_km * (1 + 3 * away + 6 * away**2)
    terms_km += velocity_km_s * elapsed_s * (1 + 3 * away)
    terms_km += gravity_km_s2(position_km) * elapsed_s**2 / 2
    share_km: Floats = terms_km * (1 - away) ** 3
    return share_km
