"""Two-line element sets, with or without name lines.

The sgp4 package's quick parser checks nothing, and reads a shifted column as another orbit.
"""

import calendar
import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path

from ...core.errors import InputError
from ...core.progress import Progress
from ..names import quoted
from .element_set import ElementSet, catalogue_number, check_ephemeris_type, object_name

# More than the leading digit, since a name may begin with "1 " too.
_DATA_LINE = re.compile(
    r"1 +[A-Z]?[0-9]{1,9}[UCS]\b.* [0-9]|2 +[A-Z]?[0-9]{1,9} +[0-9]+\.|[12] .*\.[0-9]{4}.*\.[0-9]{4}"
)
_BLANK_COLUMNS = {"1": (9, 18, 33, 44, 53, 62, 64), "2": (8, 17, 26, 34, 43, 52)}
_DECIMAL = r" *[0-9]*\.[0-9]+ *"
_SPACES = str.maketrans({"\xa0": " ", "\u2007": " ", "\u202f": " ", "\u200b": None, "\ufeff": None})
_REMEDY = "Download the elements again, or correct the line"


def holds_tle(text: str) -> bool:
    return any(_is_data(line) for _, line in _lines(text))


def read_tle(path: Path, text: str, progress: Progress) -> list[ElementSet]:
    sets: list[ElementSet] = []
    above: list[tuple[int, str]] = []
    lines = _lines(text)
    for at, first in lines:
        if not _is_data(first):
            above.append((at, first))
            continue
        if len(above) > 1:
            if sets:
                break
            progress.warn(f"{path}, line {above[0][0]}: {quoted(above[0][1])} is taken as a title, and not used.")
        name_at, name = above[-1] if above else (at, "")
        above = []
        with _blame(path, name_at):
            name = object_name(name.removeprefix("0 ") if name != "0" else "")
        second_at, second = next(lines, (at, ""))
        with _blame(path, at):
            if first[0] != "1":
                raise ValueError(f"this second line of a TLE has no first line. {_REMEDY}")
            if not second.startswith("2 "):
                raise ValueError(f"this first line of a TLE has no second line. {_REMEDY}")
            number, epoch, bstar = _first_line(first)
        with _blame(path, second_at):
            sets.append(ElementSet(name, number, epoch, *_second_line(second, number), bstar, f"line {at}"))
    if above:
        at, line = above[0]
        raise InputError(f"{path}, line {at}: no elements follow {quoted(line)}. Add them, or delete the line.")
    return sets


def _lines(text: str) -> Iterator[tuple[int, str]]:
    for at, raw in enumerate(text.split("\n"), 1):
        if (line := raw.translate(_SPACES).strip()) and not line.startswith("#"):
            yield at, line


def _is_data(line: str) -> bool:
    return _DATA_LINE.match(line[:80]) is not None


@contextmanager
def _blame(path: Path, line: int) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise InputError(f"{path}, line {line}: {error}.") from None


def _first_line(line: str) -> tuple[int, datetime, float]:
    number = _checked_number(line)
    check_ephemeris_type(line[62])
    year = 1957 + (int(_field(line, 19, 20, "epoch's year", "[ 0-9][0-9]")) - 57) % 100
    day, fraction = _field(line, 21, 32, "epoch's day", r" *[0-9]+\.[0-9]+").split(".")
    if not 1 <= int(day) <= 365 + calendar.isleap(year):
        raise ValueError(f"the epoch is on day {int(day)}, which {year} does not have. {_REMEDY}")
    epoch = datetime(year, 1, 1, tzinfo=UTC) + timedelta(int(day) - 1) + timedelta(float(f".{fraction}"))
    drag = _field(line, 54, 61, "drag term", "[ +-][ 0-9]{5}[ +-][0-9]| {8}")
    digits = drag.replace(" ", "0")
    return number, epoch, float(f"{drag[0]}.{digits[1:6]}e{digits[6:]}")


def _second_line(line: str, number: int) -> tuple[float, float, float, float, float, float]:
    if (own := _checked_number(line)) != number:
        raise ValueError(f"this line is for satellite {own}, but the one before is for {number}. {_REMEDY}")
    return (
        float(_field(line, 53, 63, "mean motion", _DECIMAL)),
        float("." + _field(line, 27, 33, "eccentricity", " *[0-9]+").replace(" ", "0")),
        float(_field(line, 9, 16, "inclination", _DECIMAL)),
        float(_field(line, 18, 25, "right ascension of the node", _DECIMAL)),
        float(_field(line, 35, 42, "argument of perigee", _DECIMAL)),
        float(_field(line, 44, 51, "mean anomaly", _DECIMAL)),
    )


def _checked_number(line: str) -> int:
    """The line's catalogue number, once its layout and checksum are found right."""
    if len(line) not in (68, 69):
        raise ValueError(
            f"a TLE line has 69 characters, or 68 without its checksum, but this has {len(line)}. "
            "Download the elements again as a file, since copying can change the spaces"
        )
    for column in _BLANK_COLUMNS[line[0]]:
        if line[column - 1] != " ":
            raise ValueError(f"column {column} must be a space, so the fields have shifted. {_REMEDY}")
    total = (sum(digit * line.count(str(digit), 0, 68) for digit in range(1, 10)) + line.count("-", 0, 68)) % 10
    if line[68:] not in ("", str(total)):
        raise ValueError(f"the checksum is {quoted(line[68])}, but the line adds up to {total}. {_REMEDY}")
    if (number := catalogue_number(line[2:7])) is None:
        raise ValueError(f"{quoted(line[2:7])} is not a catalogue number. {_REMEDY}")
    return number


def _field(line: str, first: int, last: int, title: str, pattern: str) -> str:
    text = line[first - 1 : last]
    if not re.fullmatch(pattern, text):
        raise ValueError(f"the {title} (columns {first} to {last}) cannot be {quoted(text)}. {_REMEDY}")
    return text
