"""Splits an OEM in KVN or XML into segments. Their values stay text until their satellite is chosen."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from ...core.errors import InputError
from ..containers.markup import Element
from ..names import quoted

_XML_UNITS = {"X": "km", "Y": "km", "Z": "km", "X_DOT": "km/s", "Y_DOT": "km/s", "Z_DOT": "km/s"}
_COMMENT = re.compile(r"COMMENT|#", re.IGNORECASE)
_VERSION = re.compile(r"CCSDS_\w+_VERS")
_CLOSERS = {"META_START": "META_STOP", "COVARIANCE_START": "COVARIANCE_STOP"}


@dataclass(eq=False)
class Segment:
    """One block of metadata, with the states that follow it."""

    path: Path
    line: int
    created: str  # the message's CREATION_DATE
    keywords: dict[str, str] = field(default_factory=dict)
    rows: list[tuple[int, str]] = field(default_factory=list)  # each state's line, and its text as in KVN
    faults: list[InputError] = field(default_factory=list)

    @property
    def place(self) -> str:
        return f"{self.path}, segment at line {self.line}"

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(f"{self.place if line is None else f'{self.path}, line {line}'}: {cause}.")

    def add_keyword(self, line: int, spelling: str, value: str) -> None:
        key = spelling.strip().upper().replace("USABLE", "USEABLE")
        if self.keywords.setdefault(key, value.strip()) != value.strip():
            self.faults.append(self.error(f"{quoted(key)} is given twice; delete one", line))


def kvn_segments(path: Path, text: str) -> list[Segment]:
    """Of one message, or of several in a row."""
    segments: list[Segment] = []
    created, in_header = "", True
    lines = _lines(text)
    for at, line in lines:
        if line[0].isdigit() and not in_header:
            segments[-1].rows.append((at, line))
            continue
        key, _, value = (part.strip() for part in line.upper().partition("="))
        if key == "META_START":
            segments.append(_with_metadata(Segment(path, at, created), _block(path, at, key, lines)))
            in_header = False
        elif key == "COVARIANCE_START":
            _block(path, at, key, lines)
        elif key in ("DATA_START", "DATA_STOP"):  # some tools borrow these from the attitude messages
            continue
        elif key == "CCSDS_OEM_VERS":
            created, in_header = "", True
        elif _VERSION.fullmatch(key):
            raise InputError(f"{path}, line {at}: {quoted(key)} begins no OEM. Put that message in a file of its own.")
        elif not in_header:
            segments[-1].rows.append((at, line))  # to be refused with the segment's other states
        elif key == "CREATION_DATE":
            created = value
        elif key == "META_STOP":
            raise InputError(f"{path}, line {at}: this META_STOP has no META_START. Add it above OBJECT_NAME.")
    if in_header:
        raise InputError(f"{path}: an OEM has no META_START after its header, and so no states. Export it again.")
    return segments


def _lines(text: str) -> Iterator[tuple[int, str]]:
    for at, raw in enumerate(text.split("\n"), 1):
        if (line := raw.lstrip("\ufeff").strip()) and not _COMMENT.match(line):
            yield at, line


def _block(path: Path, opened_at: int, opener: str, lines: Iterator[tuple[int, str]]) -> list[tuple[int, str]]:
    """Takes the lines up to the one that closes the block."""
    inside: list[tuple[int, str]] = []
    for at, line in lines:
        if line.upper() == _CLOSERS[opener]:
            return inside
        if line.upper() in _CLOSERS:
            break
        inside.append((at, line))
    raise InputError(f"{path}, line {opened_at}: this {opener} has no {_CLOSERS[opener]}. Add it, or export it again.")


def _with_metadata(segment: Segment, lines: list[tuple[int, str]]) -> Segment:
    for at, line in lines:
        key, equals, value = line.partition("=")
        if equals:
            segment.add_keyword(at, key, value)
        else:
            segment.faults.append(segment.error(f"{quoted(line)} is not KEYWORD = value. Correct or delete it", at))
    return segment


def xml_segments(path: Path, message: Element) -> list[Segment]:
    """Of one <oem>."""
    created = next((each.text for each in _within(message, "CREATION_DATE")), "")
    segments = []
    for element in _within(message, "SEGMENT"):
        segment = Segment(path, element.line, created)
        for metadata in _within(element, "METADATA"):
            for keyword in metadata.children:
                if keyword.tag.upper() != "COMMENT":
                    segment.add_keyword(keyword.line, keyword.tag, keyword.text)
        for state in _within(element, "STATEVECTOR"):
            _add_state(segment, state)
        segments.append(segment)
    if not segments:
        raise InputError(f"{path}, line {message.line}: this OEM has no <segment>, and so no states. Export it again.")
    return segments


def _within(element: Element, tag: str) -> Iterator[Element]:
    """The outermost elements with this tag, in whichever case."""
    for child in element.children:
        if child.tag.upper() == tag:
            yield child
        elif child.tag != "data" or tag == "STATEVECTOR":  # nothing else is sought among the many states
            yield from _within(child, tag)


def _add_state(segment: Segment, state: Element) -> None:
    parts = {child.tag.upper(): child for child in state.children}
    if missing := [tag for tag in ("EPOCH", *_XML_UNITS) if tag not in parts or not parts[tag].text]:
        segment.faults.append(segment.error(f"this state has no {missing[0]}. Export the ephemeris again", state.line))
        return
    for tag, unit in _XML_UNITS.items():
        if (given := parts[tag].attributes.get("units", unit)).lower() != unit:
            cause = f"{tag} is in {quoted(given)}, but an OEM has it in {unit}. Export the ephemeris in km and km/s"
            segment.faults.append(segment.error(cause, parts[tag].line))
    segment.rows.append((state.line, " ".join(parts[tag].text for tag in ("EPOCH", *_XML_UNITS))))
