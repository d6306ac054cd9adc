"""Reads a list of ground stations from CSV or GeoJSON."""

import math
import re
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from ...core.errors import InputError
from ...core.progress import QUIET, Progress
from ..limits import MAX_ANTENNAS, MAX_BOOKING_S, MAX_STATIONS
from ..names import clean_name, nearest, quoted
from ..schema import STATION_TERMS, Site
from ..tables.csv_text import read_table
from ..tables.numerals import read_number
from .entry import Entry
from .features import is_map_file, read_map

_Row = tuple[str, dict[str, Any]]  # its place in the file, and the keys of a Site


def _spellings(words: str, units: str = "") -> list[str]:
    return [word + unit for word in words.split() for unit in ("", *(f"_{unit}" for unit in units.split()))]


def _in_seconds(words: str) -> list[str]:
    return [f"{word}_{unit}" for word in words.split() for unit in ("s", "sec", "seconds")]


_HEADINGS = {
    "name": _spellings("name station site ground_station", "name"),
    "lat_deg": _spellings("lat latitude", "deg degrees dd n deg_n"),
    "lon_deg": _spellings("lon long lng longitude", "deg degrees dd e deg_e"),
    # "Elevation" without a unit could be either of these two.
    "alt_m": [*_spellings("alt altitude height", "m metres meters"), "elevation_m", "elev_m"],
    "min_elevation_deg": _spellings("min_elevation minimum_elevation min_elev min_el mask elevation_mask", "deg"),
    "antennas": ["antennas", "antenna_count", "number_of_antennas"],
    "price_per_min": ["price_per_min", "price_per_minute"],
    "carbon_g_per_kwh": ["carbon_g_per_kwh", "carbon_g_kwh", "carbon_g_per_k_wh", "carbon_g_k_wh"],
    # Without a unit, these could as well be in minutes.
    "setup_s": _in_seconds("setup set_up setup_time set_up_time"),
    "min_contact_s": _in_seconds("min_contact minimum_contact min_contact_time minimum_contact_time"),
}
_ALIASES = {heading: key for key, headings in _HEADINGS.items() for heading in headings}
_OPTIONAL = ("alt_m", "min_elevation_deg", *STATION_TERMS)


def read_stations(path: Path, progress: Progress = QUIET) -> list[dict[str, Any]]:
    """The keys of a `Site` for each station, in the file's order."""
    rows = _from_geojson(path, progress) if is_map_file(path) else _from_table(path, progress)
    if not rows:
        raise InputError(f"{path}: there are no stations in it. Add one, with a name, a latitude and a longitude.")
    if len(rows) > MAX_STATIONS:
        raise InputError(f"{path}: {len(rows):,} stations are over the limit of {MAX_STATIONS:,}. List fewer.")
    first: dict[str, _Row] = {}
    for place, site in rows:
        _check(f"{path}, {place}", site)
        earlier_place, earlier = first.setdefault(site["name"], (place, site))
        if earlier != site:
            raise InputError(
                f"{path}, {place}: {quoted(site['name'])} also names the station of {earlier_place}, which differs. "
                "Give each a name of its own."
            )
        if earlier is not site:
            progress.warn(f"{path}, {place}: {quoted(site['name'])} repeats {earlier_place}, and counts once.")
    return [site for _, site in first.values()]


def _check(where: str, site: dict[str, Any]) -> None:
    try:
        Site.model_validate(site)
    except ValidationError as error:
        fault = error.errors()[0]
        cause = fault["msg"].replace("Input should", "must")
        raise InputError(f"{where}: {fault['loc'][0]} is {quoted(fault['input'])}, but {cause}.") from None


