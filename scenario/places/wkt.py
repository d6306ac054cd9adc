"""Reads well-known text (WKT): geometries one after another, or in a column of a table."""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.errors import ShapelyError

from ...core.errors import InputError
from ..limits import MAX_WKT_DEPTH
from ..names import quoted
from .entry import Entry
from .systems import check_system

_KINDS = (
    r"(?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION|"
    r"CIRCULARSTRING|COMPOUNDCURVE|CURVEPOLYGON|MULTICURVE|MULTISURFACE|POLYHEDRALSURFACE|TIN|TRIANGLE"
)
# A number must follow the brackets, or a heading such as "Polygon (WKT)" would pass for a geometry.
_OPENING = rf"\((?=\s*(?:[-−+.\d(]|{_KINDS}|EMPTY))"
START = re.compile(rf"(?i)(?:SRID\s*=\s*(-?\d+)\s*;\s*)?\b((?:{_KINDS})\s*+(?:ZM|Z|M)?\s*(?:EMPTY\b|{_OPENING}))")
_BETWEEN = re.compile(r"""(?:[\s,;"']+|(?:#|--).*)*+""")
_BRACKET = re.compile(r"[()]")


def is_wkt(text: str) -> bool:
    """Of a whole file."""
    return START.match(text, _skip(text, 0)) is not None


def read_wkt(path: Path | str, text: str) -> list[Entry]:
    entries: list[Entry] = []
    line, counted = 1, 0
    at = _skip(text, 0)
    while at < len(text):
        line += text.count("\n", counted, at)
        counted = at
        geometry, end = _next_geometry(f"{path}, line {line}", text, at)
        entries.append(Entry(path, len(entries) + 1, {}, None, geometry, line))
        at = _skip(text, end)
    return entries


def is_null(cell: str) -> bool:
    """As databases, pandas and R write a missing value."""
    return cell.upper() in ("", "NULL", "\\N", "NONE", "NAN", "NA")


def read_cell(where: str, cell: str) -> dict[str, Any] | None:
    """The one geometry of a table's cell."""
    if is_null(cell):
        return None
    geometry, end = _next_geometry(where, cell, 0)
    if cell[end:]:
        raise InputError(f"{where}: {quoted(cell[end:])} follows the geometry in its cell. Delete it.")
    return geometry


def _skip(text: str, at: int) -> int:
    """Past comments and separators."""
    between = _BETWEEN.match(text, at)
    assert between
    return between.end()


def _next_geometry(where: str, text: str, at: int) -> tuple[dict[str, Any] | None, int]:
    """The geometry that starts here, as in GeoJSON, and where it ends."""
    example = "such as POLYGON ((0 30, 40 30, 40 60, 0 30))"
    start = START.match(text, at)
    if not start:
        raise InputError(f"{where}: {quoted(text[at : at + 40])} is not WKT. Write a geometry {example}.")
    if start[1] not in (None, "0", "-1"):  # PostGIS has these two for a system that is not stated
        check_system(where, f"EPSG:{start[1]}")
    end = _closing(where, text, start.end()) if start[0].endswith("(") else start.end()
    body = text[start.start(2) : end].replace("\xa0", " ").replace("−", "-")  # as pasted from a document
    if curved := re.search(r"(?i)CIRCULAR\w+|\w*CURVE\w*|\w*SURFACE|\bTIN\b|TRIANGLE", body):
        raise InputError(f"{where}: a {quoted(curved[0])} is not read. Convert it to polygons with straight edges.")
    try:
        with np.errstate(all="ignore"):
            shape = shapely.from_wkt(body, on_invalid="fix")  # closes a ring that was left open
            if shape is None:
                shape = shapely.from_wkt(body)  # raises, with the cause
        if not np.isfinite(shapely.get_coordinates(shape)).all():  # a height or a measure may be missing
            raise ValueError("a position is not a number")
        return (None if shape.is_empty else json.loads(shapely.to_geojson(shape))), end
    except (ShapelyError, ValueError) as error:
        cause = str(error).rpartition("Exception: ")[2].strip()
        raise InputError(f"{where}: not valid WKT: {quoted(cause)}. Write a geometry {example}.") from None


def _closing(where: str, text: str, at: int) -> int:
    """Just past the bracket that closes the one before `at`."""
    depth = 1
    for bracket in _BRACKET.finditer(text, at):
        depth += 1 if bracket[0] == "(" else -1
        if depth > MAX_WKT_DEPTH:
            raise InputError(f"{where}: brackets nest deeper than the limit of {MAX_WKT_DEPTH}. Use a MULTIPOLYGON.")
        if not depth:
            return bracket.end()
    raise InputError(
        f"{where}: a bracket of the geometry is never closed. In a table, put quotes round the cell. If a "
        "spreadsheet cut it short, export the shapes again as GeoJSON."
    )
