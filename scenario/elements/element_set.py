"""One satellite's mean elements at one epoch, whichever format held them."""

import re
from dataclasses import dataclass
from datetime import datetime

from ..names import quoted, satellite_name

_ALPHA5 = "ABCDEFGHJKLMNPQRSTUVWXYZ"  # A is 10; I and O look like digits and are not used
_RANGES = {
    "mean_motion_rev_day": ("mean motion", 0.01, 20),
    "eccentricity": ("eccentricity", 0, 0.9999999),
    "inclination_deg": ("inclination", 0, 180),
    "node_deg": ("right ascension of the node", -360, 360),
    "perigee_deg": ("argument of perigee", -360, 360),
    "anomaly_deg": ("mean anomaly", -360, 360),
    "bstar": ("drag term BSTAR", -1000, 1000),
}
NEEDS_SGP4 = "Use SGP4 elements in TEME and UTC, as CelesTrak and Space-Track publish them"


@dataclass(frozen=True)
class ElementSet:
    """Raises ValueError for impossible values. SGP4 does not use the derivatives of the mean motion."""

    name: str  # empty if the file gives none
    number: int | None
    epoch: datetime
    mean_motion_rev_day: float
    eccentricity: float
    inclination_deg: float
    node_deg: float
    perigee_deg: float
    anomaly_deg: float
    bstar: float  # per Earth radius
    place: str  # in the file, such as "line 4"

    def __post_init__(self) -> None:
        for field, (title, low, high) in _RANGES.items():
            if not low <= (value := getattr(self, field)) <= high:
                raise ValueError(f"the {title} is {value:.10g}, but must be from {low} to {high}; correct it")
        if not self.name and self.number is None:
            raise ValueError("the satellite has neither a name nor a catalogue number; give it one")

    @property
    def orbit(self) -> tuple[float, ...]:
        return tuple(getattr(self, field) for field in _RANGES)


def catalogue_number(text: str) -> int | None:
    """The number that digits or Alpha-5 stand for (A0001 is 100001), or None for other text."""
    text = text.strip().upper()
    if re.fullmatch(r"[0-9]{1,18}", text):
        return int(text)
    if re.fullmatch(f"[{_ALPHA5}][0-9]{{4}}", text):
        return (10 + _ALPHA5.index(text[0])) * 10_000 + int(text[1:])
    return None


def object_name(text: str) -> str:
    try:
        return satellite_name(text) if text.strip() else ""
    except ValueError as error:
        raise ValueError(f"the name is {quoted(text)}: {error}") from None


def check_ephemeris_type(text: str) -> None:
    """Published sets have 0. Over the years 1, 2 and 3 have all been used for SGP4 or its deep-space part."""
    if text.strip() not in ("", "0", "1", "2", "3"):
        raise ValueError(f"the ephemeris type is {quoted(text)}, which is not SGP4 (4 is SGP4-XP). {NEEDS_SGP4}")
