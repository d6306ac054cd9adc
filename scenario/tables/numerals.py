"""Numbers as spreadsheets write them in different countries."""

import re
from collections.abc import Iterable

_EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_SPACES = " \xa0\u202f\u2009'’"
_GROUPING = {".": "," + _SPACES, ",": "." + _SPACES}
_NUMBER = {
    mark: re.compile(
        rf"[+-]?([0-9]*([{mark}][0-9]*)?([eE][+-]?[0-9]+)?|[1-9][0-9]{{0,2}}([{grouping}][0-9]{{3}})+([{mark}][0-9]*)?)"
    )
    for mark, grouping in _GROUPING.items()
}
_NUMERAL = re.compile(rf"[+\-\u2212]?[0-9.,]*([{_SPACES}][0-9.,]+)*([eE][+\-\u2212]?[0-9]+)?")


def split_numeral(text: str) -> tuple[str, str]:
    """What may be a number at the start of `text`, and the rest: `1,5` and `GB`."""
    found = _NUMERAL.match(text)
    assert found
    return found[0], text[found.end() :].strip()


def is_numeral(text: str) -> bool:
    """Whether `text` is only a number, or like 1:30."""
    return any(character.isdigit() for character in text) and not split_numeral(text.replace(":", ""))[1]


def read_number(text: str, mark: str) -> float | None:
    """The value of `text` where `mark` is the decimal mark, or None. Digits may be grouped in threes."""
    text = text.replace("\u2212", "-")
    if not _NUMBER[mark].fullmatch(text):
        return None
    if not text.replace(mark, "").isdigit():
        text = text.translate(dict.fromkeys(map(ord, _GROUPING[mark])))
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return None


def is_ambiguous(text: str) -> bool:
    """Whether `text` is like 1,234: about one in some countries, over a thousand in others."""
    return _EITHER.fullmatch(text.replace("\u2212", "-")) is not None


def decimal_marks(cells: Iterable[str], *, may_group: bool = True) -> set[str]:
    """The marks that some cell uses in a way that can only be decimal. Some numbers are too small to group."""
    marks: set[str] = set()
    for cell in cells:
        for mark in ".,":
            is_new = mark in cell and mark not in marks
            if is_new and not (may_group and is_ambiguous(cell)) and read_number(cell, mark) is not None:
                marks.add(mark)
    return marks
