"""Stations as the rows of a table."""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...core.arrays import Floats
from ...core.progress import Progress
from ..limits import MAX_ANTENNAS, MAX_BOOKING_S
from ..names import clean_name, quoted
from ..tables.read import read_table
from ..tables.table import Table
from .station_keys import ALIASES, LIST_FALLBACKS, MASK, POSITION, SETTINGS, Row, by_heading
from .systems import EXPORT

# A coordinate may be spread over several columns. These follow its degrees.
_PARTS = {"minutes": "m min minutes", "seconds": "s sec seconds", "hemisphere": "hemisphere hem dir direction ref"}
_PART_HEADINGS = by_heading(lat_hemisphere="ns", lon_hemisphere="ew", lat_deg="lat_d", lon_deg="lon_d") | {
    f"{word}_{ending}": f"{axis}_{part}"
    for axis, words in (("lat", "lat latitude"), ("lon", "lon long lng longitude"))
    for word in words.split()
    for part, endings in _PARTS.items()
    for ending in endings.split()
}
_PART_COLUMNS = [f"{axis}_{part}" for axis in ("lat", "lon") for part in _PARTS]


def read_station_table(path: Path, progress: Progress) -> list[Row]:
    table = read_table(
        path,
        ("name", *POSITION),
        (*SETTINGS, MASK, *_PART_COLUMNS),
        aliases=ALIASES | _PART_HEADINGS,
        fallbacks=LIST_FALLBACKS,
        progress=progress,
    )
    for row, name in enumerate(table.cells["name"]):
        if re.fullmatch(r"(?i)(grand |sub)?totals?:?|sum|average", name):
            raise table.error(row, f"{quoted(name)} looks like a spreadsheet's summary; delete the row, or rename it")
    columns = {
        "name": table.texts("name", clean_name),
        "lat_deg": _coordinate_deg(table, "lat", -90, 90).tolist(),
        "lon_deg": _coordinate_deg(table, "lon", -180, 360).tolist(),
        "alt_m": table.numbers("alt_m", -500, 10_000, math.nan).tolist(),
        "min_elevation_deg": table.numbers("min_elevation_deg", -90, 90, math.nan).tolist(),
        MASK: table.texts(MASK),
        "antennas": table.integers("antennas", 1, MAX_ANTENNAS, 1).tolist(),
        "price_per_min": table.numbers("price_per_min", 0, default=math.nan).tolist(),
        "carbon_g_per_kwh": table.numbers("carbon_g_per_kwh", 0, default=math.nan).tolist(),
        "setup_s": table.numbers("setup_s", 0, MAX_BOOKING_S, math.nan).tolist(),
        "min_contact_s": table.numbers("min_contact_s", 0, MAX_BOOKING_S, math.nan).tolist(),
    }
    return [
        (table.place(row), {key: values[row] for key, values in columns.items() if table.cells[key][row]})
        for row in range(len(table))
    ]


def _coordinate_deg(table: Table, axis: str, low: float, high: float) -> Floats:
    column = f"{axis}_deg"
    parts = zip(*(table.cells[f"{axis}_{part}"] for part in ("deg", *_PARTS)), strict=True)
    table = replace(table, cells={**table.cells, column: [_joined(*row) for row in parts]})
    cells, values = table.cells[column], table.numbers(column)
    table.refuse(
        np.abs(values) > 1000,
        lambda row: f"{column} is {cells[row]}, which is not in degrees; if it is in metres, {EXPORT}",
    )
    table.refuse(
        (values < low) | (values > high),
        lambda row: (
            f"{column} is {cells[row]}, but must be from {low} to {high}"
            + ("; latitude and longitude may be swapped" if axis == "lat" else "")
        ),
    )
    return values


def _joined(degrees: str, minutes: str, seconds: str, hemisphere: str) -> str:
    """The text of a coordinate. Beside a column of letters, the degrees often keep their sign as well."""
    if not degrees:
        return ""
    if hemisphere[:1].upper() in ("S", "W"):
        degrees = degrees.lstrip("-−")
    return " ".join(filter(None, (degrees, minutes or ("0" if seconds else ""), seconds, hemisphere)))
