"""Stations as the objects of plain JSON."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ...core.errors import InputError
from ...core.progress import Progress
from ..names import quoted
from .station_keys import (
    ALIASES,
    LIST_FALLBACKS,
    MASK,
    POSITION,
    SETTINGS,
    Row,
    check_count,
    check_position,
    holds_setting,
)
from .station_properties import Properties, read_name

Found = tuple[list[object], dict[str, object]]  # stations, and the keys that stand beside them

_MAP_MEMBERS = {"type", "geometry", "features"}
_POSITION_HOLDERS = {"location", "position", "coordinates", "coords", "geo", "geodetic"}


def listed_stations(path: Path, document: object, progress: Progress) -> list[Row] | None:
    """None if the JSON document is a map's."""
    reader = Properties(ALIASES, LIST_FALLBACKS)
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
    records, beside = lists[0]
    check_count(path, len(records))
    rows = []
    for number, record in enumerate(records, 1):
        try:
            rows.append((f"station {number}", _site(record, reader)))
        except ValueError as error:
            raise InputError(f"{path}, station {number}: {error}.") from None
    for heading in reader.unused:
        progress.warn(f"{path}: the key {reader.not_used(heading)}")
    for heading, value in beside.items():
        if holds_setting(heading, value) or heading.lower() in ("unit", "units"):
            progress.warn(f"{path}: the key {quoted(heading)} is not used, as it is outside the stations. Move it in.")
    return rows


def _lists(document: object, reader: Properties, depth: int = 2) -> Iterator[Found]:
    """Lists of stations, which may lie `depth` objects deep."""
    if isinstance(document, list) and _is_list(document, reader):
        yield document, {}
    elif isinstance(document, dict) and "geometry" not in document and "features" not in document:
        if found := _as_list(document, reader):
            yield found
        elif depth:
            for key, value in document.items():
                for records, beside in _lists(value, reader, depth - 1):
                    yield records, beside | {other: document[other] for other in document if other != key}


def _as_list(document: dict[str, Any], reader: Properties) -> Found | None:
    """An object that holds stations by name or by column, or is one station. None if it only wraps them."""
    if any(_is_list(value, reader) for value in document.values()):
        return None
    if _is_named(document, reader) and _is_placed(document, reader):
        return [document], {}
    if any(_is_placed(value, reader) for value in document.values()):
        # Every object counts, or a station that lacks its latitude would be dropped in silence.
        records: list[object] = [{"name": key} | value for key, value in document.items() if isinstance(value, dict)]
        return records, {key: value for key, value in document.items() if not isinstance(value, dict)}
    if not _has_latitude(document, reader):
        return None
    are_columns = all(isinstance(value, dict | list) for value in document.values())
    return _transposed(document) if are_columns else [document], {}


def _transposed(columns: dict[str, Any]) -> list[object]:
    """As pandas writes a table."""
    records: defaultdict[object, dict[str, object]] = defaultdict(dict)
    for heading, cells in columns.items():
        for row, cell in cells.items() if isinstance(cells, dict) else enumerate(cells):
            records[row][heading] = cell
    return list(records.values())


def _is_placed(record: object, reader: Properties) -> bool:
    """Stricter than `_is_station`, so that an object of stations does not pass for one with a position inside."""
    if not isinstance(record, dict):
        return False
    holders = [value for key, value in record.items() if key.lower() in _POSITION_HOLDERS]
    return any(_has_latitude(each, reader) for each in (record, *holders))


def _is_named(record: object, reader: Properties) -> bool:
    pairs = record.items() if isinstance(record, dict) else ()
    return any(reader.key_of(key) == "name" and isinstance(value, str | int) for key, value in pairs)


def _has_latitude(record: object, reader: Properties) -> bool:
    return isinstance(record, dict) and "lat_deg" in map(reader.key_of, record)


def _is_station(record: object, reader: Properties) -> bool:
    if not isinstance(record, dict) or "geometry" in record:
        return False
    return any(_has_latitude(each, reader) for each in (record, *record.values()))


def _is_list(value: object, reader: Properties) -> bool:
    return isinstance(value, list) and any(_is_station(each, reader) for each in value)


def _site(record: object, reader: Properties) -> dict[str, Any]:
    if not isinstance(record, dict):
        raise ValueError(f"{quoted(record)} is not an object; give it a name, a latitude and a longitude, or delete it")
    inner = [heading for heading, value in record.items() if _has_latitude(value, reader)]
    if len(inner) == 1 and not _has_latitude(record, reader):  # "location": {"lat": …}
        record = record[inner[0]] | {heading: value for heading, value in record.items() if heading != inner[0]}
    given = reader.by_key(record)
    if missing := [key for key in ("name", *POSITION) if key not in given]:
        raise ValueError(f"it has no {' or '.join(missing)}; fill it in, or delete the station")
    _, _, name = given["name"][0]
    site = reader.settings(given, (*POSITION, *SETTINGS, MASK))
    check_position(site["lat_deg"], site["lon_deg"])
    return {"name": read_name(name)} | site
