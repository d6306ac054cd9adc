"""Looks through a workbook's XML for what its reader does not tell.

That reader gives an error, or a formula that was never calculated, as an empty cell, and hides a cell's format. It
also takes memory for every cell up to the last, so the size must be known beforehand.
"""

import re
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from ...core.errors import InputError
from ..containers.archives import Archive
from ..containers.markup import Element, decode_xml, parse_xml, scan_xml
from ..limits import MAX_TABLE_BYTES, MAX_WORKBOOK_CELLS
from ..names import quoted
from .grid import Origin
from .number_formats import NumberFormat, read_formats

BOOK = "xl/workbook.xml"
_STYLES = "xl/styles.xml"
_EARLIEST_DAY = -1e9  # the reader panics at a date far before it, and prints its stack
_ADDRESS = re.compile(r"\$?([A-Za-z]{1,3})\$?([1-9][0-9]{0,8})")


class Fault(NamedTuple):
    shown: str
    cause: str


_UNCALCULATED = Fault(
    "=?", "is a formula that has not been calculated. Open the workbook in a spreadsheet, recalculate it and save it"
)


class Span(NamedTuple):
    first_line: int
    first_position: int
    last_line: int
    last_position: int


@dataclass
class Survey:
    """Of one sheet. Lines count from 1, and positions from 0."""

    height: int = 0
    width: int = 0
    characters: int = 0  # of the texts that cells share
    faults: dict[tuple[int, int], Fault] = field(default_factory=dict)
    merged: list[Span] = field(default_factory=list)
    hidden_lines: set[int] = field(default_factory=set)
    shown_units: dict[int, dict[int, str]] = field(default_factory=dict)  # by position and line


