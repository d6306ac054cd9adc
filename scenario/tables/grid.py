"""What a CSV file and a sheet of a workbook have in common: rows of texts, some of which are comments."""

import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple, Protocol

from ..names import quoted

_SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|[A-Z][A-Z/0]+[!?])")


class Origin(NamedTuple):
    path: Path
    sheet: str | None = None  # of a workbook

    def place(self, line: int) -> str:
        return f"line {line}" if self.sheet is None else f"sheet {quoted(self.sheet)}, row {line}"

    def at(self, line: int) -> str:
        return f"{self.path}, {self.place(line)}"


class Line(NamedTuple):
    number: int
    cells: Sequence[str]
    delimiter: str = ""
    is_comment: bool = False


class Body(NamedTuple):
    """What follows the header, without blank rows."""

    rows: list[tuple[str, ...]]  # at least as wide as the header
    lines: list[int]
    comments: list[Line]


class Grid(Protocol):
    origin: Origin
    exact: frozenset[str]  # as in a `Table`

    def top(self) -> Iterator[list[Line]]:
        """Line by line, each way in which that line could be split into cells."""

    def body(self, header: Line, names: Collection[str]) -> Body:
        """A row that begins with one of `names` is no comment."""

    def texts(self, body: Body, position: int) -> list[str]:
        """The trimmed cells of one column."""

    def check(self, body: Body, position: int) -> None:
        """Raises if a cell of this column has no value of its own, as when it holds an error."""

    def shown_units(self, body: Body, position: int) -> list[str]:
        """By row, the unit that the cell's format shows after its number. Empty if no cell has one."""


def begins_comment(cell: str, names: Collection[str] = ()) -> bool:
    cell = cell.strip()
    return cell.startswith("#") and cell not in names and not _SPREADSHEET_ERROR.fullmatch(cell)
