"""Finds the TLEs in a text, with or without name lines."""

import re
from collections.abc import Iterator
from pathlib import Path

from ...core.progress import Progress
from ..names import quoted
from .element_set import BadSet, ElementSet
from .tle import REMEDY, Line, bare_name, is_data, read_set, tidy

_DAMAGED_LINE = re.compile(r"[12] +[A-Z]?[0-9]{4,}|.*\.[0-9]{4}.*\.[0-9]{4}.{20}")
_FIRST_LINE = re.compile(r"1 [ A-Z0-9]{5}([UCS]|$)")
# How bulletins, telexes and mail end.
_END_MARK = re.compile(r"/EX|/ACK|NNNN|EOF|(THE )?END( OF .*)?\.?|73\b.*|[\W_]+", re.IGNORECASE)
_LONGEST_NAME = 24  # in a published 3LE


def holds_tle(text: str) -> bool:
    return any(is_data(line.text) for line in _lines(text))


def read_tle(path: Path, text: str, progress: Progress) -> list[ElementSet | BadSet]:
    """A file of TLEs, which may stand in a bulletin or a mail."""
    sets: list[ElementSet | BadSet] = []
    lines = list(_lines(text))[::-1]
    above: list[Line] = []
    name = end = Line(0, "")
    while lines:
        line = lines.pop()
        if not is_data(line.text):
            above.append(line)
            continue
        data = [line]
        if line.text[0] == "1" and lines and _is_second(lines[-1].text):
            data.append(lines.pop())
        elif line.text[0] == "2" and above and _DAMAGED_LINE.match(above[-1].text):
            data.insert(0, above.pop())
        follows_name = bool(name.text)
        name = above.pop() if above and not _ends_text(above[-1].text) else Line(line.at, "")
        sets += _read_strays(path, above, end if sets else None, follows_name, progress)
        sets.append(read_set(path, name, data))
        above, end = [], data[-1]
    return sets + _read_strays(path, above, end, bool(name.text), progress)


def _lines(text: str) -> Iterator[Line]:
    for at, raw in enumerate(text.split("\n"), 1):
        if (line := tidy(raw)) and not line.startswith("#"):
            yield Line(at, line)


def _is_second(line: str) -> bool:
    return line.startswith("2 ") or (not is_data(line) and _DAMAGED_LINE.match(line) is not None)


def _ends_text(line: str) -> bool:
    """Of a line that stands where a name would. A satellite may be called END."""
    return line.upper() in ("/EX", "/ACK", "NNNN")


def _read_strays(
    path: Path, strays: list[Line], after: Line | None, follows_name: bool, progress: Progress
) -> list[BadSet]:
    """Lines that belong to no set are prose, unless they look like what is left of a satellite."""
    damaged = next((line for line in strays if _DAMAGED_LINE.match(line.text)), None)
    if damaged and (after or _FIRST_LINE.match(damaged.text)):  # a title may hold numbers of any kind
        name = "" if damaged == strays[0] else strays[strays.index(damaged) - 1].text
        cause = f"{quoted(damaged.text)} is not a whole line of a TLE. {REMEDY}"
        return [BadSet.of(bare_name(name), damaged.text[2:7], f"{path}, line {damaged.at}", cause)]
    prose = [line for line in strays if not _END_MARK.fullmatch(line.text)]
    if not prose:
        return []
    at, text = prose[0]
    if after and follows_name and at == after.at + 1 and len(prose) == 1 and len(bare_name(text)) <= _LONGEST_NAME:
        cause = f"no elements follow {quoted(text)}. Add them, or delete the line"
        return [BadSet.of(bare_name(text), "", f"{path}, line {at}", cause)]
    progress.warn(f"{path}, line {at}: {quoted(text)} is taken as a {'remark' if after else 'title'}, and not used.")
    return []
