"""What the keywords of a CCSDS Orbit Mean-Elements Message (OMM) mean, in any of its encodings."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from pathlib import Path

from ..epochs import read_epoch
from ..names import quoted
from ..tables.numerals import read_number
from .element_set import NEEDS_SGP4, BadSet, ElementSet, catalogue_number, designator, object_name, read_ephemeris_type

Pairs = Sequence[tuple[str, str]]
"""One message's keywords and values, as the file spells them."""

# In the order of ElementSet's fields.
NUMBERS = ("MEAN_MOTION", "ECCENTRICITY", "INCLINATION", "RA_OF_ASC_NODE", "ARG_OF_PERICENTER", "MEAN_ANOMALY", "BSTAR")
# CelesTrak's JSON and CSV leave these out, as they never vary.
_CONVENTIONS = {
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "SDP4", "SGP4/SDP4", "TLE"),
    "REF_FRAME": ("TEME",),
    "TIME_SYSTEM": ("UTC",),
    "CENTER_NAME": ("EARTH",),
}
REQUIRED = ("EPOCH", *NUMBERS)
KEYWORDS = (
    *REQUIRED,
    *_CONVENTIONS,
    "OBJECT_NAME",
    "OBJECT_ID",
    "NORAD_CAT_ID",
    "EPHEMERIS_TYPE",
    "EPOCH_MICROSECONDS",
)
_UNITS = {"MEAN_MOTION": "rev/day"} | dict.fromkeys(NUMBERS[2:6], "deg")
_SPELLINGS = {"rev/day": r"(rev\w*|1) ?(/|per) ?d(ay)?", "deg": r"deg\w*|°"}
_WITH_UNIT = re.compile(r"(?P<number>[^\[\]]*)\[(?P<unit>[^\[\]]*)\]")


def read_omm(path: Path, place: str, pairs: Pairs) -> ElementSet | BadSet:
    try:
        return _element_set(path, place, pairs)
    except ValueError as error:
        name, number = identity(pairs)
        return BadSet.of(name, number, f"{path}, {place} ({quoted(name)})" if name else f"{path}, {place}", error)


def identity(pairs: Pairs) -> tuple[str, str]:
    """The satellite's name and catalogue number, unchecked. Either may be empty."""
    values = {key.strip().upper(): value.strip() for key, value in pairs}
    number = _whole(values.get("NORAD_CAT_ID", ""))
    return values.get("OBJECT_NAME") or ("" if number else values.get("OBJECT_ID", "")), number


def _element_set(path: Path, place: str, pairs: Pairs) -> ElementSet:
    values: dict[str, str] = {}
    for spelling, value in pairs:
        key = spelling.strip().upper()
        if key in KEYWORDS and values.setdefault(key, value.strip()) != value.strip():
            raise ValueError(f"{key} is given twice; delete one")
    for key, allowed in _CONVENTIONS.items():
        if values.get(key) and values[key].upper() not in allowed:
            raise ValueError(f"{key} is {quoted(values[key])}, not {allowed[0]}. {NEEDS_SGP4}")
    other_theory = read_ephemeris_type(_whole(values.get("EPHEMERIS_TYPE", "")))
    if missing := [key for key in REQUIRED if not values.get(key)]:
        raise ValueError(f"there is no value for {', '.join(missing)}. Download the elements again, or fill it in")
    name, given = identity(pairs)
    number = catalogue_number(given)
    if given and number is None:
        raise ValueError(f"NORAD_CAT_ID is {quoted(given)}; write a whole number, or Alpha-5 such as A0001")
    motion, eccentricity, inclination, node, perigee, anomaly, bstar = (_number(key, values[key]) for key in NUMBERS)
    orbit = motion, eccentricity, inclination, node, perigee, anomaly, bstar
    epoch = _epoch(values)
    launch = designator(values.get("OBJECT_ID", ""))
    return ElementSet(object_name(name), number, epoch, *orbit, path, place, launch, other_theory)


def _epoch(values: dict[str, str]) -> datetime:
    minute, seconds = read_epoch("EPOCH", values["EPOCH"])
    # Space-Track's older downloads keep the fraction of the second apart.
    microseconds = _whole(values.get("EPOCH_MICROSECONDS", ""))
    if seconds.is_integer() and re.fullmatch(r"[0-9]{1,6}", microseconds):
        seconds += int(microseconds) / 1e6
    return minute + timedelta(seconds=seconds)


def _whole(text: str) -> str:
    """Data frames write 5 as 5.0 in a column with gaps."""
    return re.sub(r"[.,]0{1,2}$", "", text)


def _number(key: str, text: str) -> float:
    number, unit = found.groups() if (found := _WITH_UNIT.fullmatch(text)) else (text, "")
    if key in _UNITS and unit.strip() and not re.fullmatch(_SPELLINGS[_UNITS[key]], unit.strip().lower()):
        raise ValueError(f"{key} is in {quoted(unit)}; give it in {_UNITS[key]}")
    # No element reaches a thousand, so a comma can only be a decimal mark.
    value = read_number(number.strip().replace(",", "."), ".")
    if value is None:
        raise ValueError(f"{key} is {quoted(text)}; write a number")
    return value
