"""The columns of a table: what each holds, in which unit, and which of them are used."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from ...core.errors import InputError
from ..names import nearest, quoted
from .grid import Body, Grid, Line
from .headings import Headings, Meaning
from .numerals import is_numeral
from .quantities import is_some_unit, unit_words

_NO_UNIT = re.compile(
    r"(n per a|na|none|units?|text|str(ing)?|name|int(eger)?|float|num(ber)?|no|id|index|count|cycles?|images?)?"
)


class Column(NamedTuple):
    position: int
    heading: str
    below: str  # its cell in a row of units
    cells: list[str]  # trimmed
    meaning: Meaning | None

    @property
    def label(self) -> str:
        return f"column {self.position + 1}, {quoted(self.heading)},"


def read_columns(grid: Grid, header: Line, body: Body, headings: Headings) -> list[Column]:
    """A row of units leaves the body. A unit that is given apart from its number is put into the number's cell."""
    units_row = _take_units_row(header, body, headings)
    width = len(header.cells)
    if grid.origin.sheet is not None and body.rows:  # only a sheet may have cells to the right of its header
        width = len(body.rows[0])
    titles = [*header.cells, *[""] * width][:width]
    texts = [grid.texts(body, position) for position in range(width)]
    holders = {name: at for at, title in enumerate(titles) if (name := headings.column_of_units(title))}
    columns = []
    for position, (heading, cells) in enumerate(zip(titles, texts, strict=True)):
        meaning = headings.meaning(heading)
        if meaning and meaning.column in holders:
            cells = _with_units(cells, texts[holders[meaning.column]])
        elif meaning and meaning.column in headings.quantities and (shown := grid.shown_units(body, position)):
            cells = _with_units(cells, shown)
        column = Column(position, heading, units_row.get(position, ""), cells, meaning)
        columns.append(column._replace(meaning=_meaning(column, headings)))
    held = {holders[each.meaning.column] for each in columns if each.meaning and each.meaning.column in holders}
    return [column for column in columns if column.position not in held]


def _with_units(cells: list[str], units: list[str]) -> list[str]:
    return [f"{cell} {unit}" if cell and unit else cell for cell, unit in zip(cells, units, strict=True)]


def _take_units_row(header: Line, body: Body, headings: Headings) -> dict[int, str]:
    """The units, by position, if a row of them follows the header. That row leaves the body."""
    measured = [
        position
        for position, heading in enumerate(header.cells)
        if (meaning := headings.meaning(heading)) and meaning.column in headings.quantities
    ]

    def units_in(cells: Sequence[str]) -> dict[int, str]:
        cells = [cell.strip(" #") for cell in cells]
        named = cells[: len(header.cells)]
        if not "".join(named).strip("-–"):  # dashes stand for no unit
            return dict.fromkeys(measured, "")
        filled = {at: cell for at, cell in enumerate(named) if cell}
        has_unit = any(is_some_unit(cell) or cell[0] in "([" for at, cell in filled.items() if at in measured)
        has_unit |= filled.keys() <= set(measured)  # nothing but words where numbers belong
        if not has_unit or any(re.search(r"(?<![^\W_])[0-9]", cell) for cell in named):
            return {}
        # A heading that is merged over both rows shows in both.
        above = dict(enumerate(map(str.strip, header.cells)))
        return {at: cell for at, cell in enumerate(cells) if cell != above.get(at)}

    if body.rows and (units := units_in(body.rows[0])):
        del body.rows[0], body.lines[0]
        return units
    for comment in body.comments[:1]:
        if comment.number == header.number + 1 and len(comment.cells) > 1 and (units := units_in(comment.cells)):
            del body.comments[0]
            return units
    return {}


def _meaning(column: Column, headings: Headings) -> Meaning | None:
    """That of the heading, given what stands below it."""
    meaning, below = column.meaning, column.below
    if meaning is None:
        return None
    has_unit_below = not _NO_UNIT.fullmatch(" ".join(unit_words(below)).lower())
    if meaning.column not in headings.quantities:
        if has_unit_below and any(column.cells) and all(map(is_numeral, filter(None, column.cells))):
            return meaning._replace(fault=f"has the unit {quoted(below)} below it, but takes none. Delete the unit")
        return meaning
    if has_unit_below or (meaning.unit is None and "cycle" in below.lower()):
        return headings.with_unit_below(column.heading, below)
    return headings.with_units_in(column.heading, column.cells)


def choose_columns(where: str, columns: Sequence[Column], required: Collection[str]) -> dict[str, Column]:
    """By our names, the column with the best claim to each."""
    claims = [(column.meaning, column) for column in columns if column.meaning]
    chosen: dict[str, Column] = {}
    ranks: dict[str, object] = {}
    for meaning, column in sorted(claims, key=lambda claim: claim[0].rank):
        if meaning.column in chosen:
            if meaning.rank == ranks[meaning.column]:
                raise InputError(f"{where}: there are two columns for {meaning.column}. Delete or rename one.")
        elif meaning.column in required or meaning.applies_to(column.cells):
            if meaning.fault:
                raise InputError(f"{where}: {column.label} {meaning.fault}.")
            chosen[meaning.column], ranks[meaning.column] = column, meaning.rank
    return chosen


def remarks(columns: Sequence[Column], chosen: Mapping[str, Column], absent: Sequence[str]) -> Iterator[str]:
    """On the columns that are not used, and on those whose unit is in doubt."""
    used = {column.position for column in chosen.values()}
    for column in columns:
        if column.position in used:
            if column.meaning and column.meaning.doubt:
                yield f"{column.label} {column.meaning.doubt}."
        elif column.heading.strip():
            yield f"{column.label} is not used.{_hint(column, chosen, absent)}"
        elif column.position and any(column.cells):  # pandas and R number the rows in a first column
            first = next(filter(None, column.cells))
            yield f"column {column.position + 1}, which holds {quoted(first)}, has no heading, and is not used."


def _hint(column: Column, chosen: Mapping[str, Column], absent: Sequence[str]) -> str:
    meaning = column.meaning
    if meaning and meaning.column in chosen:
        return f" {meaning.column} is taken from {quoted(chosen[meaning.column].heading)}."
    spelling = re.sub(r"[\W_]+", "_", column.heading).strip("_")
    close = meaning.column if meaning and not meaning.fault else nearest(spelling, absent)
    return f" Did you mean {close}?" if close else ""
