"""Finds the records of satellites in a JSON value, however a service has wrapped them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import starmap

from .omm import Pairs
from .records import holds_omm, is_line_key, satellite_numbers, split_lines, stated_name
from .tle import is_data

_DEEPEST = 20
_WRAPPER_KEY = re.compile(
    r"(.*[\W_])?[t23]les?([\W_].*)?|(tle)?[\W_]?(lines?|data|text|string|raw)|elements?|elsets?|orbits?|results?|items?"
    r"|members?|sat(ellite)?s?|records?|response|payload|body|content|value|latest|current",
    re.IGNORECASE,
)


class Members(list[tuple[str, object]]):
    """A JSON object in which a repeated key still shows."""


@dataclass(frozen=True)
class Record:
    pairs: Pairs
    usual_name: str = ""  # from what surrounds it


def find_records(value: object, depth: int = 0) -> list[Record]:
    if depth > _DEEPEST:
        return []
    if isinstance(value, Members):
        rows = _table_rows(value)
        return find_records(rows, depth + 1) if rows else _object_records(value, depth)
    if (text := _text(value)) is not None:
        return list(_text_records(text))
    items = value if isinstance(value, list) else []
    found = [find_records(item, depth + 1) for item in items]
    if not any(found):
        return []
    # What stands among orbits is a satellite that lacks its own.
    return [record for item, own in zip(items, found, strict=True) for record in own or [Record(texts(item))]]


def _object_records(members: Members, depth: int) -> list[Record]:
    pairs = texts(members)
    if any(key.strip().upper() == "MEAN_MOTION" for key, _ in pairs):
        return [Record(pairs)]
    if any(sum(map(is_data, split_lines(value))) == 1 for _, value in pairs):  # each line has a key of its own
        return [Record(pairs)]
    found = [(key, records) for key, value in members if (records := find_records(value, depth + 1))]
    if not found:
        return [Record(pairs)] if holds_omm(pairs) else []
    # A name may stand beside the orbit, or in an object beside it, or be its key.
    name = ""
    if len(found) == 1 and _is_one_satellite(found[0][1]):
        beside = [pairs, *(texts(value) for _, value in members)]
        name = next(filter(None, map(stated_name, beside)), "")
    named = []
    for key, records in found:
        key_name = key if not _WRAPPER_KEY.fullmatch(key) and _is_one_satellite(records) else ""
        named += [replace(each, usual_name=name or each.usual_name or key_name) for each in records]
    return named


def _is_one_satellite(records: list[Record]) -> bool:
    return len(records) == 1 or len(satellite_numbers(each.pairs for each in records)) == 1


def _table_rows(members: Members) -> list[Members]:
    """Of a table as a data frame writes it: column by column, or with its headings apart. None for another object."""
    by_key = dict(members)
    headings, rows = by_key.get("columns"), by_key.get("data")
    if type(headings) is list and type(rows) is list and all(type(row) is list for row in rows):
        return [Members(zip(map(str, headings), row, strict=False)) for row in rows]
    columns = {key: _cells(value) for key, value in members}
    if not all(columns.values()) or not any(starmap(_is_orbit_column, columns.items())):
        return []
    labels = dict.fromkeys(label for column in columns.values() for label in column)
    return [Members((key, column.get(label)) for key, column in columns.items()) for label in labels]


def _is_orbit_column(key: str, column: dict[str, object]) -> bool:
    """`tle1` may as well be the key of a whole satellite, which has both kinds of line."""
    kinds = {cell[0] for cell in column.values() if isinstance(cell, str) and is_data(cell)}
    return key.upper() == "MEAN_MOTION" or (is_line_key(key) and len(kinds) == 1)


def _cells(column: object) -> dict[str, object]:
    """By the labels of their rows."""
    if isinstance(column, Members):
        return dict(column)
    return {str(row): cell for row, cell in enumerate(column)} if isinstance(column, list) else {}


def _text_records(text: str) -> Iterator[Record]:
    """One for each TLE in a text, with the line above as its name."""
    lines = split_lines(text)
    for at, line in enumerate(lines):
        above = lines[at - 1] if at else ""
        if not is_data(line) or (line[0] == "2" and is_data(above) and above[0] == "1"):
            continue
        below = lines[at + 1] if at + 1 < len(lines) else ""
        second = below if line[0] == "1" and below.startswith("2 ") else ""
        yield Record([("name", "" if is_data(above) else above), ("line1", line), ("line2", second)])


def texts(value: object) -> Pairs:
    """The members of an object that are text or numbers."""
    members = value if isinstance(value, Members) else []
    return [(key, text) for key, member in members if (text := _text(member)) is not None]


def _text(value: object) -> str | None:
    """A list of texts counts as their lines."""
    if isinstance(value, str | bool):
        return str(value)
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        return "\n".join(value)
    return None
