"""Splits the two encodings that CCSDS defines for an OMM, KVN and XML, into messages."""

from pathlib import Path

from ..containers.markup import Element
from ..names import quoted
from .element_set import BadSet, ElementSet
from .omm import KEYWORDS, NUMBERS, identity, read_omm


def kvn_sets(path: Path, text: str) -> list[ElementSet | BadSet]:
    messages: list[list[tuple[int, str]]] = []
    is_named = False
    for at, line in enumerate(text.split("\n"), 1):
        line = line.strip().lstrip("\ufeff")
        if not line or line.upper().startswith(("COMMENT", "#")):
            continue
        key = line.partition("=")[0].strip().upper()
        if not messages or (key.startswith("CCSDS_") and key.endswith("_VERS")) or (key == "OBJECT_NAME" and is_named):
            messages.append([])
            is_named = False
        is_named = is_named or key == "OBJECT_NAME"
        messages[-1].append((at, line))
    return [_kvn_set(path, lines) for lines in messages]


def _kvn_set(path: Path, lines: list[tuple[int, str]]) -> ElementSet | BadSet:
    pairs = [(key, value) for key, equals, value in (line.partition("=") for _, line in lines) if equals]
    for at, line in lines:
        if "=" not in line:
            cause = f"{quoted(line)} is not KEYWORD = value. Correct or delete the line"
            return BadSet.of(*identity(pairs), f"{path}, line {at}", cause)
    return read_omm(path, f"message at line {lines[0][0]}", pairs)


def xml_set(path: Path, number: int, message: Element) -> ElementSet | BadSet:
    """Of one <omm>."""
    pairs = []
    for element in message.descendants():
        if (key := element.tag.upper()) in KEYWORDS:
            unit = element.attributes.get("units") if key in NUMBERS and element.text else None
            pairs.append((key, f"{element.text} [{unit}]" if unit else element.text))
    return read_omm(path, f"message {number} at line {message.line}", pairs)
