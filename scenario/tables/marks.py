"""Whether 1,234 in a table is a little over one, or over a thousand."""

from collections.abc import Iterator, Mapping
from functools import cached_property

from .numerals import decimal_marks, is_ambiguous, read_number, split_numeral
from .quantities import Quantity, Unit


class Marks:
    """The decimal marks of one table. `cells` leaves out the columns of names, as a station named 1,5 shows none."""

    def __init__(
        self, cells: Mapping[str, list[str]], quantities: Mapping[str, Quantity], delimiter: str, exact: frozenset[str]
    ) -> None:
        self._cells, self._quantities, self._delimiter, self._exact = cells, quantities, delimiter, exact
        self._usual = "," if delimiter == ";" else "."
        self._by_column: dict[str, set[str]] = {}

    @cached_property
    def of_table(self) -> str | None:
        """None if its numbers show neither mark, or both."""
        if self._delimiter == "," and not any("," in "".join(cells) for cells in self._cells.values()):
            return "."
        marks = self._shown | self._in_angles
        return marks.pop() if len(marks) == 1 else None

    def read(self, column: str, low: float, high: float, text: str, unit: Unit) -> float | None:
        """None if `text` is no number. Raises ValueError, with a clause, if it could be read in two ways."""
        if text in self._exact:
            return float(text)
        if not is_ambiguous(text):
            return next((value for mark in ".," if (value := read_number(text, mark)) is not None), None)
        decimal, grouped = sorted((read_number(text, mark) or 0.0 for mark in ".,"), key=abs)
        if any(mark in text for mark in self._trusted(column)):
            return decimal
        may_be_grouped = low <= unit.convert(grouped) <= high
        if self.of_table and (self.of_table == self._usual or self._shown):
            if may_be_grouped or not low <= unit.convert(decimal) <= high:
                return grouped
            raise ValueError(
                f"which means {grouped:g} and is out of range, as other numbers have {self.of_table!r} for their "
                "decimal mark; use one mark throughout"
            )
        if may_be_grouped:
            raise ValueError(f"which may mean {decimal:g} or {grouped:g}; write {grouped:g}, or {text}0 for the first")
        return decimal

    def _trusted(self, column: str) -> str:
        """The mark that is taken for a decimal one in this column, if any is."""
        if self.of_table:
            return self.of_table
        if not self._shown and not self._in_angles:
            return self._usual
        own = self._shown_in(column)  # the table has both
        if not own and self._delimiter == ",":
            return "."
        return next(iter(own)) if len(own) == 1 else ""

    @cached_property
    def _shown(self) -> set[str]:
        """The marks of numbers that can be read in one way only."""
        return {mark for column in self._cells for mark in self._shown_in(column)}

    def _shown_in(self, column: str) -> set[str]:
        if column not in self._by_column:
            self._by_column[column] = decimal_marks(self._numerals(column))
        return self._by_column[column]

    @cached_property
    def _in_angles(self) -> set[str]:
        """That of 67.857 is weaker evidence, as positions are often pasted in from elsewhere."""
        angles = [column for column, quantity in self._quantities.items() if quantity.is_angle]
        return decimal_marks((numeral for column in angles for numeral in self._numerals(column)), may_group=False)

    def _numerals(self, column: str) -> Iterator[str]:
        for text in set(self._cells.get(column, ())) - self._exact:
            numeral = split_numeral(text)[0] if column in self._quantities else text
            if numeral not in self._exact:
                yield numeral
