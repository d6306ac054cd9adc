"""Finds the OMMs and TLEs in CSV and in workbooks. The columns of a TLE are known by what they hold."""

import re
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

from ...core.errors import InputError
from ...core.progress import HeldWarnings, Progress
from ..names import listed, quoted
from ..tables.delimited import Delimited
from ..tables.grid import Grid, Line
from ..tables.read import read_table
from ..tables.workbook import Workbook
from .element_set import BadSet, ElementSet
from .omm import KEYWORDS, REQUIRED, read_omm
from .other_formats import refuse_other_format
from .records import is_known_key, read_record, tle_lines
from .tle_text import read_tle

_TOP_LINES = 200  # in which a table shows what it holds
_SPARE_COLUMNS = 20  # so that one row with a stray delimiter does not stop the others
_OMM_HEADING = re.compile(r"""[,;\t|][ "'\xa0]*(MEAN[_ ]MOTION|ECCENTRICITY)[ "'\xa0]*[,;\t|]""", re.IGNORECASE)
_TLE_LINE = r"[12][ \xa0][ \xa0A-Z0-9]{4}[0-9][UCS \xa0][-+. \xa0A-Z0-9]{60,63}"
_TLE_CELL = re.compile(rf'\S *[,;\t|] *"?{_TLE_LINE}|{_TLE_LINE}(?:"| *[,;|]| *\t\S)')


def is_table(head: str) -> bool:
    return bool(_OMM_HEADING.search(head) or _holds_tle_cells(head))


def csv_sets(path: Path, text: str, head: str, progress: Progress) -> list[ElementSet | BadSet]:
    if _holds_omm(head):
        return _omm_sets(path)
    uncommented = "".join(line for line in head.split("\n") if not line.startswith("#"))
    unquoted = re.sub(r'"[^"]*"', "", uncommented)
    return _tle_sets(Delimited(path, text), max(",;\t|", key=unquoted.count), progress)


def workbook_sets(path: Path, progress: Progress) -> list[ElementSet | BadSet]:
    heads = {sheet: _head(sheet) for sheet in Workbook(path, progress).sheets}
    sheets = [sheet for sheet, head in heads.items() if is_table(head)]
    if sheets[1:]:
        names = listed([quoted(sheet.origin.sheet) for sheet in sheets])
        raise InputError(f"{path}: several sheets hold orbits ({names}). Hide or delete all but one.")
    for sheet in sheets:
        if sets := _omm_sets(path) if _holds_omm(heads[sheet]) else _tle_sets(sheet, "", progress):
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


def _omm_sets(path: Path) -> list[ElementSet | BadSet]:
    # Unused columns are normal in an OMM, and the file's encoding has been reported already.
    table = read_table(path, REQUIRED, [key for key in KEYWORDS if key not in REQUIRED], progress=HeldWarnings())
    return [
        read_omm(path, table.origin.place(line), [(key, cells[row]) for key, cells in table.cells.items()])
        for row, line in enumerate(table.lines)
    ]


def _tle_sets(grid: Grid, delimiter: str, progress: Progress) -> list[ElementSet | BadSet]:
    path = grid.origin.path
    width = max(len(way.cells) for ways in islice(grid.top(), _TOP_LINES) for way in ways) + _SPARE_COLUMNS
    body = grid.body(Line(0, ["any"] * width, delimiter), ())
    if not body.rows:
        return []
    filled = [[cell for cell in row if cell.strip()] for row in body.rows]
    if all(len(cells) == 1 and "\n" not in cells[0] for cells in filled):  # a TLE file that a spreadsheet has saved
        by_line = dict(zip(body.lines, filled, strict=True))
        return read_tle(path, "\n".join(by_line.get(at, [""])[0] for at in range(1, max(by_line) + 1)), progress)
    first = next((at for at, row in enumerate(body.rows) if _holds_tle(row)), 0)
    header = _find_header(body.rows[:first], body.rows[first])
    headings = body.rows[header] if header is not None else [""] * width
    skipped = first if header is None else header + 1
    if header is None and first:
        progress.warn(f"{grid.origin.at(body.lines[0])}: {quoted(filled[0][0])} is taken as a title, and not used.")
    return [
        read_record(path, grid.origin.place(line), list(zip(headings, row, strict=False)), _only_words(row))
        for line, row in zip(body.lines[skipped:], body.rows[skipped:], strict=True)
        if row != headings  # of two files that were joined
    ]


def _holds_tle(cells: Sequence[str]) -> bool:
    return bool(tle_lines([("", cell) for cell in cells]))


def _find_header(above: Sequence[Sequence[str]], first: Sequence[str]) -> int | None:
    """The place among the rows `above` the `first` TLE of the one with known headings, or with any over its lines."""
    columns = [at for at, cell in enumerate(first) if _holds_tle([cell])]
    over = [at for at, row in enumerate(above) if all(row[column].strip() for column in columns)]
    known = [at for at in over if any(map(is_known_key, above[at]))]
    return known[0] if known else over[-1] if over else None


def _only_words(row: Sequence[str]) -> str:
    """Where no heading says which cell is the name, it is the only one with a word."""
    words = [cell for cell in row if re.search(r"[^\W\d_]{2}", cell) and not _holds_tle([cell])]
    return words[0] if len(words) == 1 else ""
