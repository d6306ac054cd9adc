"""The sheets of an Excel workbook."""

import io
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import date, time, timedelta
from pathlib import Path
from typing import Any

from ...core.errors import InputError
from ...core.progress import Progress
from ..containers.archives import Archive, is_archive
from ..names import quoted
from ..text import OLD_WORKBOOK, read_head
from .grid import Body, Line, Origin, begins_comment
from .survey import BOOK, Survey, cell_name, survey_sheets

_SAVE_AGAIN = "Save it as an Excel workbook (.xlsx) or as CSV"
_OTHER_KINDS = {
    "content.xml": "an OpenDocument file (.ods)",
    "xl/workbook.bin": "a binary Excel workbook (.xlsb)",
    "Index/Document.iwa": "a file of Apple Numbers",
}


def is_workbook(path: Path) -> bool:
    """Also true of the kinds that are only named, and not read."""
    if is_archive(path):
        return not {BOOK, *_OTHER_KINDS}.isdisjoint(Archive(path).names)
    return read_head(path).startswith(OLD_WORKBOOK)


class Workbook:
    """`sheets` are those that show, and `hidden` names the others."""

    def __init__(self, path: Path, progress: Progress) -> None:
        from python_calamine import CalamineWorkbook

        if not is_archive(path):
            raise InputError(
                f"{path}: this is an Excel 97-2003 workbook (.xls), or one with a password. {_SAVE_AGAIN}, without one."
            )
        archive = Archive(path)
        for name, kind in _OTHER_KINDS.items():
            if name in archive.names:
                raise InputError(f"{path}: this is {kind}. {_SAVE_AGAIN}.")
        surveys, self.hidden = survey_sheets(archive)
        self.sheets = []
        for name, survey in surveys.items():
            with _reading(path):
                sheet = CalamineWorkbook.from_filelike(io.BytesIO(archive.data)).get_sheet_by_name(name)
                values = sheet.to_python(skip_empty_area=False)
            self.sheets.append(_Sheet(Origin(path, name), values, survey, progress))


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the library's Rust is no Exception
        raise InputError(f"{path}: this workbook is damaged ({quoted(str(error))}). {_SAVE_AGAIN}.") from None


class _Sheet:
    """A `Grid`."""

    def __init__(self, origin: Origin, values: list[list[Any]], survey: Survey, progress: Progress) -> None:
        self.origin = origin
        self.exact = frozenset(_text(value) for row in values for value in row if type(value) is float)
        self._survey, self._progress = survey, progress
        self._rows = [[_text(value) for value in row] for row in values]
        self._rows += [[] for _ in range(survey.height - len(values))]
        for row in self._rows:
            row += [""] * (survey.width - len(row))
        for (line, position), fault in survey.faults.items():
            self._rows[line - 1][position] = fault.shown
        for span in survey.merged:  # a cell that is merged downwards stands for each of its rows
            if span.first_line <= len(self._rows) and span.first_position < survey.width:
                for row in self._rows[span.first_line : span.last_line]:
                    row[span.first_position] = self._rows[span.first_line - 1][span.first_position]

    def top(self) -> Iterator[list[Line]]:
        for number, cells in enumerate(self._rows, 1):
            yield [Line(number, cells, is_comment=begins_comment(next(filter(None, cells), "")))]

    def body(self, header: Line, names: Collection[str]) -> Body:
        body = Body([], [], [])
        margin = next(position for position, cell in enumerate(header.cells) if cell)
        for number, cells in enumerate(self._rows[header.number :], header.number + 1):
            if begins_comment(first := next(filter(None, cells[: margin + 1]), ""), names):
                body.comments.append(Line(number, [first, *cells[1:]]))
            elif any(cells[: len(header.cells)]):
                body.rows.append(tuple(cells))
                body.lines.append(number)
        if hidden := [line for line in body.lines if line in self._survey.hidden_lines]:
            more = f" ({len(hidden) - 1:,} more like it)" if len(hidden) > 1 else ""
            self._progress.warn(
                f"{self.origin.at(hidden[0])}: the row is hidden, but is read{more}. "
                "To leave a row out, delete it or begin it with #."
            )
        return body

    def texts(self, body: Body, position: int) -> list[str]:
        return [row[position] for row in body.rows]

    def check(self, body: Body, position: int) -> None:
        lines = set(body.lines)
        for (line, at), fault in self._survey.faults.items():
            if at == position and line in lines:
                raise InputError(f"{self.origin.at(line)}: {cell_name(line, at)} {fault.cause}.")
        for line, first_position, _, last_position in self._survey.merged:
            if first_position < position <= last_position and line in lines and self._rows[line - 1][first_position]:
                raise InputError(
                    f"{self.origin.at(line)}: {cell_name(line, position)} is merged with the cell to its left. "
                    "Give each column a cell of its own, or begin the row with # if it is a remark."
                )

    def shown_units(self, body: Body, position: int) -> list[str]:
        units = self._survey.shown_units.get(position)
        return [units.get(line, "") for line in body.lines] if units else []


def _text(value: object) -> str:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, float):
        return repr(value + 0.0).removesuffix(".0")
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(abs(value).total_seconds(), 60)
        return f"{'-' if value < timedelta() else ''}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(value).lower()
