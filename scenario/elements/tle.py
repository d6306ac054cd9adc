"""What the lines of a two-line element set (TLE) mean.

The sgp4 package's quick parser checks nothing, and reads a shifted column as another orbit.
"""

import calendar
import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from ..names import quoted
from .element_set import BadSet, ElementSet, catalogue_number, designator, object_name, read_ephemeris_type

# More than the leading digit, since a name may begin with "1 " too.
_DATA_LINE = re.compile(
    r"1 +[A-Z]?[0-9]{1,9}[UCS]\b.* [0-9]|2 +[A-Z]?[0-9]{1,9} +[0-9]+\.|[12] .*\.[0-9]{4}.*\.[0-9]{4}"
)
# An exponent of two digits takes the column of the sign, or the space before it, or pushes the rest along.
_WIDE_FIELDS = re.compile(
    r"(?P<head>1.{42}) {0,2}[+-]?[0-9]{5}[+-][0-9]{1,2}(?: {1,2}| ?(?=[+-]))"
    r"(?P<sign>[+-]?)(?P<digits>[0-9]{5})(?P<exponent>[+-][0-9]{1,2})(?P<tail> . .{4,5})"
)
_BLANK_COLUMNS = {"1": (9, 18, 33, 44, 53, 62, 64), "2": (8, 17, 26, 34, 43, 52)}
_DECIMAL = r" *[0-9]*\.[0-9]+ *"
_SPACES = str.maketrans({"\xa0": " ", "\u2007": " ", "\u202f": " ", "\u200b": None, "\ufeff": None})
REMEDY = "Download the elements again, or correct the line"


class Line(NamedTuple):
    at: int
    text: str


class _Fault(Exception):
    """Its arguments are the line's number and the cause."""


def is_data(line: str) -> bool:
    """Whether it looks like the first or second line of a TLE."""
    return _DATA_LINE.match(tidy(line)[:80]) is not None


def tidy(line: str) -> str:
    return line.translate(_SPACES).strip()


def read_lines(path: Path, place: str, name: str, data: list[str]) -> ElementSet | BadSet:
    """One TLE that stands in a record of some other format."""
    return read_set(path, Line(0, tidy(name)), [Line(0, tidy(line)) for line in data], place)


def bare_name(name: str) -> str:
    return name.removeprefix("0 ") if name != "0" else ""


def read_set(path: Path, name: Line, data: list[Line], place: str = "") -> ElementSet | BadSet:
    try:
        return _element_set(path, place or f"line {data[0].at}", name, data)
    except _Fault as fault:
        at, cause = fault.args
        number = next((line.text[2:7] for line in data if catalogue_number(line.text[2:7]) is not None), "")
        return BadSet.of(bare_name(name.text), number, f"{path}, {place or f'line {at}'}", cause)


def _element_set(path: Path, place: str, name: Line, data: list[Line]) -> ElementSet:
    first, second = data[0], data[-1]
    with _blame(name):
        called = object_name(bare_name(name.text))
    with _blame(first):
        if len(data) == 1:
            has, lacks = ("first", "second") if first.text[0] == "1" else ("second", "first")
            raise ValueError(f"this {has} line of a TLE has no {lacks} line. {REMEDY}")
        line, bstar = _narrowed(first.text)
        number = _checked_number("1", line, first.text)
        epoch = _epoch(line)
        bstar = _drag(line) if bstar is None else bstar
        other_theory = read_ephemeris_type(line[62], in_tle=True)
    with _blame(second):
        orbit = _second_line(second.text, number)
        return ElementSet(called, number, epoch, *orbit, bstar, path, place, designator(line[9:17]), other_theory)


@contextmanager
def _blame(line: Line) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise _Fault(line.at, error) from None


def _narrowed(line: str) -> tuple[str, float | None]:
    """A first line with the usual columns, and its drag term if that had to make way."""
    found = _WIDE_FIELDS.fullmatch(line)
    if not found or not re.search(r"[0-9][+-][0-9]{2}[ +-]", line[43:]):
        return line, None
    bstar = float(f"{found['sign']}.{found['digits']}e{found['exponent']}")
    return f"{found['head']}  00000-0  00000-0{found['tail']}", bstar


def _epoch(line: str) -> datetime:
    year = 1957 + (int(_field(line, 19, 20, "epoch's year", "[ 0-9][0-9]")) - 57) % 100
    day, fraction = _field(line, 21, 32, "epoch's day", r" *[0-9]+\.[0-9]+").split(".")
    if not 1 <= int(day) <= 365 + calendar.isleap(year):
        raise ValueError(f"the epoch is on day {int(day)}, which {year} does not have. {REMEDY}")
    return datetime(year, 1, 1, tzinfo=UTC) + timedelta(int(day) - 1) + timedelta(float(f".{fraction}"))


def _drag(line: str) -> float:
    drag = _field(line, 54, 61, "drag term", "[ +-][ 0-9]{5}[ +-][0-9]| {8}")
    digits = drag.replace(" ", "0")
    return float(f"{drag[0]}.{digits[1:6]}e{digits[6:]}")


def _second_line(line: str, number: int) -> tuple[float, float, float, float, float, float]:
    if (own := _checked_number("2", line, line)) != number:
        raise ValueError(f"this line is for satellite {own}, but the one before is for {number}. {REMEDY}")
    return (
        float(_field(line, 53, 63, "mean motion", _DECIMAL)),
        float("." + _field(line, 27, 33, "eccentricity", " *[0-9]+").replace(" ", "0")),
        float(_field(line, 9, 16, "inclination", _DECIMAL)),
        float(_field(line, 18, 25, "right ascension of the node", _DECIMAL)),
        float(_field(line, 35, 42, "argument of perigee", _DECIMAL)),
        float(_field(line, 44, 51, "mean anomaly", _DECIMAL)),
    )


def _checked_number(which: str, line: str, written: str) -> int:
    """The line's catalogue number, once its layout is found right, and the checksum of the line as `written`."""
    if len(line) not in (68, 69):
        raise ValueError(
            f"a TLE line has 69 characters, or 68 without its checksum, but this has {len(line)}. "
            "Download the elements again as a file, since copying can change the spaces"
        )
    if not line.startswith(f"{which} "):
        raise ValueError(f"line {which} of a TLE begins with {which}, but this is {quoted(line)}. {REMEDY}")
    for column in _BLANK_COLUMNS[which]:
        if line[column - 1] != " ":
            raise ValueError(f"column {column} must be a space, so the fields have shifted. {REMEDY}")
    summed = written.removesuffix(line[68:])
    total = (sum(digit * summed.count(str(digit)) for digit in range(1, 10)) + summed.count("-")) % 10
    if line[68:] not in ("", str(total)):
        raise ValueError(f"the checksum is {quoted(line[68])}, but the line adds up to {total}. {REMEDY}")
    if (number := catalogue_number(line[2:7])) is None:
        raise ValueError(f"{quoted(line[2:7])} is not a catalogue number. {REMEDY}")
    return number


def _field(line: str, first: int, last: int, title: str, pattern: str) -> str:
    text = line[first - 1 : last]
    if not re.fullmatch(pattern, text):
        raise ValueError(f"the {title} (columns {first} to {last}) cannot be {quoted(text)}. {REMEDY}")
    return text
