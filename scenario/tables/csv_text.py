"""The one reader and the one writer of CSV tables."""

import csv
import io
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice
from pathlib import Path

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...core.errors import InputError
from ...core.progress import QUIET, Progress
from ..limits import MAX_QUANTITY, MAX_TABLE_BYTES
from ..names import nearest, quoted
from ..text import read_text
from .numerals import decimal_marks, is_ambiguous, read_number

_DELIMITERS = ",;\t|"
_TITLE_LINES = 50
# Leading apostrophes count too, or "'=a" and an escaped "=a" would be written alike.
_FORMULA = re.compile(r"['\s]*[=+\-@\t\r]")
_NOT_PLAIN = re.compile(r"[^0-9eE.+\-]")


@dataclass(frozen=True, eq=False)
class Table:
    """Trimmed cells by column. An optional column that the file lacks is all empty."""

    path: Path
    cells: Mapping[str, list[str]]
    lines: Sequence[int]  # where each row starts in the file
    delimiter: str
    columns: frozenset[str]  # those that the file has

    def __len__(self) -> int:
        return len(self.lines)

    def select(self, rows: Sequence[int]) -> "Table":
        """The table of some rows, which keep their lines."""
        cells = {column: [each[row] for row in rows] for column, each in self.cells.items()}
        return replace(self, cells=cells, lines=[self.lines[row] for row in rows])

    def error(self, row: int, cause: str) -> InputError:
        return InputError(f"{self.path}, line {self.lines[row]}: {cause}.")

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
        """Finite numbers from `low` to `high`. An empty cell takes `default`, and is an error without one."""
        cells = self.cells[column]
        values = self._plain_numbers(cells)
        if values is None:
            read = {}
            for cell in dict.fromkeys(cells):
                try:
                    read[cell] = self._number(cell, low, high) if cell else math.nan
                except ValueError as error:
                    raise self.error(cells.index(cell), f"{column} is {quoted(cell)}, {error}") from None
            values = np.array([read[cell] for cell in cells], dtype=np.float64)
        self.refuse(values < low, lambda row: f"{column} is {cells[row]}, but must be at least {low:.13g}")
        self.refuse(values > high, lambda row: f"{column} is {cells[row]}, but must be at most {high:.13g}")
        if default is None:
            self.refuse(np.isnan(values), lambda row: f"{column} is empty; fill it in, or delete the row")
        else:
            values[np.isnan(values)] = default
        return values + 0.0  # no negative zero

    def integers(self, column: str, low: int = 0, high: float = MAX_QUANTITY, default: int | None = None) -> Ints:
        values = self.numbers(column, low, high, default)
        self.refuse(values % 1 != 0, lambda row: f"{column} is {self.cells[column][row]}, but must be a whole number")
        return values.astype(np.int64)

    def _plain_numbers(self, cells: list[str]) -> Floats | None:
        """The quick way, for a column that can be read in one way only."""
        joined = "".join(cells)
        if _NOT_PLAIN.search(joined) or ("." in joined and self._decimal_mark != "."):
            return None
        try:
            return np.array([float(cell) if cell else math.nan for cell in cells], dtype=np.float64)
        except ValueError:
            return None

    @cached_property
    def _decimal_mark(self) -> str | None:
        """The file's decimal mark, if its numbers show one."""
        if self.delimiter == "," and not any("," in "".join(cells) for cells in self.cells.values()):
            return "."
        marks = decimal_marks(set(chain.from_iterable(self.cells.values())))
        return marks.pop() if len(marks) == 1 else None

    def _number(self, cell: str, low: float, high: float) -> float:
        if self._decimal_mark and (value := read_number(cell, self._decimal_mark)) is not None:
            return value
        readings = [value for mark in ".," if (value := read_number(cell, mark)) is not None]
        if not readings:
            raise ValueError("which is not a number; write one such as 12 or 0.5, without a unit")
        if not is_ambiguous(cell):
            return readings[0]
        decimal, grouped = sorted(readings, key=abs)
        usual_mark = "," if self.delimiter == ";" else "."
        if usual_mark in cell or not low <= grouped <= high:
            return decimal
        raise ValueError(f"which may mean {decimal:g} or {grouped:g}; write {grouped:g}, or {cell}0 for the first")


