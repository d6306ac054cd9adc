"""Finds the OMMs and TLEs in JSON and JSON Lines, however a service has wrapped them."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from ...core.errors import InputError
from .element_set import BadSet, ElementSet
from .omm import Pairs
from .records import bad_record, holds_omm, read_record, split_lines, stated_name
from .tle import is_data

_DEEPEST = 20
_START = re.compile(r'\s*(\[\s*[{\[\]"]|\{\s*["}])')
_REMARK = re.compile(r"^ *(//|#|```).*", re.MULTILINE)  # no string of JSON spans lines, so none begins one
_WRAPPER_KEY = re.compile(
    r"(.*[\W_])?[t23]les?([\W_].*)?|(tle)?[\W_]?(lines?|data|text|string|raw)|elements?|elsets?|orbits?|results?|items?"
    r"|members?|sat(ellite)?s?|records?|response|payload|body|content|value|latest|current",
    re.IGNORECASE,
)
_LOOSE_PAIR = re.compile(r'"(\w+)"\s*:\s*(?:"([^"]*)"|([0-9]+)\s*[,}])')


class _Object(list[tuple[str, object]]):
    """A JSON object in which a repeated key still shows."""


@dataclass(frozen=True)
class _Record:
    pairs: Pairs
    usual_name: str = ""  # from what surrounds it


_DECODER = json.JSONDecoder(object_pairs_hook=_Object, parse_float=str, parse_int=str, parse_constant=str)


def is_json(head: str) -> bool:
    return _START.match(_REMARK.sub("", head)) is not None


def json_sets(path: Path, text: str) -> list[ElementSet | BadSet]:
    """None if the file holds no orbit."""
    text = _REMARK.sub("", text)
    try:
        records = _records(_DECODER.decode(text), 0)
    except RecursionError:
        return []
    except json.JSONDecodeError as error:
        if sets := _json_lines(path, text):
            return sets
        raise InputError(
            f"{path}, line {error.lineno}, column {error.colno}: not valid JSON ({error.msg}). "
            "Correct it, or download the file again."
        ) from None
    return [read_record(path, f"record {at}", each.pairs, each.usual_name) for at, each in enumerate(records, 1)]


def _json_lines(path: Path, text: str) -> list[ElementSet | BadSet]:
    """None unless each line begins a value, and some line holds an orbit."""
    lines = [(at, line) for at, raw in enumerate(text.split("\n"), 1) if (line := raw.lstrip("\ufeff").strip())]
    if not all(line.startswith(("{", "[")) for _, line in lines):
        return []
    sets: list[ElementSet | BadSet] = []
    holds_orbit = False
    for at, line in lines:
        try:
            value = _DECODER.decode(line)
        except (json.JSONDecodeError, RecursionError):
            pairs = [(key, quoted or bare) for key, quoted, bare in _LOOSE_PAIR.findall(line)]
            sets.append(bad_record(path, f"line {at}", pairs, "not valid JSON. Correct it, or download the file again"))
            continue
        records = _records(value, 0)
        holds_orbit = holds_orbit or bool(records)
        for each in records or [_Record(_texts(value))]:
            sets.append(read_record(path, f"line {at}", each.pairs, each.usual_name))
    return sets if holds_orbit else []


def _records(value: object, depth: int) -> list[_Record]:
    if depth > _DEEPEST:
        return []
    if isinstance(value, _Object):
        return _object_records(value, depth)
    if (text := _text(value)) is not None:
        return list(_text_records(text))
    items = value if isinstance(value, list) else []
    found = [_records(item, depth + 1) for item in items]
    if not any(found):
        return []
    # What stands among orbits is a satellite that lacks its own.
    return [record for item, own in zip(items, found, strict=True) for record in own or [_Record(_texts(item))]]


def _object_records(members: _Object, depth: int) -> list[_Record]:
    pairs = _texts(members)
    if any(key.strip().upper() == "MEAN_MOTION" for key, _ in pairs):
        return [_Record(pairs)]
    if any(sum(map(is_data, split_lines(value))) == 1 for _, value in pairs):  # each line has a key of its own
        return [_Record(pairs)]
    found = [(key, records) for key, value in members if (records := _records(value, depth + 1))]
    if not found:
        return [_Record(pairs)] if holds_omm(pairs) else []
    # A name may stand beside the orbit, or in an object beside it, or be its key.
    beside = [pairs, *(_texts(value) for _, value in members)] if len(found) == len(found[0][1]) == 1 else []
    name = next(filter(None, map(stated_name, beside)), "")
    named = []
    for key, records in found:
        key_name = key if len(records) == 1 and not _WRAPPER_KEY.fullmatch(key) else ""
        named += [replace(each, usual_name=name or each.usual_name or key_name) for each in records]
    return named


def _text_records(text: str) -> Iterator[_Record]:
    """One for each TLE in a text, with the line above as its name."""
    lines = split_lines(text)
    for at, line in enumerate(lines):
        above = lines[at - 1] if at else ""
        if not is_data(line) or (line[0] == "2" and is_data(above) and above[0] == "1"):
            continue
        below = lines[at + 1] if at + 1 < len(lines) else ""
        second = below if line[0] == "1" and below.startswith("2 ") else ""
        yield _Record([("name", "" if is_data(above) else above), ("line1", line), ("line2", second)])


def _texts(value: object) -> Pairs:
    """The members of an object that are text or numbers."""
    members = value if isinstance(value, _Object) else []
    return [(key, text) for key, member in members if (text := _text(member)) is not None]


def _text(value: object) -> str | None:
    """A list of texts counts as their lines."""
    if isinstance(value, str | bool):
        return str(value)
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        return "\n".join(value)
    return None
