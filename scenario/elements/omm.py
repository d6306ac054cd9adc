"""What the keywords of a CCSDS Orbit Mean-Elements Message (OMM) mean, in any of its encodings."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

from ...core.errors import InputError
from ..names import quoted
from ..tables.numerals import read_number
from .element_set import NEEDS_SGP4, ElementSet, catalogue_number, check_ephemeris_type, object_name

# In the order of ElementSet's fields.
NUMBERS = ("MEAN_MOTION", "ECCENTRICITY", "INCLINATION", "RA_OF_ASC_NODE", "ARG_OF_PERICENTER", "MEAN_ANOMALY", "BSTAR")
# CelesTrak's JSON and CSV leave these out, as they never vary.
_CONVENTIONS = {
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "SDP4", "SGP4/SDP4", "TLE"),
    "REF_FRAME": ("TEME",),
    "TIME_SYSTEM": ("UTC",),
    "CENTER_NAME": ("EARTH",),
}
KEYWORDS = ("EPOCH", *NUMBERS, *_CONVENTIONS, "OBJECT_NAME", "OBJECT_ID", "NORAD_CAT_ID", "EPHEMERIS_TYPE")
_EPOCH = re.compile(
    r"(?P<year>[0-9]{4})[-/](?:(?P<month>[0-9]{2})[-/](?P<day>[0-9]{2})|(?P<ordinal>[0-9]{3}))(?:T|\s+)"
    r"(?P<hour>[0-9]{1,2}):(?P<minute>[0-9]{2}):(?P<second>(?:[0-5][0-9]|60)(?:[.,][0-9]+)?)"
    r"\s*(?:Z|UTC|(?P<offset>[+-][0-9]{2}(?::?[0-9]{2})?))?"
)


@dataclass(frozen=True)
class Record:
    """One message's keywords and values, as the file spells them."""

    place: str
    pairs: list[tuple[str, str]]


def element_sets(path: Path, records: Iterable[Record]) -> list[ElementSet]:
    sets = []
    for record in records:
        try:
            sets.append(_element_set(record))
        except ValueError as error:
            names = [value for key, value in record.pairs if key.upper() == "OBJECT_NAME" and value]
            whose = f" ({quoted(names[0])})" if names else ""
            raise InputError(f"{path}, {record.place}{whose}: {error}.") from None
    return sets


def _element_set(record: Record) -> ElementSet:
    values: dict[str, str] = {}
    for spelling, value in record.pairs:
        key = spelling.strip().upper()
        if key in KEYWORDS and values.setdefault(key, value.strip()) != value.strip():
            raise ValueError(f"{key} is given twice; delete one")
    for key, allowed in _CONVENTIONS.items():
        if values.get(key) and values[key].upper() not in allowed:
            raise ValueError(f"{key} is {quoted(values[key])}, not {allowed[0]}. {NEEDS_SGP4}")
    check_ephemeris_type(_whole(values.get("EPHEMERIS_TYPE", "")))
    if missing := [key for key in ("EPOCH", *NUMBERS) if not values.get(key)]:
        raise ValueError(f"there is no value for {', '.join(missing)}. Download the elements again, or fill it in")
    number = catalogue_number(_whole(given := values.get("NORAD_CAT_ID", "")))
    if given and number is None:
        raise ValueError(f"NORAD_CAT_ID is {quoted(given)}; write a whole number, or Alpha-5 such as A0001")
    name = object_name(values.get("OBJECT_NAME") or ("" if given else values.get("OBJECT_ID", "")))
    motion, eccentricity, inclination, node, perigee, anomaly, bstar = (_number(key, values[key]) for key in NUMBERS)
    epoch = _epoch(values["EPOCH"])
    return ElementSet(
        name, number, epoch, motion, eccentricity, inclination, node, perigee, anomaly, bstar, record.place
    )


def _whole(text: str) -> str:
    """Data frames write 5 as 5.0 in a column with gaps."""
    return re.sub(r"[.,]0{1,2}$", "", text)


def _number(key: str, text: str) -> float:
    # No element reaches a thousand, so a comma can only be a decimal mark.
    value = read_number(re.sub(r"\[[^\[\]]*\]$", "", text).strip().replace(",", "."), ".")
    if value is None:
        raise ValueError(f"{key} is {quoted(text)}; write a number")
    return value


def _epoch(text: str) -> datetime:
    """Seconds are required: a spreadsheet that drops them moves a satellite by up to 450 km."""
    try:
        if found := _EPOCH.fullmatch(text.upper()):
            date = f"{found['month']}-{found['day']}" if found["month"] else "01-01"
            clock = f"{found['hour']:0>2}:{found['minute']}{found['offset'] or 'Z'}"
            minute = datetime.fromisoformat(f"{found['year']}-{date}T{clock}")
            minute += timedelta(int(found["ordinal"] or 1) - 1)
            if 1957 <= minute.year == int(found["year"]) < 3000:
                return minute.astimezone(UTC) + timedelta(seconds=float(found["second"].replace(",", ".")))
    except (ValueError, OverflowError):
        pass
    raise ValueError(f"EPOCH is {quoted(text)}; write a date from 1957 on, with seconds, as in 2026-04-27T09:25:55.104")