def read_table(
    path: Path,
    required: Sequence[str],
    optional: Sequence[str] = (),
    *,
    aliases: Mapping[str, str] | None = None,
    progress: Progress = QUIET,
) -> Table:
    """Reads the named columns of a CSV file. `aliases` maps other lower-case headings to them.

    The encoding, the delimiter and the header's line are found from the content. Only blank rows are skipped.
    """
    text = read_text(path, MAX_TABLE_BYTES, progress)
    known = {_heading(name): name for name in (*required, *optional)} | dict(aliases or {})
    skipped, delimiter, header = _find_header(path, text, required, known)
    names = [known.get(_heading(cell)) for cell in header]
    for name in (*required, *optional):
        if names.count(name) > 1:
            raise InputError(f"{path}, line {skipped + 1}: there are two columns for {name}. Delete or rename one.")
    for position, (cell, found) in enumerate(zip(header, names, strict=True)):
        if found is None and cell.strip():
            close = nearest(_heading(cell), [name for name in optional if name not in names])
            hint = f" Did you mean {close}?" if close else ""
            progress.warn(f"{path}: column {position + 1}, {quoted(cell)}, is not used.{hint}")
    rows, lines = _read_rows(path, text, skipped + 1, delimiter, len(header))
    cells = {
        name: _trim([row[at] for row in rows]) if (at := _index(names, name)) is not None else [""] * len(rows)
        for name in (*required, *optional)
    }
    return Table(path, cells, lines, delimiter, frozenset(filter(None, names)))


def _index(names: list[str | None], name: str) -> int | None:
    return names.index(name) if name in names else None


def _heading(cell: str) -> str:
    """`Start (s)` and `START_S` both become `start_s`."""
    return re.sub(r"[\W_]+", "_", cell.casefold()).strip("_")


def _find_header(
    path: Path, text: str, required: Sequence[str], known: Mapping[str, str]
) -> tuple[int, str, list[str]]:
    """The number of lines above the header, its delimiter and its cells."""
    best_line, best_missing = 0, list(required)
    for number, line in enumerate(islice(io.StringIO(text), _TITLE_LINES)):
        for delimiter in sorted(_DELIMITERS, key=line.count, reverse=True):
            cells = next(csv.reader([line[: csv.field_size_limit()]], delimiter=delimiter, skipinitialspace=True), [])
            present = {known.get(_heading(cell)) for cell in cells}
            missing = [name for name in required if name not in present]
            if not missing:
                while not cells[-1].strip():
                    cells.pop()
                return number, delimiter, cells
            if len(missing) < len(best_missing):
                best_line, best_missing = number + 1, missing
    remedy = f"The table needs a header with the columns {', '.join(required)}."
    if best_line:
        raise InputError(f"{path}, line {best_line}: the header has no {' or '.join(best_missing)}. {remedy}")
    raise InputError(f"{path}: {'no header was found' if text.strip() else 'the file is empty'}. {remedy}")


def _read_rows(
    path: Path, text: str, skipped: int, delimiter: str, width: int
) -> tuple[list[tuple[str, ...]], list[int]]:
    source = islice(io.StringIO(text), skipped, None)
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True, strict=True)
    rows, lines, line = [], [], skipped + 1
    try:
        for row in reader:
            if "".join(row).strip():
                if len(row) > width and "".join(row[width:]).strip():
                    raise InputError(
                        f"{path}, line {line}: {len(row)} cells, but the header has {width}. "
                        f"Name every column, and put quotes round a cell that holds {delimiter!r}."
                    )
                if len(row) < width:
                    row += [""] * (width - len(row))
                rows.append(tuple(row))  # the garbage collector stops tracking tuples of strings
                lines.append(line)
            line = skipped + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, line {line}: not valid CSV ({error}). Check the row's quotation marks.") from None
    return rows, lines


def _trim(cells: list[str]) -> list[str]:
    return [cell[1:] if cell[:1] == "'" and _FORMULA.match(cell, 1) else cell.strip() for cell in cells]


def table_text(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    """CSV in which floats are exact and None is an empty cell.

    Text that a spreadsheet would run as a formula gets a leading apostrophe, which `read_table` takes off.
    """
    out = io.StringIO()
    plain = csv.writer(out, lineterminator="\n")
    guarded = csv.writer(out, lineterminator="\n", quoting=csv.QUOTE_ALL)
    for row in chain([header], rows):
        cells = [_cell(value) for value in row]
        joined = "".join(cells)
        # Some spreadsheets split at these too, and what follows could then start a formula.
        (guarded if ";" in joined or "\t" in joined or "\r" in joined else plain).writerow(cells)
    return out.getvalue()


def _cell(value: object) -> str:
    if isinstance(value, np.generic):
        value = value.item()
    if value is None:
        return ""
    if isinstance(value, float):
        return repr(value + 0.0).removesuffix(".0")
    if isinstance(value, int):
        return str(value).lower()  # booleans too
    text = str(value)
    return "'" + text if _FORMULA.match(text) else text