def _from_table(path: Path, progress: Progress) -> list[_Row]:
    table = read_table(path, ("name", "lat_deg", "lon_deg"), _OPTIONAL, aliases=_ALIASES, progress=progress)
    for row, name in enumerate(table.cells["name"]):
        if re.fullmatch(r"(?i)(grand |sub)?totals?:?|sum|average", name):
            raise table.error(row, f"{quoted(name)} looks like a spreadsheet's summary; delete the row, or rename it")
    columns = {
        "name": table.texts("name", clean_name),
        "lat_deg": table.numbers("lat_deg", -90, 90).tolist(),
        "lon_deg": table.numbers("lon_deg", -180, 360).tolist(),
        "alt_m": table.numbers("alt_m", -500, 10_000, math.nan).tolist(),
        "min_elevation_deg": table.numbers("min_elevation_deg", 0, 90, math.nan).tolist(),
        "antennas": table.integers("antennas", 1, MAX_ANTENNAS, 1).tolist(),
        "price_per_min": table.numbers("price_per_min", 0, default=math.nan).tolist(),
        "carbon_g_per_kwh": table.numbers("carbon_g_per_kwh", 0, default=math.nan).tolist(),
        "setup_s": table.numbers("setup_s", 0, MAX_BOOKING_S, math.nan).tolist(),
        "min_contact_s": table.numbers("min_contact_s", 0, MAX_BOOKING_S, math.nan).tolist(),
    }
    return [
        (f"line {line}", {key: values[row] for key, values in columns.items() if table.cells[key][row]})
        for row, line in enumerate(table.lines)
    ]


def _from_geojson(path: Path, progress: Progress) -> list[_Row]:
    entries = read_map(path, progress)
    for key in dict.fromkeys(key for entry in entries for key in entry.properties):
        # Other properties are usual in GeoJSON, so only those that look meant for us are pointed out.
        if not _key(key) and (meant := _meant(key)):
            progress.warn(f"{path}: the property {quoted(key)} is not used. Did you mean {meant}?")
    return [(f"feature {entry.number}", _site(entry, progress)) for entry in entries]


def _meant(heading: str) -> str | None:
    close = nearest(heading, _OPTIONAL)
    if close in STATION_TERMS:
        return close
    if close or re.search(r"(?i)elev|\balt|mask|height", heading):
        return "alt_m or min_elevation_deg"
    if re.search(r"(?i)set.?up", heading):
        return "setup_s"
    if re.search(r"(?i)min.*contact", heading):
        return "min_contact_s"
    if re.search(r"(?i)price|cost", heading):
        return "price_per_min"
    return "carbon_g_per_kwh" if re.search(r"(?i)carbon|co2", heading) else None


def _key(heading: str) -> str | None:
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", heading).casefold()
    return _ALIASES.get(re.sub(r"[\W_]+", "_", words).strip("_"))


def _site(entry: Entry, progress: Progress) -> dict[str, Any]:
    parts = list(entry.parts())
    if [kind for kind, _ in parts] != ["Point"]:
        found = f"{len(parts)} geometries" if len(parts) > 1 else f"a {parts[0][0]}" if parts else "no geometry"
        raise entry.error(f"a station is one Point, but this has {found}; mend or delete the feature")
    point = parts[0][1]
    lon_deg, lat_deg = entry.positions([point])[0].tolist()
    site: dict[str, Any] = {"name": _name(entry, progress), "lat_deg": lat_deg, "lon_deg": lon_deg}
    for key in _OPTIONAL:
        values = {_number(entry, key, value) for value in _given(entry, key)}
        # Map editors write a height of 0 where they have none.
        if key == "alt_m" and point[2:] and point[2] is not None and (point[2] or not values):
            values.add(_number(entry, key, point[2]))
        if len(values) > 1:
            raise entry.error(f"{key} is given as both {min(values)} and {max(values)}; keep one")
        if values:
            site[key] = values.pop()
    return site


def _given(entry: Entry, key: str) -> list[object]:
    headings = sorted((name for name in entry.properties if _key(name) == key), key=lambda name: name.lower() != key)
    return [value for name in headings if (value := entry.properties[name]) is not None and str(value).strip()]


def _name(entry: Entry, progress: Progress) -> str:
    name = next(iter(_given(entry, "name")), entry.id)
    if name is None:
        name = f"Station {entry.number}"
        progress.warn(f"{entry.path}, feature {entry.number}: it has no name property, so it is called {name!r}.")
    try:
        if type(name) not in (str, int):
            raise ValueError("write it as text")
        return clean_name(str(name))
    except ValueError as error:
        raise entry.error(f"name is {quoted(name)}: {error}") from None


def _number(entry: Entry, key: str, value: object) -> float:
    number = None if "," in str(value) else read_number(str(value).strip(), ".")
    if number is None:
        raise entry.error(f"{key} is {quoted(value)}; write a number such as 12 or 0.5, without a unit")
    return number
