"""The one reader of tables."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path

from ...core.progress import QUIET, Progress
from ..names import quoted
from .columns import Column, choose_columns, read_columns, remarks
from .grid import Body, Grid
from .header import find_table
from .headings import Headings
from .quantities import OUR_UNIT
from .table import Table

FindMore = Callable[[Mapping[str, Column], Sequence[Column]], Mapping[str, Column]]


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
    find_more: FindMore | None = None,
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
        find_more: Given the columns that are used and the rest, names more of the rest by their place or content.
        progress: Given the warnings.
    """
    headings = Headings([*required, *optional], aliases, fallbacks, instants)
    grid, header = find_table(path, required, headings, bool(surplus), progress)
    body = grid.body(header, frozenset(names))
    columns = read_columns(grid, header, body, headings)
    _doubt_comments(grid, body, len(required), progress)
    chosen = choose_columns(grid.origin.at(header.number), columns, required)
    if find_more:
        used = {column.position for column in chosen.values()}
        chosen |= find_more(chosen, [column for column in columns if column.position not in used])
    absent = [name for name in optional if name not in chosen]
    for remark in remarks(columns, chosen, absent):
        progress.warn(f"{path}: {remark}")
    for column in chosen.values():
        grid.check(body, column.position)
    cells = {name: chosen[name].cells for name in (*required, *optional, *chosen) if name in chosen}
    cells |= {name: [""] * len(body.rows) for name in absent}
    if surplus:
        cells[surplus] = ["".join(row[len(header.cells) :]).strip() for row in body.rows]
    units = {name: column.meaning.unit if column.meaning else OUR_UNIT for name, column in chosen.items()}
    return Table(grid.origin, cells, body.lines, header.delimiter, units, headings.quantities, grid.exact)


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
