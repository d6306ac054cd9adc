"""The rows of a CSV file."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from itertools import islice
from pathlib import Path

from ...core.errors import InputError
from .grid import Body, Line, Origin, begins_comment

# Leading apostrophes count too, or "'=a" and an escaped "=a" would be written alike.
FORMULA = re.compile(r"['\s]*[=+\-@\t\r]")
_DELIMITERS = ",;\t|"


class Delimited:
    """A `Grid`. A row with more cells than the header is an error, unless it `keeps_surplus`."""

    exact: frozenset[str] = frozenset()

    def __init__(self, path: Path, text: str, *, keeps_surplus: bool = False) -> None:
        self.origin = Origin(path)
        self._text = text
        self._keeps_surplus = keeps_surplus

    def top(self) -> Iterator[list[Line]]:
        for number, line in enumerate(io.StringIO(self._text), 1):
            delimiters = sorted(_DELIMITERS, key=line.count, reverse=True)
            yield [Line(number, _split(line, each), each, line.lstrip().startswith("#")) for each in delimiters]

    def body(self, header: Line, names: Collection[str]) -> Body:
        body, delimiter, width = Body([], [], []), header.delimiter, len(header.cells)
        line = header.number + 1  # on which the next row starts
        lines: Iterator[str] = io.StringIO(self._text)
        above = list(islice(lines, header.number))  # up to the header
        # Quotes make a name of "# South", unless the file has them round every text.
        openers = ("#", '"# ') if any(text.startswith('"') for text in above[-1:]) else "#"

        def without_comments(lines: Iterator[str]) -> Iterator[str]:
            """A comment need not be valid CSV, so it is blanked before it is parsed."""
            for number, text in enumerate(lines, header.number + 1):
                if number == line and text.lstrip().startswith(openers):
                    cells = _split(text, delimiter)
                    if begins_comment(cells[0], names):
                        body.comments.append(Line(number, cells))
                        text = "\n"
                yield text

        lines = without_comments(lines) if "#" in self._text else lines
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
        try:
            for row in reader:
                # A spreadsheet puts quotes round a comment that holds the delimiter.
                if "".join(row[1:] if row and row[0][:1] == "#" else row).strip():
                    if len(row) > width and "".join(row[width:]).strip() and not self._keeps_surplus:
                        raise InputError(
                            f"{self.origin.at(line)}: {len(row)} cells, but the header has {width}. "
                            f"Name every column, and put quotes round a cell that holds {delimiter!r}."
                        )
                    if len(row) < width:
                        row += [""] * (width - len(row))
                    body.rows.append(tuple(row))  # the garbage collector stops tracking tuples of strings
                    body.lines.append(line)
                line = header.number + reader.line_num + 1
        except csv.Error as error:
            raise InputError(
                f"{self.origin.at(line)}: not valid CSV ({error}). Check the row's quotation marks."
            ) from None
        return body

    def texts(self, body: Body, position: int) -> list[str]:
        cells = [row[position] for row in body.rows]
        return list(map(unguarded if "'" in "".join(cells) else str.strip, cells))

    def check(self, body: Body, position: int) -> None:
        pass

    def shown_units(self, body: Body, position: int) -> list[str]:
        return []


def unguarded(cell: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running it, or else without the spaces round it."""
    return cell[1:] if cell[:1] == "'" and FORMULA.match(cell, 1) else cell.strip()


def _split(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line[: csv.field_size_limit()]], delimiter=delimiter, skipinitialspace=True), [])