def cell_name(line: int, position: int) -> str:
    letters, number = "", position + 1
    while number:
        number, letter = divmod(number - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{line}"


def survey_sheets(archive: Archive) -> tuple[dict[str, Survey], list[str]]:
    """The surveys of the sheets that show, by name, and the names of the hidden ones."""
    try:
        book = _tree(archive, BOOK)
        links = {
            link.attributes["Id"]: link.attributes for link in _tree(archive, "xl/_rels/workbook.xml.rels").children
        }
        # Programs that cannot calculate ask for this, and some store 0 for each formula meanwhile.
        is_stale = any(each.attributes.get("fullCalcOnLoad") in ("1", "true") for each in book.named("calcPr"))
        lengths = _text_lengths(archive)
        formats = read_formats(_tree(archive, _STYLES)) if _STYLES in archive.names else {}
        surveys, hidden = {}, []
        for sheet in (each.attributes for sheets in book.named("sheets") for each in sheets.children):
            link = links[next(value for key, value in sheet.items() if key.endswith(":id"))]
            if sheet.get("state", "visible") != "visible":
                hidden.append(sheet["name"])
            elif link["Type"].endswith("/worksheet"):
                part = "xl/" + link["Target"].removeprefix("/").removeprefix("xl/")
                surveyor = _Surveyor(Origin(archive.path, sheet["name"]), lengths, formats, is_stale)
                scan_xml(*_part(archive, part), surveyor.begin, surveyor.end)
                surveys[sheet["name"]] = surveyor.survey
                _check_size(archive, surveys)
    except (LookupError, ValueError, StopIteration):
        raise InputError(
            f"{archive.path}: this workbook is damaged. Open it in a spreadsheet, and save it again."
        ) from None
    return surveys, hidden


def _part(archive: Archive, name: str) -> tuple[str, str]:
    """Its name for messages, and its text."""
    where = f"{archive.path}, part {quoted(name)}"
    stored = {each.lower(): each for each in archive.names}[name.lower()]
    return where, decode_xml(where, archive.read(stored))


def _tree(archive: Archive, name: str) -> Element:
    return parse_xml(*_part(archive, name))


def _text_lengths(archive: Archive) -> list[int]:
    """Of the texts that cells refer to by number."""
    lengths = [0]

    def end(tag: str, text: str) -> None:
        lengths[-1] += len(text)
        if tag == "si":
            lengths.append(0)

    for name in archive.names:
        if name.lower() == "xl/sharedstrings.xml":
            scan_xml(*_part(archive, name), lambda *_: None, end)
    return lengths[:-1]


def _check_size(archive: Archive, surveys: dict[str, Survey]) -> None:
    if sum(each.height * each.width for each in surveys.values()) > MAX_WORKBOOK_CELLS:
        name, largest = max(surveys.items(), key=lambda pair: pair[1].height * pair[1].width)
        raise InputError(
            f"{archive.path}: sheet {quoted(name)} reaches to {cell_name(largest.height, largest.width - 1)}, which "
            f"takes the workbook over the limit of {MAX_WORKBOOK_CELLS:,} cells, empty ones included. Delete any stray "
            "cell far from the table, hide the sheet if it is not needed, or save it as CSV."
        )
    if sum(each.characters for each in surveys.values()) > MAX_TABLE_BYTES:
        raise InputError(
            f"{archive.path}: its cells hold more than the limit of {MAX_TABLE_BYTES / 1e6:g} MB of text. "
            "Save only the columns that you need."
        )


class _Surveyor:
    """Follows the XML of one sheet. A row or cell without an address comes after the one before."""

    def __init__(
        self, origin: Origin, text_lengths: list[int], formats: dict[str, NumberFormat], is_stale: bool
    ) -> None:
        self.survey = Survey()
        self._origin, self._text_lengths, self._formats, self._is_stale = origin, text_lengths, formats, is_stale
        self._line, self._position = 0, -1
        self._kind = ""
        self._format: NumberFormat | None = None
        self._content: dict[str, str] = {}  # of the cell, by tag

    def begin(self, tag: str, attributes: dict[str, str], _: int) -> None:
        if tag == "c":
            address = attributes.get("r")
            self._line, self._position = _address(address) if address else (self._line, self._position + 1)
            self._kind, self._content = attributes.get("t", "n"), {}
            self._format = self._formats.get(attributes.get("s", "0"))
        elif tag == "row":
            self._line, self._position = int(attributes.get("r", self._line + 1)), -1
            if self._line < 1:
                raise ValueError
            if attributes.get("hidden") in ("1", "true"):
                self.survey.hidden_lines.add(self._line)
        elif tag == "mergeCell":
            corners = attributes["ref"].split(":")
            self.survey.merged.append(Span(*_address(corners[0]), *_address(corners[-1])))

    def end(self, tag: str, text: str) -> None:
        if tag != "c":
            self._content[tag] = text
            return
        if not self._content:  # a cell that has only a style
            return
        survey, value = self.survey, self._content.get("v")
        survey.height, survey.width = max(survey.height, self._line), max(survey.width, self._position + 1)
        if self._kind == "s" and value:
            survey.characters += self._text_lengths[int(value)]
        elif self._kind == "e":
            cause = f"holds the error {quoted(value or '')}. Correct the cell, or empty it"
            survey.faults[self._line, self._position] = Fault(value or "#N/A", cause)
        elif "f" in self._content and self._lacks_result(value):
            survey.faults[self._line, self._position] = _UNCALCULATED
        elif self._kind == "n" and value and self._format:
            self._note_format(self._format, float(value))

    def _note_format(self, shown_as: NumberFormat, value: float) -> None:
        if shown_as.unit:
            self.survey.shown_units.setdefault(self._position, {})[self._line] = shown_as.unit
        elif value < _EARLIEST_DAY:
            raise InputError(
                f"{self._origin.at(self._line)}: {cell_name(self._line, self._position)} has the format of a date, "
                f"but holds {value:g}. Correct it, or give it the format of a number."
            )

    def _lacks_result(self, value: str | None) -> bool:
        if self._kind == "inlineStr":
            return "is" not in self._content
        return value is None or (value == "" and self._kind != "str") or (value == "0" and self._is_stale)


def _address(text: str) -> tuple[int, int]:
    found = _ADDRESS.fullmatch(text)
    if found is None:
        raise ValueError
    return int(found[2]), _position(found[1])


@cache
def _position(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters.upper()))) - 1
