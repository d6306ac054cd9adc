"""Reads a list of ground stations from a table, a map or plain JSON."""

from pathlib import Path
from typing import Any

from pydantic import ValidationError

from ...core.errors import InputError
from ...core.progress import QUIET, HeldWarnings, Progress
from ..limits import MAX_STATIONS, MAX_TABLE_BYTES
from ..names import quoted
from ..schema import Site
from ..text import decode, read_bytes
from .features import is_map_file, read_map
from .geojson import parse_json
from .station_keys import Row
from .station_records import listed_stations, map_stations
from .station_table import read_station_table


def read_stations(path: Path, progress: Progress = QUIET) -> list[dict[str, Any]]:
    """The keys of a `Site` for each station, in the file's order."""
    rows = _read_rows(path, progress)
    if not rows:
        raise InputError(f"{path}: there are no stations in it. Add one, with a name, a latitude and a longitude.")
    if len(rows) > MAX_STATIONS:
        raise InputError(f"{path}: {len(rows):,} stations are over the limit of {MAX_STATIONS:,}. List fewer.")
    first: dict[str, Row] = {}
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


def _read_rows(path: Path, progress: Progress) -> list[Row]:
    if not is_map_file(path):
        return read_station_table(path, progress)
    held = HeldWarnings()  # the map's reader would give them again
    rows = listed_stations(path, _json_document(path, held), held)
    if rows is None:
        return map_stations(path, read_map(path, progress), progress)
    for warning in held.warnings:
        progress.warn(warning)
    return rows


def _json_document(path: Path, progress: Progress) -> object:
    """None for a file that does not start as JSON does."""
    data = read_bytes(path, MAX_TABLE_BYTES)
    if not data.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith((b"{", b"[")):  # in any encoding
        return None
    text = decode(path, data, progress)
    lines = [line.strip() for line in text.strip().split("\n")]
    if lines[1:] and all(line.startswith("{") and line.endswith("}") for line in filter(None, lines)):  # JSON Lines
        text = "[" + "".join(f"{line},\n" if line else "\n" for line in lines).removesuffix(",\n") + "]"
    return parse_json(path, text)
