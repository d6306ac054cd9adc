"""Stations as the rows of a table."""

import math
import re
from pathlib import Path

from ...core.progress import Progress
from ..limits import MAX_ANTENNAS, MAX_BOOKING_S
from ..names import clean_name, quoted
from ..tables.read import read_table
from .split_positions import find_parts, with_whole_positions
from .station_keys import ALIASES, LIST_FALLBACKS, MASK, POSITION, SETTINGS, Row, check_count, check_position


def read_station_table(path: Path, progress: Progress) -> list[Row]:
    table = read_table(
        path,
        ("name", *POSITION),
        (*SETTINGS, MASK),
        aliases=ALIASES,
        fallbacks=LIST_FALLBACKS,
        find_more=find_parts,
        progress=progress,
    )
    check_count(path, len(table))
    table = with_whole_positions(table)
    for row, name in enumerate(table.cells["name"]):
        if re.fullmatch(r"(?i)(grand |sub)?totals?:?|sum|average", name):
            raise table.error(row, f"{quoted(name)} looks like a spreadsheet's summary; delete the row, or rename it")
    lats_deg, lons_deg = (table.numbers(key).tolist() for key in POSITION)
    for row, position in enumerate(zip(lats_deg, lons_deg, strict=True)):
        try:
            check_position(*position)
        except ValueError as error:
            raise table.error(row, str(error)) from None
    columns = {
        "name": table.texts("name", clean_name),
        "lat_deg": lats_deg,
        "lon_deg": lons_deg,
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
