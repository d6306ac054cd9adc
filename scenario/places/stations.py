"""Reads a list of ground stations from a table, a map or plain JSON."""

import re
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from ...core.errors import InputError
from ...core.progress import QUIET, HeldWarnings, Progress
from ..limits import MAX_TABLE_BYTES
from ..names import quoted
from ..paths import anchored, exists, is_file_name
from ..schema import Site
from ..text import decode, read_bytes
from .features import is_map_file, read_map
from .geojson import parse_json
from .mask_tables import read_masks
from .station_keys import MASK, Row
from .station_lists import listed_stations
from .station_maps import map_stations
from .station_table import read_station_table


def read_stations(path: Path, progress: Progress = QUIET) -> list[dict[str, Any]]:
    """The keys of a `Site` for each station, in the file's order."""
    rows = _read_rows(path, progress)
    _read_their_masks(path, rows, progress)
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


def _read_their_masks(path: Path, rows: list[Row], progress: Progress) -> None:
    flat = [(place, site.pop(MASK)) for place, site in rows if _is_angle(site.get(MASK))]
    for place, value in flat[:1]:
        progress.warn(
            f"{path}, {place}: {MASK} is {quoted(value)}, and is not used where it is a number. It names a table by "
            "azimuth. Did you mean min_elevation_deg?"
        )
    for place, site in rows:
        if is_file_name(site.get(MASK)):
            site[MASK] = anchored(site[MASK].strip(), path.parent)
            if not exists(site[MASK]):
                raise InputError(
                    f"{path}, {place}: {MASK} names {str(site[MASK])!r}, which does not exist. Paths start from the "
                    "folder of the stations' file. Leave it empty for a station with no such mask."
                )
    read_masks([site for _, site in rows], progress)


def _is_angle(value: object) -> bool:
    return re.fullmatch(r"[-+]?[0-9]+([.,][0-9]*)? ?(°|deg)?", str(value).strip()) is not None


def _check(where: str, site: dict[str, Any]) -> None:
    try:
        Site.model_validate(site)
    except ValidationError as error:
        fault = error.errors()[0]
        cause = fault["msg"].replace("Input should", ", but must").replace("Value error,", ":")
        raise InputError(f"{where}: {fault['loc'][0]} is {quoted(fault['input'])}{cause}.") from None


def _read_rows(path: Path, progress: Progress) -> list[Row]:
    if not is_map_file(path):
        return read_station_table(path, progress)
    held = HeldWarnings()  # the map's reader would give them again
    document = _json_document(path, held)
    rows = None if document is None else listed_stations(path, document, held)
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
    return parse_json(path, decode(path, data, progress))
