"""Horizon masks as tables. A table holds one mask or, with a `station` column, one for each station in it."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...core.errors import InputError
from ...core.progress import Progress
from ..mission import Station
from ..names import clean_name, listed, natural_order, nearest, quoted
from ..tables.csv_text import table_text
from ..tables.read import read_table
from ..tables.table import Table
from ..text import read_head
from .masks import MAX_AZIMUTH_DEG, MAX_ELEVATION_DEG, MaskError, Point, arrange

COLUMNS = ("azimuth_deg", "elevation_deg")
_HEADINGS = {
    "azimuth_deg": "azimuth az azi azim azimuth_angle",
    "elevation_deg": "elevation el elev elevation_angle min_elevation min_el mask mask_angle elevation_mask "
    "horizon horizon_angle horizon_elevation",
    "station": "station_name station_id ground_station",
}
_ALIASES = {heading: column for column, headings in _HEADINGS.items() for heading in headings.split()}
_FALLBACKS = {
    "bearing": "azimuth_deg",
    "alt": "elevation_deg",  # as astronomers call it
    "altitude": "elevation_deg",
    "site": "station",
    "name": "station",
}
_EVERY_STATION = ""  # no station has this name
_SPACED_PAIR = re.compile(rb"(?m)^ *-?[\d.]+ +-?[\d.]+ *\r?\n *-?[\d.]+ ")
_TO_CSV = f"to a CSV file with the header {','.join(COLUMNS)}."


def read_masks(sites: Iterable[dict[str, Any]], progress: Progress) -> None:
    """Where a site's `horizon_mask` is a path, puts the points of that file in its place."""
    by_file = defaultdict(list)
    for site in sites:
        if isinstance(path := site.get("horizon_mask"), Path):
            by_file[path].append(site)
    for path, its_sites in by_file.items():
        names = [_name_of(site) for site in its_sites]
        masks = _read_file(path, names, progress)
        for name, site in zip(names, its_sites, strict=True):
            site["horizon_mask"] = _mask_of(name, masks, path)
        if unused := natural_order(masks.keys() - {_EVERY_STATION, *names}):  # a misspelt row would leave a hole
            progress.warn(
                f"{path}: the rows for {listed([quoted(name) for name in unused])} are not used, as no station of "
                "that name has this file as its horizon_mask."
            )


def _name_of(site: dict[str, Any]) -> str:
    name = str(site.get("name", ""))
    with suppress(ValueError):  # the schema has the better words for a bad name
        return clean_name(name)
    return name


def _read_file(path: Path, names: list[str], progress: Progress) -> dict[str, list[Point]]:
    _refuse_other_forms(path)
    table = read_table(
        path, COLUMNS, ("station",), aliases=_ALIASES, fallbacks=_FALLBACKS, names=names, progress=progress
    )
    if not len(table):
        raise InputError(f"{path}: the mask has no rows. Add some, each with an azimuth and an elevation in degrees.")
    azimuths_deg = table.numbers("azimuth_deg", -MAX_AZIMUTH_DEG, MAX_AZIMUTH_DEG).tolist()
    elevations_deg = table.numbers("elevation_deg", -MAX_ELEVATION_DEG, MAX_ELEVATION_DEG).tolist()
    masks = {}
    for name, rows in _rows_by_station(table).items():
        try:
            masks[name] = arrange([Point(azimuths_deg[row], elevations_deg[row]) for row in rows])
        except MaskError as error:
            raise table.error(rows[error.point], str(error)) from None
    return masks


def _refuse_other_forms(path: Path) -> None:
    head = read_head(path)
    if re.match(rb"\s*stk\.v\.", head):
        raise InputError(f"{path}: this is an STK file, which is not read. Copy its azimuths and elevations {_TO_CSV}")
    if _SPACED_PAIR.search(head):
        raise InputError(f"{path}: its columns are separated by spaces. Copy them {_TO_CSV}")


def _rows_by_station(table: Table) -> dict[str, list[int]]:
    if not any(table.cells["station"]):
        return {_EVERY_STATION: list(range(len(table)))}
    rows = defaultdict(list)
    for row, name in enumerate(table.texts("station", clean_name)):
        rows[name].append(row)
    return rows


def _mask_of(name: str, masks: dict[str, list[Point]], path: Path) -> list[Point]:
    if mask := masks.get(name) or masks.get(_EVERY_STATION):
        return mask
    close = nearest(name, masks)
    hint = f"Did you mean {quoted(close)}?" if close else f"It has rows for {listed([quoted(each) for each in masks])}."
    raise InputError(
        f"{path}: no row is for the station {quoted(name)}, whose horizon_mask this is. {hint} "
        "If all rows are for it, delete the column of names."
    )


def masks_text(stations: Sequence[Station]) -> str:
    rows = (
        (each.name, *point)
        for each in stations
        for point in zip(each.mask_azimuths_deg, each.mask_elevations_deg, strict=True)
    )
    return table_text(("station", *COLUMNS), rows)
