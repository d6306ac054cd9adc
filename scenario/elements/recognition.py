"""Reads a file of orbits, whose format is recognised by its content."""

import re
from collections.abc import Sequence
from pathlib import Path

from ...core.errors import InputError
from ...core.progress import QUIET, Progress
from ..containers.markup import decode_xml, parse_xml
from ..ephemeris.oem import kvn_segments, xml_segments
from ..limits import MAX_TABLE_BYTES
from ..names import quoted
from ..tables.workbook import is_workbook
from ..text import read_bytes
from .json_sets import is_json, json_sets
from .omm_encodings import kvn_sets, xml_set
from .other_formats import refuse_other_format
from .satellites import Entry
from .table_sets import csv_sets, is_table, workbook_sets
from .tle_text import holds_tle, read_tle

_MESSAGE_TAG = re.compile(r"<(\w+:)?o[me]m[\s>]", re.IGNORECASE)
_OEM_KVN = re.compile(r"^[^\S\n]*CCSDS_OEM_VERS[^\S\n]*=", re.IGNORECASE | re.MULTILINE)
_OEM_BODY = re.compile(r"^[^\S\n]*META_STOP", re.IGNORECASE | re.MULTILINE)
_OMM_KVN = re.compile(r"^[^\S\n]*(CCSDS_OMM_VERS|MEAN_MOTION)[^\S\n]*=", re.IGNORECASE | re.MULTILINE)
_HEAD = 20_000  # characters in which a format shows


class NotOrbits(InputError):
    """The file is of no known format."""


def read_files(paths: Sequence[Path], progress: Progress) -> list[Entry]:
    try:
        return [entry for path in paths for entry in read_elements(path, progress)]
    except NotOrbits as error:
        if len(paths) == 1:
            raise
        raise InputError(f"{error} To skip a folder's other files, use a pattern such as *.oem.") from None


def read_elements(path: Path, progress: Progress = QUIET) -> Sequence[Entry]:
    """Every element set of a file, good or bad, and every segment of an ephemeris: at least one."""
    if is_workbook(path):
        return workbook_sets(path, progress)
    data = read_bytes(path, MAX_TABLE_BYTES)
    if b"\0" in data[:_HEAD]:  # a binary format can be named only before it is refused as text
        refuse_other_format(path, data[:8].decode("latin-1"))
    text = decode_xml(path, data, progress)
    head = text.lstrip()[:_HEAD]
    if found := _read_text(path, text, head, progress):
        return found
    refuse_other_format(path, head)
    if _OEM_BODY.search(head):  # an OEM that has lost its header
        return kvn_segments(path, text)
    begins = f"It begins {quoted(head[:80])}" if head else "It is empty"
    raise NotOrbits(
        f"{path}: this is not orbital data. {begins}. Download the elements as TLE, or as OMM in JSON, CSV, XML or "
        "KVN, or export an ephemeris as a CCSDS OEM."
    )


def _read_text(path: Path, text: str, head: str, progress: Progress) -> Sequence[Entry]:
    if head.startswith("<"):
        return _read_xml(path, text, progress) if _MESSAGE_TAG.search(text) else []
    if is_json(head):
        return json_sets(path, text)
    if _OEM_KVN.search(head):
        return kvn_segments(path, text)
    if _OMM_KVN.search(head):
        return kvn_sets(path, text)
    if is_table(head):
        return csv_sets(path, text, head, progress)
    return read_tle(path, text, progress) if holds_tle(head) else []


def _read_xml(path: Path, text: str, progress: Progress) -> list[Entry]:
    """One message, or a collection of them."""
    entries: list[Entry] = []
    elements = (each for each in parse_xml(path, text).descendants() if len(each.tag) == 3)
    messages = [each for each in elements if each.tag.lower() in ("omm", "oem", "opm", "ocm")]
    for number, message in enumerate(messages, 1):
        kind = message.tag.upper()
        if kind == "OMM":
            entries.append(xml_set(path, number, message))
        elif kind == "OEM":
            entries += xml_segments(path, message)
        else:
            progress.warn(f"{path}, line {message.line}: this {kind} is not read. Convert it to an OEM if you need it.")
    return entries
