"""What the keywords of an OEM's segment say."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from ..epochs import read_epoch
from ..names import nearest, quoted
from .clocks import check_system, to_tai_s
from .frames import frame_name
from .oem import Segment

_REQUIRED = ("CENTER_NAME", "REF_FRAME", "TIME_SYSTEM")
_KEYWORDS = (
    *_REQUIRED,
    *("OBJECT_NAME", "OBJECT_ID", "REF_FRAME_EPOCH", "INTERPOLATION", "INTERPOLATION_DEGREE"),
    *("START_TIME", "STOP_TIME", "USEABLE_START_TIME", "USEABLE_STOP_TIME"),
)


@dataclass(frozen=True)
class Metadata:
    """Times are in TAI. A bound that is not given is infinite, on the side where it has no effect."""

    frame: str
    frame_epoch_s: float | None  # only TEME can have one; the other frames have theirs by definition
    created_s: float
    useable_first_s: float
    useable_last_s: float
    stop_s: float


def read_metadata(segment: Segment) -> Metadata:
    try:
        return _metadata(segment.keywords, _created_s(segment))
    except ValueError as error:
        raise segment.error(str(error)) from None


def doubt_keywords(segment: Segment) -> Iterator[str]:
    for key in segment.keywords:
        if key not in _KEYWORDS:
            hint = f" Did you mean {close}?" if (close := nearest(key, _KEYWORDS)) else ""
            yield f"{quoted(key)} is not a keyword of an OEM, and is not used.{hint}"


def _metadata(keywords: dict[str, str], created_s: float) -> Metadata:
    def time_s(key: str, default_s: float) -> float:
        return _tai_s(keywords["TIME_SYSTEM"], key, keywords[key]) if keywords.get(key) else default_s

    if missing := [key for key in _REQUIRED if not keywords.get(key)]:
        raise ValueError(f"there is no value for {', '.join(missing)}. Fill it in, or export the ephemeris again")
    if keywords["CENTER_NAME"].upper() != "EARTH":
        raise ValueError(f"CENTER_NAME is {quoted(keywords['CENTER_NAME'])}. Export the ephemeris with EARTH as centre")
    check_system(keywords["TIME_SYSTEM"])
    frame = frame_name(keywords["REF_FRAME"])
    is_frozen = frame == "TEME" and keywords.get("REF_FRAME_EPOCH") and "DATE" not in keywords["REF_FRAME"].upper()
    frame_epoch_s = time_s("REF_FRAME_EPOCH", math.nan) if is_frozen else None
    first_s, last_s = time_s("USEABLE_START_TIME", -math.inf), time_s("USEABLE_STOP_TIME", math.inf)
    if last_s < first_s:
        raise ValueError("USEABLE_STOP_TIME is before USEABLE_START_TIME. Correct them")
    return Metadata(frame, frame_epoch_s, created_s, first_s, last_s, time_s("STOP_TIME", -math.inf))


def _created_s(segment: Segment) -> float:
    """It only settles overlaps, so a message may do without."""
    with suppress(ValueError):
        return _tai_s("UTC", "CREATION_DATE", segment.created)
    return -math.inf


def _tai_s(system: str, key: str, text: str) -> float:
    return float(to_tai_s(system, [read_epoch(key, text)])[0])
