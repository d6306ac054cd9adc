"""Time systems. An ephemeris is kept in TAI, which has no leap seconds, as seconds from 1970."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from functools import cache

import erfa
import numpy as np

from ...core.arrays import Floats
from ..names import quoted

TT_MINUS_TAI_S = 32.184
# TDB stays within 2 ms of TT, and UT1 would need a table of the Earth's rotation.
_AHEAD_OF_TAI_S = {"TAI": 0.0, "GPS": -19.0, "TT": TT_MINUS_TAI_S, "TDT": TT_MINUS_TAI_S, "TDB": TT_MINUS_TAI_S}


def check_system(system: str) -> None:
    """Raises ValueError for a time system that cannot be converted."""
    if system.upper() not in ("UTC", *_AHEAD_OF_TAI_S):
        raise ValueError(f"TIME_SYSTEM is {quoted(system)}. Export the ephemeris in UTC, TAI, GPS, TT or TDB")


def to_tai_s(system: str, epochs: Sequence[tuple[datetime, float]]) -> Floats:
    """For minutes with their seconds."""
    minutes_s = np.array([minute.timestamp() for minute, _ in epochs])
    labels_s: Floats = minutes_s + [seconds for _, seconds in epochs]
    if system.upper() == "UTC":
        return labels_s + _tai_minus_utc_s(minutes_s)
    return labels_s - _AHEAD_OF_TAI_S[system.upper()]


def from_utc(moment: datetime) -> float:
    return float(to_tai_s("UTC", [(moment, 0.0)])[0])


def to_utc(tai_s: float) -> datetime:
    """To the millisecond."""
    roughly_s = tai_s - _tai_minus_utc_s(np.array([tai_s]))
    utc_s = tai_s - float(_tai_minus_utc_s(roughly_s)[0])
    return datetime.fromtimestamp(0, UTC) + timedelta(milliseconds=round(utc_s * 1000))


def utc_text(tai_s: float) -> str:
    """As a scenario takes it."""
    return to_utc(tai_s).isoformat(timespec="milliseconds").removesuffix("+00:00").removesuffix(".000") + "Z"


def _tai_minus_utc_s(utc_s: Floats) -> Floats:
    since_s, offsets_s = _leap_seconds()
    return offsets_s[np.maximum(np.searchsorted(since_s, utc_s, side="right") - 1, 0)]


@cache
def _leap_seconds() -> tuple[Floats, Floats]:
    table = erfa.leap_seconds.get()
    since_s = [datetime(year, month, 1, tzinfo=UTC).timestamp() for year, month, _ in table]
    return np.array(since_s), table["tai_utc"]
