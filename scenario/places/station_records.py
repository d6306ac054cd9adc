"""Stations as the features of a map, or as the objects of a plain JSON list."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from ...core.errors import InputError
from ...core.progress import Progress
from ..names import clean_name, quoted
from ..tables.headings import Headings, Meaning
from ..tables.measures import read_measure
from ..tables.numerals import read_number, split_numeral
from ..tables.quantities import Unit, quantity_of
from .entry import Entry
from .station_keys import ALIASES, FALLBACKS, LIST_FALLBACKS, MASK, POSITION, SETTINGS, Row, setting_like

_KEYS = ("name", *POSITION, *SETTINGS, MASK)
_BOOKKEEPING = re.compile(  # numbers that map editors add
    r"(?i)(.*[_ -]|f|g|o|object)?id|index|[xy]|(stroke|fill|marker|icon|label)\b.*|tessellate|extrude|visibility"
    r"|draw.?order"
)
_MAP_MEMBERS = {"type", "geometry", "features"}
_SAME_PLACE_DEG = 0.05


def map_stations(path: Path, entries: list[Entry], progress: Progress) -> list[Row]:
    reader = _Properties(FALLBACKS)
    rows = [(entry.place, _feature_site(entry, reader, progress)) for entry in entries]
    for heading, value in reader.unused.items():
        # Other properties are usual in a map, so only those that could be settings are pointed out.
        is_number = read_number(str(value), ".") is not None and not _BOOKKEEPING.fullmatch(heading)
        if is_number or setting_like(heading):
            reader.remarks.append(reader.not_used(heading))
    for remark in dict.fromkeys(reader.remarks):
        progress.warn(f"{path}: the property {remark}")
    return rows


def listed_stations(path: Path, document: object, progress: Progress) -> list[Row] | None:
    """None if the JSON document is a map's."""
    reader = _Properties(LIST_FALLBACKS)
    lists = list(_lists(document, reader))
    if not lists:
        items = document if isinstance(document, list) else [document]
        if not items or any(isinstance(item, dict) and not _MAP_MEMBERS.isdisjoint(item) for item in items):
            return None
        raise InputError(
            f"{path}: this is JSON, but not GeoJSON, and no object in it has a latitude. "
            "Give each station the keys name, lat and lon."
        )
    if lists[1:]:
        raise InputError(f"{path}: it holds {len(lists)} lists of places. Join them, or delete all but the stations.")
    rows = []
    for number, record in enumerate(lists[0], 1):
        try:
            rows.append((f"station {number}", _record_site(record, reader)))
        except ValueError as error:
            raise InputError(f"{path}, station {number}: {error}.") from None
    for remark in dict.fromkeys([*reader.remarks, *map(reader.not_used, reader.unused)]):
        progress.warn(f"{path}: the key {remark}")
    return rows


class _Properties:
    """Reads the properties of one file's stations, and remembers what to warn of. Its errors are ValueErrors."""

    def __init__(self, fallbacks: Mapping[str, str]) -> None:
        self.meaning = cache(Headings(_KEYS, ALIASES, fallbacks).meaning)
        self.unused: dict[str, object] = {}  # with a value that each had
        self.remarks: list[str] = []

    def by_key(self, properties: Mapping[str, object]) -> dict[str, list[tuple[str, Meaning]]]:
        """For each key that is given, the properties that have the best claim to it."""
        claims = []
        for heading, value in properties.items():
            meaning = self.meaning(heading)
            if value is None or not str(value).strip():
                continue
            if meaning is None or not (meaning.unit or meaning.fault or split_numeral(str(value))[1]):
                self.unused.setdefault(heading, value)
            else:
                claims.append((heading, meaning))
        best: dict[str, list[tuple[str, Meaning]]] = {}
        for heading, meaning in sorted(claims, key=lambda claim: claim[1].rank):
            equals = best.setdefault(meaning.column, [])
            if equals and equals[0][1].rank != meaning.rank:
                self.unused.setdefault(heading, properties[heading])
            else:
                equals.append((heading, meaning))
        return best

    def values(self, properties: Mapping[str, object], claims: list[tuple[str, Meaning]]) -> set[float]:
        for heading, meaning in claims:
            if meaning.fault:
                raise ValueError(f"{quoted(heading)} {meaning.fault}")
            if meaning.doubt:
                self.remarks.append(f"{quoted(heading)} {meaning.doubt}.")
        return {_number(meaning, properties[heading]) for heading, meaning in claims}

    def has_latitude(self, record: object) -> bool:
        meanings = map(self.meaning, record) if isinstance(record, dict) else ()
        return any(meaning and meaning.column == "lat_deg" for meaning in meanings)

    def not_used(self, heading: str) -> str:
        meaning = self.meaning(heading)
        if meaning and (meaning.unit or meaning.fault):
            return f"{quoted(heading)} is not used, as another gives {meaning.column}."
        meant = setting_like(heading)
        return f"{quoted(heading)} is not used." + (f" Did you mean {meant}?" if meant else "")


