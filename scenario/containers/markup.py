"""Reads XML into a tree whose elements know their lines."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import accumulate
from pathlib import Path
from xml.parsers import expat

from ...core.errors import InputError
from ...core.progress import QUIET, Progress
from ..limits import MAX_XML_DEPTH, MAX_XML_ELEMENTS
from ..text import decode


@dataclass(slots=True, eq=False)
class Element:
    tag: str  # without its namespace
    attributes: dict[str, str]
    line: int
    text: str = ""  # its own, stripped
    children: list["Element"] = field(default_factory=list)

    def named(self, tag: str) -> list["Element"]:
        """Its children with this tag."""
        return [child for child in self.children if child.tag == tag]

    def text_of(self, tag: str) -> str:
        """The text of its first child with this tag, or none."""
        return next((child.text for child in self.children if child.tag == tag), "")

    def descendants(self) -> Iterator["Element"]:
        """Itself and all within it, in the file's order."""
        waiting = [self]
        while waiting:
            element = waiting.pop()
            yield element
            waiting += reversed(element.children)


def decode_xml(path: Path | str, data: bytes, progress: Progress = QUIET) -> str:
    """As `decode`, but bytes that are not UTF-8 are read in the encoding that the document declares."""
    if declared := re.match(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']((?!(?i:utf))[\w.-]+)""", data):
        try:
            data.decode()
        except UnicodeDecodeError:
            with suppress(LookupError, ValueError):
                data = data.decode(declared[1].decode()).encode()
    return decode(path, data, progress)


def limit_elements(path: Path | str, texts: Iterable[str]) -> None:
    """Of these documents together. They are not parsed, so that the refusal is quick; tags in comments count too."""
    counts = accumulate(text.count("<") - text.count("</") for text in texts)
    if any(count > MAX_XML_ELEMENTS for count in counts):
        raise InputError(f"{path}: it has more than the limit of {MAX_XML_ELEMENTS:,} elements. Split the file.")


def parse_xml(path: Path | str, text: str) -> Element:
    """The root."""
    opened = [Element("", {}, 0)]

    def begin(tag: str, attributes: dict[str, str], line: int) -> None:
        element = Element(tag, attributes, line)
        opened[-1].children.append(element)
        opened.append(element)

    def end(_: str, own_text: str) -> None:
        opened.pop().text = own_text

    scan_xml(path, text, begin, end)
    return opened[0].children[0]


def scan_xml(
    path: Path | str, text: str, begin: Callable[[str, dict[str, str], int], None], end: Callable[[str, str], None]
) -> None:
    """Calls `begin` with each element's tag, attributes and line, and `end` with its tag and text.

    A document type may declare nothing, so no entity is expanded and no other file is opened.
    """
    limit_elements(path, [text])
    body = text.lstrip()
    lines_above = text.count("\n", 0, len(text) - len(body))
    parser = expat.ParserCreate()
    parser.buffer_text = True
    opened: list[list[str]] = [[]]  # the pieces of each element's text

    def refuse_doctype(_: str, system: str | None, public: str | None, has_declarations: bool) -> None:
        if system or public or has_declarations:
            raise InputError(f"{path}: it has a <!DOCTYPE>, and it is not safe to follow one. Delete it.")

    def enter(tag: str, attributes: dict[str, str]) -> None:
        line = lines_above + parser.CurrentLineNumber
        if len(opened) > MAX_XML_DEPTH:
            raise InputError(
                f"{path}, line {line}: elements nest deeper than the limit of {MAX_XML_DEPTH}. Flatten it."
            )
        opened.append([])
        begin(tag.rpartition(":")[2], attributes, line)

    parser.StartDoctypeDeclHandler = refuse_doctype
    parser.StartElementHandler = enter
    parser.EndElementHandler = lambda tag: end(tag.rpartition(":")[2], "".join(opened.pop()).strip())
    parser.CharacterDataHandler = lambda piece: opened[-1].append(piece)
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        raise InputError(
            f"{path}, line {lines_above + error.lineno}: not valid XML ({expat.ErrorString(error.code)}). "
            "Correct it, or download the file again."
        ) from None
