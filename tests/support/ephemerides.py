"""OEMs of made-up satellites, written from Skyfield's positions."""

from datetime import timedelta
from functools import cache

import numpy as np
from skyfield.api import EarthSatellite, load
from skyfield.framelib import ICRS_to_J2000, itrs
from skyfield.sgp4lib import TEME

from tests.support.elements import EPOCH, tle

AXES = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")


@cache
def _flight(text, first_s, last_s, step_s):
    timescale = load.timescale(delta_t=69.184)  # UT1 = UTC
    times_s = np.arange(first_s, last_s + 1, step_s)
    satellite = EarthSatellite(*text.splitlines()[-2:], ts=timescale)
    return times_s, satellite.at(timescale.utc(*EPOCH.timetuple()[:5], times_s))


def states(frame="EME2000", first_s=0, last_s=7200, step_s=60, text=None):
    """Rows of the seconds from EPOCH, km and km/s."""
    times_s, at = _flight(text or tle(), first_s, last_s, step_s)
    if frame in ("ITRF", "TEME"):
        position, velocity = at.frame_xyz_and_velocity(itrs if frame == "ITRF" else TEME)
        return np.c_[times_s, position.km.T, velocity.km_per_s.T]
    turn = ICRS_to_J2000 if frame == "EME2000" else np.eye(3)
    return np.c_[times_s, (turn @ at.position.km).T, (turn @ at.velocity.km_per_s).T]


def stamp(time_s, form="%Y-%m-%dT%H:%M:%S.%f"):
    return f"{EPOCH + timedelta(seconds=float(time_s)):{form}}"


def _metadata(rows, changes):
    usual = {"OBJECT_NAME": "KITE", "OBJECT_ID": "2026-001A", "CENTER_NAME": "EARTH", "REF_FRAME": "EME2000"}
    times = {"TIME_SYSTEM": "UTC", "START_TIME": stamp(rows[0][0]), "STOP_TIME": stamp(rows[-1][0])}
    return {key: value for key, value in (usual | times | changes).items() if value is not None}


def segment(rows, **changes):
    keywords = "".join(f"{key} = {value}\n" for key, value in _metadata(rows, changes).items())
    lines = "".join(f"{stamp(row[0])} {' '.join(f'{value:.9f}' for value in row[1:])}\n" for row in rows)
    return f"META_START\n{keywords}META_STOP\n{lines}"


def header(created="2026-02-01T00:00:00"):
    return f"CCSDS_OEM_VERS = 2.0\nCREATION_DATE = {created}\nORIGINATOR = TEST\n"


def kvn(rows, **changes):
    """Its first state is on line 13."""
    return header() + segment(rows, **changes)


def xml(rows, **changes):
    def tagged(pairs):
        return "".join(f"<{tag}>{value}</{tag}>" for tag, value in pairs)

    vectors = (tagged([("EPOCH", stamp(row[0])), *zip(AXES, row[1:].tolist(), strict=True)]) for row in rows)
    data = "\n".join(f"<stateVector>{vector}</stateVector>" for vector in vectors)
    return (
        '<oem id="CCSDS_OEM_VERS" version="2.0"><header><CREATION_DATE>2026-02-01T00:00:00</CREATION_DATE></header>\n'
        f"<body><segment><metadata>{tagged(_metadata(rows, changes).items())}</metadata>\n"
        f"<data>{data}</data></segment></body></oem>"
    )
