"""A table as it was read: cells by column, which turn into names and numbers or into errors that give their place."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property, partial
from pathlib import Path
from typing import TypeVar

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...core.errors import InputError
from ..limits import MAX_QUANTITY
from ..names import quoted
from .grid import Origin
from .instants import read_instant
from .marks import Marks
from .measures import read_measure
from .numerals import split_numeral
from .quantities import OUR_UNIT, Quantity, Unit

# In every table that has them, these hold names, even if one looks like a number.
NAME_COLUMNS = ("name", "from", "to", "node", "satellite", "station", "held_by", "product", "region", "stage")

_NOT_PLAIN = re.compile(r"[^0-9eE.+\-]")
_T = TypeVar("_T")


@dataclass(frozen=True, eq=False)
class Table:
    """Trimmed cells by column. An optional column that the file lacks is all empty."""

    origin: Origin
    cells: Mapping[str, list[str]]
    lines: Sequence[int]  # where each row starts in the file
    delimiter: str
    units: Mapping[str, Unit | None]  # of the columns that the file has; None where each cell must give its own
    quantities: Mapping[str, Quantity]
    exact: frozenset[str]  # the cells that a workbook holds as numbers, so that their point is a decimal one

    @property
    def path(self) -> Path:
        return self.origin.path

    @property
    def columns(self) -> frozenset[str]:
        """Those that the file has."""
        return frozenset(self.units)

    def __len__(self) -> int:
        return len(self.lines)

    def select(self, rows: Sequence[int]) -> "Table":
        """The table of some rows, which keep their lines."""
        cells = {column: [each[row] for row in rows] for column, each in self.cells.items()}
        return replace(self, cells=cells, lines=[self.lines[row] for row in rows])

    def place(self, row: int) -> str:
        return self.origin.place(self.lines[row])

    def error(self, row: int, cause: str) -> InputError:
        return InputError(f"{self.path}, {self.place(row)}: {cause}.")

    def refuse(self, bad: Bools, cause: Callable[[int], str]) -> None:
        """Raises for the first row where `bad` holds."""
        if bad.any():
            row, more = int(bad.argmax()), int(bad.sum()) - 1
            raise self.error(row, cause(row) + (f" ({more:,} more like it)" if more else ""))

    def texts(self, column: str, clean: Callable[[str], str] = str, rows: Bools | None = None) -> list[str]:
        """The column, or its chosen rows, through `clean`, which raises ValueError for a bad cell."""
        chosen = range(len(self)) if rows is None else np.flatnonzero(rows).tolist()
        cells = [self.cells[column][row] for row in chosen]
        cleaned = {}
        for cell in dict.fromkeys(cells):
            try:
                cleaned[cell] = clean(cell)
            except ValueError as error:
                raise self.error(chosen[cells.index(cell)], f"{column} is {quoted(cell)}: {error}") from None
        return [cleaned[cell] for cell in cells]

    def numbers(
        self, column: str, low: float = -MAX_QUANTITY, high: float = MAX_QUANTITY, default: float | None = None
    ) -> Floats:
        """Finite numbers from `low` to `high`, in the unit of the column's name.

        An empty cell takes `default`, and is an error without one.
        """
        cells = self.cells[column]
        values = self._plain_numbers(column)
        if values is None:
            quantity, unit = self.quantities.get(column), self.units.get(column, OUR_UNIT)
            read_numeral = partial(self._marks.read, column, low, high)
            read = self._by_cell(column, lambda cell: read_measure(cell, quantity, unit, read_numeral))
            values = np.array([read.get(cell, math.nan) for cell in cells], dtype=np.float64)

        def stated(row: int) -> str:
            is_converted = self.units.get(column) != OUR_UNIT or split_numeral(cells[row])[1]
            return f"{column} is {cells[row]}" + (f", which comes to {values[row]:.13g}" if is_converted else "")

        self.refuse(values < low, lambda row: f"{stated(row)}, but must be at least {low:.13g}")
        self.refuse(values > high, lambda row: f"{stated(row)}, but must be at most {high:.13g}")
        if default is None:
            self.refuse(np.isnan(values), lambda row: f"{column} is empty; fill it in, or delete the row")
        else:
            values[np.isnan(values)] = default
        return values + 0.0  # no negative zero

    def integers(self, column: str, low: int = 0, high: float = MAX_QUANTITY, default: int | None = None) -> Ints:
        values = self.numbers(column, low, high, default)
        self.refuse(values % 1 != 0, lambda row: f"{column} is {self.cells[column][row]}, but must be a whole number")
        return values.astype(np.int64)

    def instants(self, column: str) -> dict[str, datetime]:
        """The cells of a column that hold a date, with their times."""
        if self._plain_numbers(column) is not None:
            return {}
        return {cell: time for cell, time in self._by_cell(column, read_instant).items() if time}

    def _by_cell(self, column: str, read: Callable[[str], _T]) -> dict[str, _T]:
        """Each distinct cell but the empty one through `read`, whose ValueError is a clause about the cell."""
        cells, found = self.cells[column], {}
        for cell in dict.fromkeys(filter(None, cells)):
            try:
                found[cell] = read(cell)
            except ValueError as error:
                raise self.error(cells.index(cell), f"{column} is {quoted(cell)}, {error}") from None
        return found

    def _plain_numbers(self, column: str) -> Floats | None:
        """The quick way, for a column that can be read in one way only."""
        cells = self.cells[column]
        joined = "".join(cells)
        unit = self.units.get(column, OUR_UNIT)
        if unit is None or unit.style or _NOT_PLAIN.search(joined) or ("." in joined and self._marks.of_table != "."):
            return None
        try:
            values = [float(cell) if cell else math.nan for cell in cells]
        except ValueError:
            return None
        return np.array(values if unit == OUR_UNIT else list(map(unit.convert, values)), dtype=np.float64)

    @cached_property
    def _marks(self) -> Marks:
        numeric = {column: cells for column, cells in self.cells.items() if column not in NAME_COLUMNS}
        return Marks(numeric, self.quantities, self.delimiter, self.exact)