def _number(meaning: Meaning, value: object) -> float:
    def read_numeral(text: str, _: Unit) -> float | None:
        return None if "," in text else read_number(text, ".")

    try:
        return read_measure(str(value).strip(), quantity_of(meaning.column), meaning.unit, read_numeral)
    except ValueError as error:
        raise ValueError(f"{meaning.column} is {quoted(value)}, {error}") from None


def _single(values: dict[str, set[float]]) -> dict[str, float]:
    for key, each in values.items():
        if len(each) > 1:
            raise ValueError(f"{key} is given as both {min(each)} and {max(each)}; keep one")
    return {key: min(each) for key, each in values.items() if each}


def _mask(properties: Mapping[str, object], claims: list[tuple[str, Meaning]]) -> dict[str, object]:
    values = [properties[heading] for heading, _ in claims]
    if any(value != values[0] for value in values):
        raise ValueError(f"{MASK} is given twice; keep one")
    return {MASK: values[0]} if values else {}


def _name(value: object) -> str:
    try:
        if type(value) not in (str, int):
            raise ValueError("write it as text")
        return clean_name(str(value))
    except ValueError as error:
        raise ValueError(f"name is {quoted(value)}: {error}") from None


def _feature_site(entry: Entry, reader: _Properties, progress: Progress) -> dict[str, Any]:
    parts = list(entry.parts())
    if [kind for kind, _ in parts] != ["Point"]:
        found = f"{len(parts)} geometries" if len(parts) > 1 else f"a {parts[0][0]}" if parts else "no geometry"
        raise entry.error(f"a station is one Point, but this has {found}; mend or delete the feature")
    point = parts[0][1]
    lon_deg, lat_deg = entry.positions([point])[0].tolist()
    position = {"lat_deg": lat_deg, "lon_deg": lon_deg}
    given = reader.by_key(entry.properties)
    name = entry.properties[given["name"][0][0]] if "name" in given else entry.id
    if name is None:
        name = f"Station {entry.number}"
        progress.warn(f"{entry.path}, {entry.place}: it has no name property, so it is called {name!r}.")
    for key, own_deg in position.items():
        with suppress(ValueError):
            for stated_deg in reader.values(entry.properties, given.get(key, [])):
                if abs((stated_deg - own_deg + 180) % 360 - 180) > _SAME_PLACE_DEG:
                    cause = f"a property gives {key} as {stated_deg:g}, but the Point's {own_deg:g} is used"
                    progress.warn(f"{entry.path}, {entry.place}: {cause}.")
    try:
        values = {key: reader.values(entry.properties, given.get(key, [])) for key in SETTINGS}
        # Map editors write a height of 0 where they have none.
        if point[2:] and point[2] is not None and (point[2] or not values["alt_m"]):
            values["alt_m"].add(_number(Meaning("alt_m"), point[2]))
        return {"name": _name(name)} | position | _single(values) | _mask(entry.properties, given.get(MASK, []))
    except ValueError as error:
        raise entry.error(str(error)) from None


def _lists(document: object, reader: _Properties, depth: int = 2) -> Iterator[list[object]]:
    """Lists of stations, which may lie `depth` objects deep. An object of stations by name counts as one."""
    if isinstance(document, list):
        if any(_is_station(each, reader) for each in document):
            yield document
    elif isinstance(document, dict) and "geometry" not in document and "features" not in document:
        if all(isinstance(each, dict) for each in document.values()) and _is_station(document, reader):
            yield [{"name": name} | each for name, each in document.items()]
        elif _is_station(document, reader):
            yield [document]
        elif depth:
            for value in document.values():
                yield from _lists(value, reader, depth - 1)


def _is_station(record: object, reader: _Properties) -> bool:
    if not isinstance(record, dict) or "geometry" in record:
        return False
    return any(map(reader.has_latitude, [record, *record.values()]))


def _record_site(record: object, reader: _Properties) -> dict[str, Any]:
    if not isinstance(record, dict):
        raise ValueError(f"{quoted(record)} is not an object; give it a name, a latitude and a longitude, or delete it")
    inner = [heading for heading, value in record.items() if reader.has_latitude(value)]
    if len(inner) == 1 and not reader.has_latitude(record):  # "location": {"lat": …}
        record = record[inner[0]] | {heading: value for heading, value in record.items() if heading != inner[0]}
    given = reader.by_key(record)
    if missing := [key for key in ("name", *POSITION) if key not in given]:
        raise ValueError(f"it has no {' or '.join(missing)}; fill it in, or delete the station")
    name = _name(record[given.pop("name")[0][0]])
    mask = _mask(record, given.pop(MASK, []))
    return {"name": name} | mask | _single({key: reader.values(record, claims) for key, claims in given.items()})
