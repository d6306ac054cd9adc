"""The one reader of tables: finds the header, and gives each column its cells and its unit."""

import re
from collections.abc import Collection, Mapping, Sequence
from itertools import islice
from pathlib import Path

from ...core.errors import InputError
from ...core.progress import QUIET, Progress
from ..limits import MAX_TABLE_BYTES
from ..names import listed, nearest, quoted
from ..text import read_text
from .delimited import Delimited
from .grid import Body, Grid, Line
from .headings import Headings, Meaning
from .numerals import split_numeral
from .quantities import is_some_unit, unit_words
from .table import Table
from .workbook import Workbook, is_workbook

_TITLE_LINES = 50
_NO_UNIT = re.compile(
    r"(n per a|na|none|units?|text|str(ing)?|name|int(eger)?|float|num(ber)?|no|id|index|count|cycles?|images?)?"
)


def read_table(
    path: Path,
    required: Sequence[str],
    optional: Sequence[str] = (),
    *,
    aliases: Mapping[str, str] | None = None,
    fallbacks: Mapping[str, str] | None = None,
    instants: Collection[str] = (),
    names: Collection[str] = (),
    surplus: str = "",
    progress: Progress = QUIET,
) -> Table:
    """Reads the named columns of a CSV file or a workbook. Format, encoding, delimiter and header are found out.

    Args:
        path: The file.
        required: The columns that it must have. One whose name ends in a unit may be given in another.
        optional: Those that it may have.
        aliases: Other lower-case headings for columns. One that ends in the column's unit needs a unit, and any
            other may go without. One that maps to "" is known to be of no use.
        fallbacks: Aliases that count only if the column has no other heading, with the likeliest first.
        instants: The columns of seconds that may hold UTC times.
        names: Names that begin a row, and not a comment, even if they start with "#".
        surplus: A column to make of what a CSV row has beyond the header. Without it, such a row is an error.
        progress: Given the warnings.
    """
    headings = Headings([*required, *optional], aliases, fallbacks, instants)
    grid, header = _find_table(path, required, headings, bool(surplus), progress)
    body = grid.body(header, frozenset(names))
    units_row = _take_units_row(header, body, headings)
    _doubt_comments(grid, body, len(required), progress)
    meanings = [
        _meaning(grid, body, position, heading, units_row.get(position, ""), headings)
        for position, heading in enumerate(header.cells)
    ]
    chosen = _choose_columns(grid.origin.at(header.number), header, meanings, required)
    positions = {column: position for column, (position, _) in chosen.items()}
    absent = [name for name in optional if name not in chosen]
    for position, (heading, meaning) in enumerate(zip(header.cells, meanings, strict=True)):
        column = f"{path}: column {position + 1}, {quoted(heading)},"
        if position not in positions.values():
            if heading.strip():
                progress.warn(f"{column} is not used.{_hint(heading, meaning, header, positions, absent)}")
        elif meaning and meaning.doubt:
            progress.warn(f"{column} {meaning.doubt}.")
    cells = {name: grid.texts(body, positions[name]) for name in (*required, *optional) if name in chosen}
    cells |= {name: [""] * len(body.rows) for name in absent}
    if surplus:
        cells[surplus] = ["".join(row[len(header.cells) :]).strip() for row in body.rows]
    units = {column: meaning.unit for column, (_, meaning) in chosen.items()}
    return Table(grid.origin, cells, body.lines, header.delimiter, units, headings.quantities, grid.exact)


