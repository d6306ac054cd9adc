"""Element sets of made-up satellites, in each format."""

from datetime import UTC, datetime, timedelta

import numpy as np
from skyfield.api import EarthSatellite, load
from skyfield.framelib import itrs

from oecplan.core.progress import Progress

EPOCH = datetime(2026, 2, 1, 12, tzinfo=UTC)  # day 32.5
TIMES_S = np.array([-240.0, 0, 5000, 86_400])


class Log(Progress):
    def __init__(self):
        self.warnings, self.notes = [], []

    def note(self, message):
        self.notes.append(message)

    def warn(self, message):
        self.warnings.append(message)


def with_checksum(line):
    return line + str(sum(int(c) if c.isdigit() else c == "-" for c in line) % 10)


def tle(name="KITE", number="70001", epoch="26032.50000000", drag=" 12345-3", anomaly=270, motion=14.8, kind=0):
    lines = [
        f"1 {number}U 26001A   {epoch}  .00001000  00000+0 {drag} {kind}  999",
        f"2 {number}  97.5000 120.2500 0012000  45.0000 {anomaly:8.4f} {motion:11.8f}  100",
    ]
    lines = list(map(with_checksum, lines))
    return "\n".join([name, *lines] if name else lines) + "\n"


def omm(**changes):
    return {
        "OBJECT_NAME": "KITE",
        "OBJECT_ID": "2026-001A",
        "EPOCH": "2026-02-01T12:00:00.000000",
        "MEAN_MOTION": 14.8,
        "ECCENTRICITY": 0.0012,
        "INCLINATION": 97.5,
        "RA_OF_ASC_NODE": 120.25,
        "ARG_OF_PERICENTER": 45,
        "MEAN_ANOMALY": 270,
        "NORAD_CAT_ID": 70001,
        "BSTAR": 0.00012345,
    } | changes


def as_csv(records):
    return "".join(",".join(map(str, row)) + "\n" for row in [records[0], *(r.values() for r in records)])


def as_kvn(records):
    return "".join("CCSDS_OMM_VERS = 2.0\nCOMMENT x\n" + "".join(f"{k} = {v}\n" for k, v in r.items()) for r in records)


def as_xml(records):
    messages = ("<omm><body>" + "".join(f"<{k}>{v}</{k}>" for k, v in r.items()) + "</body></omm>\n" for r in records)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<ndm xmlns="urn:example">\n{"".join(messages)}</ndm>'


def assert_flies_like(orbits, text):
    """Against Skyfield, with UT1 = UTC, within a metre."""
    timescale = load.timescale(delta_t=69.184)
    t = timescale.from_datetimes([orbits.start + timedelta(seconds=s) for s in TIMES_S])
    expected_km = EarthSatellite(*text.splitlines()[-2:], ts=timescale).at(t).frame_xyz(itrs).km.T
    assert abs(orbits.positions_ecef_km(TIMES_S)[0] - expected_km).max() < 0.001
