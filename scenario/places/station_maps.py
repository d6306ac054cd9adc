"""Stations as the features of a map."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...core.progress import Progress
from ..tables.headings import Meaning
from ..tables.numerals import read_number, split_numeral
from ..tables.quantities import is_some_unit
from .entry import Entry
from .station_keys import FALLBACKS, MAP_ALIASES, MASK, SETTINGS, Row, check_count, holds_setting
from .station_properties import Claims, Properties, read_name, read_value

_BOOKKEEPING = re.compile(  # numbers that map editors add
    r"(?i)(.*[_ -]|f|g|o|object)?id|index|[xy]|(stroke|fill|marker|icon|label)\b.*|tessellate|extrude|visibility"
    r"|draw.?order"
)
_SAME_PLACE_DEG = 0.05
_SAME_HEIGHT_M = 0.5  # one of the two is often rounded


def map_stations(path: Path, entries: list[Entry], progress: Progress) -> list[Row]:
    check_count(path, len(entries))
    reader = Properties(MAP_ALIASES, FALLBACKS)
    rows = []
    for entry in entries:
        try:
            rows.append((entry.place, _site(entry, reader, progress)))
        except ValueError as error:
            raise entry.error(str(error)) from None
    for heading, value in reader.unused.items():
        # Other properties are usual in a map, so only those that could be settings are pointed out.
        if holds_setting(heading, value) or (_is_amount(str(value)) and not _BOOKKEEPING.fullmatch(heading)):
            progress.warn(f"{path}: the property {reader.not_used(heading)}")
    return rows


def _is_amount(text: str) -> bool:
    numeral, unit = split_numeral(text)
    return read_number(numeral, ".") is not None and (not unit or is_some_unit(unit))


def _site(entry: Entry, reader: Properties, progress: Progress) -> dict[str, Any]:
    parts = list(entry.parts())
    if [kind for kind, _ in parts] != ["Point"]:
        found = f"{len(parts)} geometries" if len(parts) > 1 else f"a {parts[0][0]}" if parts else "no geometry"
        raise ValueError(f"a station is one Point, but this has {found}; mend or delete the feature")
    point = parts[0][1]
    lon_deg, lat_deg = entry.positions([point])[0].tolist()
    position = {"lat_deg": lat_deg, "lon_deg": lon_deg}
    given = reader.by_key(entry.properties)
    with suppress(ValueError):  # these are not used, so they need not be readable
        for key, stated_deg in reader.settings(given, position).items():
            if abs((stated_deg - position[key] + 180) % 360 - 180) > _SAME_PLACE_DEG:
                cause = f"a property gives {key} as {stated_deg:g}, but the Point's {position[key]:g} is used"
                progress.warn(f"{entry.path}, {entry.place}: {cause}.")
    name = _name(entry, given.get("name", []), progress)
    site: dict[str, Any] = {"name": name} | position | reader.settings(given, (*SETTINGS, MASK))
    # Map editors write a height of 0 where they have none.
    if point[2:] and point[2] is not None and (point[2] or "alt_m" not in site):
        height_m = read_value(Meaning("alt_m"), point[2])
        if abs(site.get("alt_m", height_m) - height_m) > _SAME_HEIGHT_M:
            raise ValueError(f"alt_m is given as both {height_m} and {site['alt_m']}; keep one")
        site["alt_m"] = height_m
    return site


def _name(entry: Entry, claims: Claims, progress: Progress) -> str:
    """The property `name`, or else the first such as `site`."""
    names = [value for heading, _, value in sorted(claims, key=lambda claim: claim[0].lower() != "name")]
    name = names[0] if names else entry.id
    if name is None:
        name = f"Station {entry.number}"
        progress.warn(f"{entry.path}, {entry.place}: it has no name property, so it is called {name!r}.")
    return read_name(name)
