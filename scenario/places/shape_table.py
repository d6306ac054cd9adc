"""Reads a table with a column of well-known text, as QGIS, PostGIS and pandas export one."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

from ...core.errors import InputError
from ..names import listed, quoted
from .entry import Entry
from .wkt import START, read_cell

Row = tuple[int, Sequence[str]]  # its line, and its cells

_DELIMITERS = "\t;|,"
_TOP_ROWS = 60


def read_shape_table(path: Path | str, text: str) -> list[Entry] | None:
    """None if no column holds geometries."""
    usual_limit = csv.field_size_limit(max(len(text), csv.field_size_limit()))  # an outline makes a long cell
    try:
        delimiter = max(_DELIMITERS, key=lambda each: _fit(path, text, each))
        return read_shape_rows(path, list(_rows(path, text, delimiter))) if START.search(text) else None
    finally:
        csv.field_size_limit(usual_limit)


def read_shape_rows(path: Path | str, rows: Sequence[Row]) -> list[Entry] | None:
    """The columns other than that of the geometries are attributes."""
    rows = [(line, [cell.strip() for cell in cells]) for line, cells in rows if "".join(cells).strip()]
    top = _header_place(rows)
    if top is None:
        return None
    header = rows[top][1]
    body = [(line, cells) for line, cells in rows[top + 1 :] if not cells[0].startswith("#") and cells != header]
    column = _geometry_column(path, header, body)
    entries = []
    for number, (line, cells) in enumerate(body, 1):
        geometry = read_cell(f"{path}, line {line}", cells[column] if column < len(cells) else "")
        if any(cells[len(header) :]):
            raise InputError(
                f"{path}, line {line}: {len(cells)} cells, but the header has {len(header)}. Name every column."
            )
        properties = {name: cell for at, (name, cell) in enumerate(zip(header, cells, strict=False)) if at != column}
        entries.append(Entry(path, number, properties, None, geometry, line))
    return entries


def _rows(path: Path | str, text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, line {line}: not valid CSV ({error}). Check the row's quotation marks.") from None


def _fit(path: Path | str, text: str, delimiter: str) -> tuple[bool, bool, int]:
    """Of the first row with a geometry: that there is one, that its brackets pair up, and its cells."""
    with suppress(InputError):
        for _, cells in islice(_rows(path, text, delimiter), _TOP_ROWS):
            if shapes := [cell.strip() for cell in cells if START.match(cell.strip())]:
                is_whole = all(re.search(r"(?i)(\)|EMPTY)$", cell) for cell in shapes)
                return True, is_whole and all(cell.count("(") == cell.count(")") for cell in shapes), len(cells)
    return False, False, 0


def _header_place(rows: Sequence[Row]) -> int | None:
    """The last row above the first geometry that has a heading over it. Titles may stand higher up."""
    for first, (_, cells) in enumerate(rows):
        for column in (at for at, cell in enumerate(cells) if START.match(cell)):
            above = [at for at in range(first) if _is_heading("".join(rows[at][1][column : column + 1]))]
            plain = [at for at in above if not rows[at][1][0].startswith("#")]
            return max(plain or above, default=None)
    return None


def _is_heading(cell: str) -> bool:
    """A geometry that is misspelt must not pass for one, or it would be left out in silence."""
    return bool(cell) and not re.search(r"\d\s+-?\d.*,|\(\s*\(|\d{12}", cell[:200])


def _geometry_column(path: Path | str, header: Sequence[str], body: Sequence[Row]) -> int:
    """Beside the outlines there may be a column of their centres."""
    shapes = [(at, cell) for _, cells in body for at, cell in enumerate(cells[: len(header)]) if START.match(cell)]
    columns = sorted({at for at, cell in shapes if "POLYGON" in cell.upper()} or {at for at, _ in shapes})
    if not columns:
        raise InputError(f"{path}: every row with a geometry starts with #, which makes it a comment. Remove a #.")
    if columns[1:]:
        names = listed([quoted(header[at]) for at in columns])
        raise InputError(f"{path}: the columns {names} each hold geometries. Delete all but one.")
    return columns[0]
