"""Finds a table in its file: the sheet, and the line that is its header."""

import re
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

from ...core.errors import InputError
from ...core.progress import Progress
from ..limits import MAX_TABLE_BYTES
from ..names import listed, quoted
from ..text import read_text
from .delimited import Delimited
from .grid import Grid, Line
from .headings import Headings
from .workbook import Workbook, is_workbook

_TITLE_LINES = 50


def find_table(
    path: Path, required: Sequence[str], headings: Headings, keeps_surplus: bool, progress: Progress
) -> tuple[Grid, Line]:
    grids: Sequence[Grid]
    remedy = f"The table needs a header with the columns {', '.join(required)}."
    if is_workbook(path):
        workbook = Workbook(path, progress)
        grids = workbook.sheets
        cause = f"no header was found in its sheets ({listed([quoted(grid.origin.sheet) for grid in grids])})"
        if workbook.hidden:
            remedy += f" Hidden sheets are not read: {listed([quoted(name) for name in workbook.hidden])}."
    else:
        text = read_text(path, MAX_TABLE_BYTES, progress)
        grids = [Delimited(path, text, keeps_surplus=keeps_surplus)]
        cause = "no header was found" if text.strip() else "the file is empty"
        if text.lstrip().startswith("<") and re.search(r"<(\w+:)?table[\s>]", text[:100_000], re.IGNORECASE):
            remedy = "It is a table in HTML or XML: open it in a spreadsheet, and save it as .xlsx or CSV."
    closest = [(grid, *_closest_to_header(grid, required, headings)) for grid in grids]
    found = [(grid, line) for grid, line, missing in closest if line and not missing]
    if len(found) == 1:
        return found[0]
    if found:
        sheets = listed([quoted(grid.origin.sheet) for grid, _ in found])
        raise InputError(f"{path}: several sheets hold such a table ({sheets}). Hide or delete all but one.")
    for grid, line, missing in sorted(closest, key=lambda each: len(each[2])):
        if line:
            raise InputError(f"{grid.origin.at(line.number)}: the header has no {' or '.join(missing)}. {remedy}")
    raise InputError(f"{path}: {cause}. {remedy}")


def _closest_to_header(grid: Grid, required: Sequence[str], headings: Headings) -> tuple[Line | None, list[str]]:
    """The header, or the line that comes nearest to one and the columns that it lacks.

    A comment is the header only if the next row is not, since it may be an old header or describe the columns.
    """
    best: Line | None = None
    least_missing, titles = list(required), 0
    for ways in islice(grid.top(), 100 * _TITLE_LINES):
        for line in ways:
            present = {meaning.column for cell in line.cells if (meaning := headings.meaning(cell))}
            missing = [name for name in required if name not in present]
            if not missing:
                width = max(position for position, cell in enumerate(line.cells, 1) if cell.strip())
                best, least_missing = line._replace(cells=line.cells[:width]), missing
                break
            if len(missing) < len(least_missing):
                best, least_missing = line, missing
        if not ways[0].is_comment:
            titles += 1
            if titles == _TITLE_LINES or (not least_missing and "".join(ways[0].cells).strip()):
                break
    return best, least_missing
