"""Reads the element sets of JSON and of JSON Lines."""

import json
import re
from pathlib import Path

from ...core.errors import InputError
from .element_set import BadSet, ElementSet
from .json_records import Members, Record, find_records, texts
from .omm import NUMBERS
from .records import bad_record, read_record

_START = re.compile(r'\s*(\[\s*[{\[\]"]|\{\s*["}])')
_REMARK = re.compile(r"^ *(//|#|```).*", re.MULTILINE)  # no string of JSON spans lines, so none begins one
_SPACE = re.compile(r"[\s\ufeff]*")
_TLE_START = re.compile(r"[12](\s|\\u00[aA]0)+[A-Z]?[0-9]")
_LOOSE_PAIR = re.compile(r'"(\w+)"\s*:\s*(?:"([^"]*)"|([0-9]+)\s*[,}])')
_DECODER = json.JSONDecoder(object_pairs_hook=Members, parse_float=str, parse_int=str, parse_constant=str)
_REMEDY = "Correct it, or download the file again"


def is_json(head: str) -> bool:
    return _START.match(_REMARK.sub("", head)) is not None


def json_sets(path: Path, text: str) -> list[ElementSet | BadSet]:
    """None if the file holds no orbit."""
    if not _may_hold_orbit(text):  # a large map would take long to walk through
        return []
    text = _REMARK.sub("", text)
    try:
        values = _values(text)
    except RecursionError:
        return []
    except json.JSONDecodeError as error:
        if sets := _damaged_lines(path, text):
            return sets
        raise InputError(
            f"{path}, line {error.lineno}, column {error.colno}: not valid JSON ({error.msg}). {_REMEDY}."
        ) from None
    if len(values) > 1:
        return _sets_by_line(path, values)
    records = find_records(values[0][1])
    return [read_record(path, f"record {at}", each.pairs, each.usual_name) for at, each in enumerate(records, 1)]


def _may_hold_orbit(text: str) -> bool:
    capitals = text.upper()
    return any(key in capitals for key in NUMBERS) or _TLE_START.search(text) is not None


def _values(text: str) -> list[tuple[int, object]]:
    """One after the other, as in JSON Lines or in downloads that were joined. Each has the line where it begins."""
    values = []
    line, counted, end = 1, 0, 0
    while (space := _SPACE.match(text, end)) and (begin := space.end()) < len(text):
        line += text.count("\n", counted, begin)
        value, end = _DECODER.raw_decode(text, begin)
        values.append((line, value))
        counted = begin
    return values


def _sets_by_line(path: Path, values: list[tuple[int, object]]) -> list[ElementSet | BadSet]:
    found = [find_records(value) for _, value in values]
    if not any(found):
        return []
    sets = []
    for (line, value), records in zip(values, found, strict=True):
        if not records and isinstance(value, Members):  # among orbits, it is a satellite that lacks its own
            records = [Record(texts(value))]
        sets += [read_record(path, f"line {line}", each.pairs, each.usual_name) for each in records]
    return sets


def _damaged_lines(path: Path, text: str) -> list[ElementSet | BadSet]:
    """The sets of JSON Lines, in which a broken line spoils only itself. None unless most lines are whole."""
    lines = [(at, line) for at, raw in enumerate(text.split("\n"), 1) if (line := raw.lstrip("\ufeff").strip())]
    values: list[tuple[int, object]] = []
    broken = []
    for at, line in lines:
        try:
            values.append((at, _DECODER.decode(line)))
        except (json.JSONDecodeError, RecursionError):
            pairs = [(key, quoted or bare) for key, quoted, bare in _LOOSE_PAIR.findall(line)]
            broken.append(bad_record(path, f"line {at}", pairs, f"not valid JSON. {_REMEDY}"))
    sets = _sets_by_line(path, values) if len(values) >= len(broken) else []
    return [*sets, *broken] if sets else []
