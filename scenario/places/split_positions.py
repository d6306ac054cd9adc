"""A latitude or longitude that a table spreads over several columns: degrees, minutes, seconds and a letter."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..tables.columns import Column
from ..tables.numerals import is_numeral
from ..tables.table import Table

_AXES = {"lat": "lat(itude)?", "lon": "long?(itude)?|lng"}
_LETTERS = {"lat": "n|s|(nor|sou)th(ern)?", "lon": "e|w|(ea|we)st(ern)?"}
_PARTS = {
    "minutes": "m|mm|mins?|minutes?|['′]",
    "seconds": 's|ss|secs?|seconds?|["″]',
    "letter": "h|hem|hemi(sphere)?|dir(ection)?|ref|n(or)?s|e(or)?w",
}
_HEMISPHERE = "hemisphere|n(or)?s|e(or)?w"  # these headings can mean nothing else


def find_parts(used: Mapping[str, Column], others: Sequence[Column]) -> dict[str, Column]:
    """The columns that follow the degrees, by names such as `lat_minutes`.

    A heading such as `lat_min` may stand anywhere. One such as `min`, or none at all, must come next.
    """
    found = {}
    for axis in _AXES:
        last = used[f"{axis}_deg"]
        has_decimals = any(re.search(r"[.,]0*[1-9]", cell) for cell in last.cells)
        has_bounds = any(_is_called(column, f"({_AXES[axis]})max") for column in others)  # lat_min is then no minutes
        for part in ["letter"] if has_decimals or has_bounds else _PARTS:
            if column := next((each for each in others if _is_part(each, axis, part, last)), None):
                last = found[f"{axis}_{part}"] = column._replace(meaning=None)
    return found


def _is_part(column: Column, axis: str, part: str, last: Column) -> bool:
    is_next = column.position == last.position + 1 and _is_called(column, f"({_PARTS[part]})?")
    is_named = _is_called(column, f"({_AXES[axis]})({_PARTS[part]})")
    if part != "letter":
        return is_named or (is_next and any(map(is_numeral, column.cells)))
    is_meant = is_named or is_next or _is_called(column, _HEMISPHERE)
    return is_meant and any(_is_letter(axis, cell) for cell in column.cells)


def _is_called(column: Column, pattern: str) -> bool:
    title = column.heading.strip() or column.below
    return re.fullmatch(pattern, re.sub(r"[\s_/.()\[\]-]", "", title), re.IGNORECASE) is not None


def _is_letter(axis: str, cell: str) -> bool:
    return re.fullmatch(_LETTERS[axis], cell, re.IGNORECASE) is not None


def with_whole_positions(table: Table) -> Table:
    """The parts are joined in the cells of the degrees."""
    cells = dict(table.cells)
    for axis in _AXES:
        parts = [cells.pop(f"{axis}_{part}", [""] * len(table)) for part in _PARTS]
        cells[f"{axis}_deg"] = [_joined(axis, *row) for row in zip(cells[f"{axis}_deg"], *parts, strict=True)]
    return replace(table, cells=cells)


def _joined(axis: str, degrees: str, minutes: str, seconds: str, letter: str) -> str:
    if not degrees:
        return ""
    if minutes or seconds:
        degrees = re.sub(r"[.,]0+$", "", degrees)
        minutes = re.sub(r"[.,]0+$", "", minutes) or "0"
    if _is_letter(axis, letter):
        letter = letter[0].upper()
        degrees = degrees.removesuffix(letter)
    if letter in ("S", "W"):  # beside a column of letters, the degrees often keep their sign as well
        degrees = degrees.lstrip("-−")
    return " ".join(filter(None, (degrees, minutes, seconds, letter)))
