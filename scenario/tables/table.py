"""A table as it was read: cells by column, which turn into names and numbers or into errors that give their place."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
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
from .measures import read_measure
from .numerals import decimal_marks, is_ambiguous, read_number, split_numeral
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
            read_numeral = partial(self._numeral, self._trusted_mark(column), low, high)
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
        if unit is None or unit.style or _NOT_PLAIN.search(joined) or ("." in joined and self._decimal_mark != "."):
            return None
        try:
            values = [float(cell) if cell else math.nan for cell in cells]
        except ValueError:
            return None
        return np.array(values if unit == OUR_UNIT else list(map(unit.convert, values)), dtype=np.float64)

    def _trusted_mark(self, column: str) -> str | None:
        """The mark that is taken for a decimal one in a number such as 1,234."""
        if self._decimal_mark or not (self._shown_marks or self._angle_marks):
            return self._decimal_mark or self._usual_mark
        own = decimal_marks(self._numerals(column))  # the table has both
        if not own and self.delimiter == ",":
            return "."
        return own.pop() if len(own) == 1 else None

    @property
    def _usual_mark(self) -> str:
        return "," if self.delimiter == ";" else "."

    @cached_property
    def _decimal_mark(self) -> str | None:
        """The table's decimal mark, if its numbers show one."""
        if self.delimiter == "," and not any("," in "".join(self.cells[column]) for column in self._evidence):
            return "."
        marks = self._shown_marks | self._angle_marks
        return next(iter(marks)) if len(marks) == 1 else None

    @cached_property
    def _shown_marks(self) -> set[str]:
        return decimal_marks(numeral for column in self._evidence for numeral in self._numerals(column))

    @property
    def _evidence(self) -> list[str]:
        """The columns that can show the decimal mark. A station named 1,5 does not."""
        return [column for column in self.cells if column not in NAME_COLUMNS]

    @cached_property
    def _angle_marks(self) -> set[str]:
        """These are weaker evidence, as positions are often pasted in from elsewhere."""
        angles = [column for column, quantity in self.quantities.items() if quantity.is_angle]
        return decimal_marks((numeral for column in angles for numeral in self._numerals(column)), may_group=False)

    def _numerals(self, column: str) -> Iterable[str]:
        texts = set(self.cells[column]) - self.exact
        return (split_numeral(text)[0] for text in texts) if column in self.quantities else texts

    def _numeral(self, trusted_mark: str | None, low: float, high: float, text: str, unit: Unit) -> float | None:
        if text in self.exact:
            return float(text)
        if not is_ambiguous(text):
            return next((value for each in ".," if (value := read_number(text, each)) is not None), None)
        mark = self._decimal_mark
        decimal, grouped = sorted((read_number(text, each) or 0.0 for each in ".,"), key=abs)
        may_be_grouped = low <= unit.convert(grouped) <= high
        if trusted_mark and trusted_mark in text:
            return decimal
        if mark and (mark == self._usual_mark or self._shown_marks):
            if may_be_grouped or not low <= unit.convert(decimal) <= high:
                return grouped
            raise ValueError(
                f"which means {grouped:g} and is out of range, as other numbers have {mark!r} for their decimal mark; "
                "use one mark throughout"
            )
        if may_be_grouped:
            raise ValueError(f"which may mean {decimal:g} or {grouped:g}; write {grouped:g}, or {text}0 for the first")
        return decimal
