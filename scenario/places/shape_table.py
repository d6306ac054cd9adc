"""Reads a table with a column of well-known text, as QGIS, PostGIS and pandas export one."""

import csv
import re
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

from ...core.errors import InputError
from ...core.progress import Progress
from ..names import listed, quoted
from ..tables.delimited import Delimited
from ..tables.grid import Grid, Line
from .entry import Entry
from .wkt import START, is_null, read_cell

_TOP_LINES = 1_000  # in which the first geometry must come
_PSQL_FRAME = re.compile(r"[-+]{3,}|\(\d+ rows?\)")


def read_shape_table(path: Path, text: str, progress: Progress) -> list[Entry]:
    """Of a CSV file. It gives no entries if no column holds geometries."""
    usual_limit = csv.field_size_limit(max(len(text), csv.field_size_limit()))  # an outline makes a long cell
    try:
        return read_shape_grid(Delimited(path, text), progress)
    finally:
        csv.field_size_limit(usual_limit)


def read_shape_grid(grid: Grid, progress: Progress) -> list[Entry]:
    """The other columns are attributes, and a workbook's sheet is a layer."""
    header = _find_header(grid)
    if header is None:
        return []
    origin, body = grid.origin, grid.body(header, ())
    for comment in body.comments:
        if re.match(r"\s*#[^\s#]", comment.cells[0]) and _shape_columns(comment.cells):
            progress.warn(
                f"{origin.at(comment.number)}: the row is left out as a comment. To keep it, delete the #; "
                "otherwise put a space after it."
            )
    headings = [cell.strip(" #") for cell in header.cells]
    for position in range(len(headings)):
        grid.check(body, position)
    columns = [grid.texts(body, position) for position in range(len(headings))]
    shapes = _geometry_column(origin.at(header.number), headings, columns)
    path = origin.path if origin.sheet is None else f"{origin.path}, sheet {quoted(origin.sheet)}"
    layers = () if origin.sheet is None else (origin.sheet,)
    entries: list[Entry] = []
    for line, cells in zip(body.lines, zip(*columns, strict=True), strict=True):
        properties = {heading: cells[at] for at, heading in enumerate(headings) if at != shapes}
        is_header = cells[shapes] == headings[shapes]  # tables that were joined repeat it
        if not is_header and not _PSQL_FRAME.fullmatch("".join(cells)):
            geometry = read_cell(origin.at(line), cells[shapes])
            entries.append(Entry(path, len(entries) + 1, properties, None, geometry, line, layers))
    return entries


def _shape_columns(cells: Sequence[str]) -> list[int]:
    return [position for position, cell in enumerate(cells) if START.match(cell.strip())]


def _find_header(grid: Grid) -> Line | None:
    """The last line above the first geometry that has a heading over it. Titles may stand higher up."""
    above: list[Line] = []
    for ways in islice(grid.top(), _TOP_LINES):
        if rows := [row for row in ways if not row.is_comment and _shape_columns(row.cells)]:
            pairs = [(row, header) for row in rows if (header := _header_of(row, above))]
            if not pairs:
                return None
            _, header = max(pairs, key=lambda pair: (_is_whole(pair[0]), len(pair[1].cells)))
            return header
        above += ways
    return None


def _header_of(row: Line, above: list[Line]) -> Line | None:
    column = _shape_columns(row.cells)[0]
    alike = [line for line in above if line.delimiter == row.delimiter and len(line.cells) > column]
    headers = [line for line in alike if _is_heading(line.cells[column].strip())]
    return max(headers, key=lambda line: (not line.is_comment, line.number), default=None)


def _is_heading(cell: str) -> bool:
    """A geometry that is misspelt must not pass for one, or it would be left out in silence."""
    is_like_geometry = re.search(r"\d\s+-?\d.*,|\(\s*\(|\d{12}", cell[:200])
    return not (is_like_geometry or is_null(cell) or _PSQL_FRAME.fullmatch(cell))


def _is_whole(row: Line) -> bool:
    """False if the row was split at the wrong delimiter, such as the commas within a geometry."""
    shapes = [row.cells[position].strip() for position in _shape_columns(row.cells)]
    return all(cell.upper().endswith((")", "EMPTY")) and cell.count("(") == cell.count(")") for cell in shapes)


def _geometry_column(where: str, headings: list[str], columns: list[list[str]]) -> int:
    """Beside the outlines there may be a column of their centres."""
    shapes = [(position, cell) for position, cells in enumerate(columns) for cell in cells if START.match(cell)]
    outlines = {position for position, cell in shapes if "POLYGON" in cell.upper()}
    found = sorted(outlines or {position for position, _ in shapes})
    if len(found) != 1:
        names = listed([quoted(headings[position]) for position in found or range(len(headings))])
        cause = "each hold geometries" if found else "hold no geometry"
        raise InputError(f"{where}: the columns {names} {cause}. Keep one column of WKT.")
    return found[0]
