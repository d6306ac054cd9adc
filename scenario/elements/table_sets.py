"""Finds the OMMs and TLEs in CSV and in workbooks. The columns of a TLE are known by what they hold."""

import re
from collections.abc import Sequence
from itertools import islice, zip_longest
from pathlib import Path

from ...core.errors import InputError
from ...core.progress import HeldWarnings, Progress
from ..names import listed, quoted
from ..tables.delimited import Delimited
from ..tables.grid import Grid, Line
from ..tables.read import read_table
from ..tables.workbook import Workbook
from .element_set import BadSet, ElementSet
from .omm import KEYWORDS, REQUIRED, Pairs, read_omm
from .other_formats import refuse_other_format
from .records import is_known_key, read_record, satellite_numbers, split_lines
from .tle import is_data
from .tle_text import read_tle

_TOP_LINES = 200  # in which a table shows what it holds
_SURPLUS = "surplus"
_WORD = re.compile(r"[^\W\d_]{2}")
_OMM_HEADING = re.compile(r"""[,;\t|][ "'\xa0]*(MEAN[_ ]MOTION|ECCENTRICITY)[ "'\xa0]*[,;\t|]""", re.IGNORECASE)
_TLE_LINE = r"[12][ \xa0][ \xa0A-Z0-9]{4}[0-9][UCS \xa0][-+. \xa0A-Z0-9]{60,63}"
_TLE_CELL = re.compile(rf'\S *[,;\t|] *"?{_TLE_LINE}|{_TLE_LINE}(?:"| *[,;|]| *\t\S)')


def is_table(head: str) -> bool:
    return bool(_OMM_HEADING.search(head) or _holds_tle_cells(head))


def csv_sets(path: Path, text: str, head: str, progress: Progress) -> list[ElementSet | BadSet]:
    if _holds_omm(head):
        return _omm_sets(path, progress, _SURPLUS)
    uncommented = "".join(line for line in head.split("\n") if not line.startswith("#"))
    unquoted = re.sub(r'"[^"]*"', "", uncommented)
    delimiter = max(",;\t|", key=unquoted.count)
    return _tle_sets(Delimited(path, text, keeps_surplus=True), delimiter, progress)


def workbook_sets(path: Path, progress: Progress) -> list[ElementSet | BadSet]:
    heads = {sheet: _head(sheet) for sheet in Workbook(path, progress).sheets}
    sheets = [sheet for sheet, head in heads.items() if is_table(head)]
    if sheets[1:]:
        names = listed([quoted(sheet.origin.sheet) for sheet in sheets])
        raise InputError(f"{path}: several sheets hold orbits ({names}). Hide or delete all but one.")
    for sheet in sheets:
        if sets := _omm_sets(path, progress) if _holds_omm(heads[sheet]) else _tle_sets(sheet, "", progress):
            return sets
    refuse_other_format(path, "\n".join(heads.values()))
    raise InputError(f"{path}: this is not orbital data. Fill a sheet with the lines of TLEs, or an OMM in each row.")


def _head(sheet: Grid) -> str:
    return "".join(f",{','.join(ways[0].cells)},\n" for ways in islice(sheet.top(), _TOP_LINES))


def _holds_tle_cells(head: str) -> bool:
    return any(_TLE_CELL.search(line) for line in head.split("\n") if not line.lstrip().startswith("#"))


def _holds_omm(head: str) -> bool:
    """A table of TLEs may show a few of their elements too."""
    is_whole = all(re.search(key.replace("_", "[_ ]"), head, re.IGNORECASE) for key in REQUIRED)
    return is_whole or not _holds_tle_cells(head)


def _omm_sets(path: Path, progress: Progress, surplus: str = "") -> list[ElementSet | BadSet]:
    optional = [key for key in KEYWORDS if key not in REQUIRED]
    held = HeldWarnings()
    table = read_table(path, REQUIRED, optional, surplus=surplus, progress=held)
    # Only those about a row count. Unused columns are normal in an OMM, and the encoding has been reported already.
    for warning in held.warnings:
        if warning.startswith(f"{path}, "):
            progress.warn(warning)
    rows = ({key: cells[row] for key, cells in table.cells.items()} for row in range(len(table.lines)))
    return [
        _omm_set(path, table.origin.place(line), row)
        for line, row in zip(table.lines, rows, strict=True)
        if row["EPOCH"].upper() != "EPOCH"  # the header of a file that was appended
    ]


def _omm_set(path: Path, place: str, row: dict[str, str]) -> ElementSet | BadSet:
    found = read_omm(path, place, list(row.items()))
    if not row.get(_SURPLUS):
        return found
    # Where the cells have shifted, the one under NORAD_CAT_ID may be another satellite's number.
    number = found.number if isinstance(found, ElementSet) else None
    cause = "the row has more cells than the header. Put quotes round a cell that holds the delimiter"
    return BadSet(found.name, number, f"{path}, {place}: {cause}.")


def _tle_sets(grid: Grid, delimiter: str, progress: Progress) -> list[ElementSet | BadSet]:
    path = grid.origin.path
    width = max(len(way.cells) for ways in islice(grid.top(), _TOP_LINES) for way in ways)
    body = grid.body(Line(0, ["any"] * width, delimiter), ())
    if not body.rows:
        return []
    filled = [[cell for cell in row if cell.strip()] for row in body.rows]
    if all(len(cells) == 1 and "\n" not in cells[0] for cells in filled):  # a TLE file that a spreadsheet has saved
        by_line = dict(zip(body.lines, filled, strict=True))
        return read_tle(path, "\n".join(by_line.get(at, [""])[0] for at in range(1, max(by_line) + 1)), progress)
    first = next((at for at, row in enumerate(body.rows) if any(map(_is_tle_cell, row))), 0)
    header = _find_header(body.rows[:first], body.rows[first])
    if header is None and first:
        progress.warn(f"{grid.origin.at(body.lines[0])}: {quoted(filled[0][0])} is taken as a title, and not used.")
    headings = () if header is None else body.rows[header]
    begin = first if header is None else header + 1
    # Two files that were joined repeat the header.
    rows = {line: row for line, row in zip(body.lines[begin:], body.rows[begin:], strict=True) if row != headings}
    records = [list(zip_longest(headings, row, fillvalue="")) for row in rows.values()]
    return [
        read_record(path, grid.origin.place(line), pairs, name)
        for line, pairs, name in zip(rows, records, _likely_names(records), strict=True)
    ]


def _is_tle_cell(cell: str) -> bool:
    return any(map(is_data, split_lines(cell)))


def _find_header(above: Sequence[Sequence[str]], first: Sequence[str]) -> int | None:
    """The place among the rows `above` the `first` TLE of the one with known headings, or with any over its lines."""
    columns = [at for at, cell in enumerate(first) if _is_tle_cell(cell)]
    over = [at for at, row in enumerate(above) if all(row[column].strip() for column in columns)]
    known = [at for at in over if any(map(is_known_key, above[at]))]
    return known[0] if known else over[-1] if over else None


def _likely_names(records: Sequence[Pairs]) -> Sequence[str]:
    """For where no heading says which column has the names: the only one with words that tell satellites apart."""
    columns = zip_longest(*([cell for _, cell in pairs] for pairs in records), fillvalue="")
    worded = [cells for cells in columns if any(map(_WORD.search, cells)) and not any(map(_is_tle_cell, cells))]
    if len(satellite_numbers(records)) > 1:
        worded = [cells for cells in worded if len(set(cells)) > 1]
    return worded[0] if len(worded) == 1 else [""] * len(records)
