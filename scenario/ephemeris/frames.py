"""From an ephemeris's reference frame to TEME, in which SGP4 works too.

Earth-fixed positions come back unchanged from there, since the same sidereal angle leads both ways.
"""

import re
from datetime import datetime

import erfa
import numpy as np

from ...core.arrays import Floats
from ..geometry.earth import ROTATION_RAD_S, julian_dates, sidereal_angle_rad, turn_axes
from ..names import quoted
from .clocks import TT_MINUS_TAI_S, from_utc

# The realisations of the ITRF, with those of GPS, agree within centimetres. Round the Earth, ICRF is the GCRF.
_SPELLINGS = {
    "EME2000": r"(EME|EMEJ|J)2000|(EARTH)?MJ2000EQ",
    "GCRF": r"GCRF|GCRS|ICRF[123]?",
    "ITRF": r"ITR[FS]([0-9]{2}|[0-9]{4})?|ECEF|EARTHFIXED|WGS84|IG[SB][0-9]{2}",
    "TEME": r"TEME(OFDATE)?",
}


def frame_name(text: str) -> str:
    """Raises ValueError for a frame that is not read."""
    for name, spellings in _SPELLINGS.items():
        if re.fullmatch(spellings, re.sub(r"[-_ ]", "", text.upper())):
            return name
    raise ValueError(f"REF_FRAME is {quoted(text)}. Export the ephemeris in EME2000, GCRF, ITRF or TEME")


def to_teme(frame: str, frozen_s: float | None, start: datetime, times_s: Floats, states: Floats) -> Floats:
    """States have the shape (2, times, 3), for km and km/s. `frozen_s` is the frame's own epoch, from `start`."""
    if frame == "ITRF":
        position_km, velocity_km_s = states
        inertial = np.stack([position_km, velocity_km_s + ground_speed_km_s(position_km)])
        return turn_axes(inertial, -sidereal_angle_rad(start, times_s))
    if frame == "EME2000":
        bias = erfa.bp00(erfa.DJ00, 0.0)[0]
        states = states @ bias
    elif frame == "TEME":
        if frozen_s is None:
            return states
        states = states @ _teme_from_gcrf(start, np.array([frozen_s]))[0]
    turned: Floats = erfa.rxp(_teme_from_gcrf(start, times_s), states)
    return turned


def ground_speed_km_s(position_km: Floats) -> Floats:
    """The velocity of points that turn with the Earth."""
    return np.cross([0.0, 0.0, ROTATION_RAD_S], position_km)


def _teme_from_gcrf(start: datetime, times_s: Floats) -> Floats:
    """By way of the Earth-fixed frame. The IAU 2000B model is within 3 cm of the full one in low orbit."""
    tt_minus_utc_s = from_utc(start) - start.timestamp() + TT_MINUS_TAI_S
    to_fixed = erfa.c2t00b(*julian_dates(start, times_s + tt_minus_utc_s), *julian_dates(start, times_s), 0.0, 0.0)
    matrices: Floats = erfa.rz(-sidereal_angle_rad(start, times_s), to_fixed)
    return matrices