def _find_table(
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


def _take_units_row(header: Line, body: Body, headings: Headings) -> dict[int, str]:
    """The units, by position, if a row of them follows the header. That row leaves the body."""
    measured = [
        position
        for position, heading in enumerate(header.cells)
        if (meaning := headings.meaning(heading)) and meaning.column in headings.quantities
    ]

    def units_in(cells: Sequence[str]) -> dict[int, str]:
        cells = [cell.strip(" #") for cell in cells[: len(header.cells)]]
        if not "".join(cells).strip("-–"):  # dashes stand for no unit
            return dict.fromkeys(measured, "")
        has_unit = any(is_some_unit(cell) or cell[:1] in ("(", "[") for at, cell in enumerate(cells) if at in measured)
        if not has_unit or any(re.search(r"(?<![^\W_])[0-9]", cell) for cell in cells):
            return {}
        # A heading that is merged over both rows shows in both.
        return {at: cell for at, cell in enumerate(cells) if cell != header.cells[at].strip()}

    if body.rows and (units := units_in(body.rows[0])):
        del body.rows[0], body.lines[0]
        return units
    for comment in body.comments[:1]:
        if comment.number == header.number + 1 and len(comment.cells) > 1 and (units := units_in(comment.cells)):
            del body.comments[0]
            return units
    return {}


def _doubt_comments(grid: Grid, body: Body, least_cells: int, progress: Progress) -> None:
    """`#1,Kiruna,…` may as well be about a satellite named #1."""
    doubted = [
        comment
        for comment in body.comments
        if re.match(r"\s*#[^\s#]", comment.cells[0])
        and sum(bool(cell.strip()) for cell in comment.cells) >= least_cells
    ]
    if doubted:
        more = f" ({len(doubted) - 1:,} more like it)" if len(doubted) > 1 else ""
        keep = "put it in double quotes" if grid.origin.sheet is None else "move its column to the right"
        progress.warn(
            f"{grid.origin.at(doubted[0].number)}: the row is left out as a comment{more}. If "
            f"{quoted(doubted[0].cells[0].strip())} is a name, {keep}; if not, put a space after the #."
        )


def _meaning(grid: Grid, body: Body, position: int, heading: str, below: str, headings: Headings) -> Meaning | None:
    """`below` is the column's cell in the row of units. The meaning has no unit if the cells must give theirs."""
    meaning = headings.meaning(heading)
    if meaning is None:
        return None
    has_unit_below = not _NO_UNIT.fullmatch(" ".join(unit_words(below)).lower())
    if meaning.column not in headings.quantities:
        if has_unit_below and {bool(split_numeral(cell)[1]) for cell in grid.texts(body, position) if cell} == {False}:
            return meaning._replace(fault=f"has the unit {quoted(below)} below it, but takes none. Delete the unit")
        return meaning
    if has_unit_below or (meaning.unit is None and "cycle" in below.lower()):
        return headings.with_unit_below(heading, below)
    if meaning.unit is None and not meaning.fault:
        for unit in _units_in_cells(grid.texts(body, position)):
            if (own := headings.with_unit_below(heading, unit)) and not own.fault:
                return own._replace(unit=None, is_stated=False, doubt="")
    return meaning


def _units_in_cells(cells: list[str]) -> list[str]:
    """The first few texts that follow a number."""
    pairs = map(split_numeral, dict.fromkeys(cells))
    return list(islice((rest for numeral, rest in pairs if numeral and rest), 10))


def _choose_columns(
    where: str, header: Line, meanings: list[Meaning | None], required: Sequence[str]
) -> dict[str, tuple[int, Meaning]]:
    """The position and meaning of each column. An optional one with no unit anywhere is left out."""
    ranked = sorted((meaning.rank, position, meaning) for position, meaning in enumerate(meanings) if meaning)
    chosen: dict[str, tuple[int, Meaning]] = {}
    for rank, position, meaning in ranked:
        if meaning.column in chosen:
            if rank == chosen[meaning.column][1].rank:
                raise InputError(f"{where}: there are two columns for {meaning.column}. Delete or rename one.")
        elif meaning.fault:
            raise InputError(f"{where}: column {position + 1}, {quoted(header.cells[position])}, {meaning.fault}.")
        elif meaning.unit or not meaning.is_stated or meaning.column in required:
            chosen[meaning.column] = position, meaning
    return chosen


def _hint(heading: str, meaning: Meaning | None, header: Line, positions: dict[str, int], absent: list[str]) -> str:
    if meaning and meaning.column in positions:
        return f" {meaning.column} is taken from {quoted(header.cells[positions[meaning.column]])}."
    close = meaning.column if meaning else nearest(re.sub(r"[\W_]+", "_", heading).strip("_"), absent)
    return f" Did you mean {close}?" if close else ""
