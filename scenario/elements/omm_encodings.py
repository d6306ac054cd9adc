"""Splits an OMM file in JSON, CSV, XML or KVN into records. A file that holds no OMM gives none."""

import json
from pathlib import Path
from xml.parsers import expat

from ...core.errors import InputError
from ...core.progress import HeldWarnings
from ..names import quoted
from ..tables.csv_text import read_table
from .omm import KEYWORDS, NUMBERS, Record

_REMEDY = "Correct it, or download the file again."


class _Pairs(list[tuple[str, object]]):
    """A JSON object in which a repeated key still shows."""


def json_records(path: Path, text: str) -> list[Record]:
    try:
        data = json.loads(text, object_pairs_hook=_Pairs, parse_float=str, parse_int=str, parse_constant=str)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}, column {error.colno}: not valid JSON ({error.msg}). {_REMEDY}"
        ) from None
    except RecursionError:
        return []
    records = []
    for at, item in enumerate([data] if isinstance(data, _Pairs) else data, 1):
        pairs = item if isinstance(item, _Pairs) else []
        records.append(Record(f"record {at}", [(key, str(value)) for key, value in pairs if value is not None]))
    return records if any(key.strip().upper() in NUMBERS for record in records for key, _ in record.pairs) else []


def csv_records(path: Path) -> list[Record]:
    required = ("EPOCH", *NUMBERS)
    # Unused columns are normal in an OMM, and the file's encoding has been reported already.
    table = read_table(path, required, [key for key in KEYWORDS if key not in required], progress=HeldWarnings())
    return [
        Record(f"line {line}", [(key, cells[row]) for key, cells in table.cells.items()])
        for row, line in enumerate(table.lines)
    ]


def kvn_records(path: Path, text: str) -> list[Record]:
    records: list[Record] = []
    seen: set[str] = set()
    for at, line in enumerate(text.split("\n"), 1):
        line = line.strip().lstrip("\ufeff")
        if not line or line.upper().startswith(("COMMENT", "#")):
            continue
        key, equals, value = line.partition("=")
        key = key.strip().upper()
        if not equals:
            raise InputError(f"{path}, line {at}: {quoted(line)} is not KEYWORD = value. Correct or delete the line.")
        if not records or key == "CCSDS_OMM_VERS" or (key == "OBJECT_NAME" and key in seen):
            records.append(Record(f"message at line {at}", []))
            seen = set()
        seen.add(key)
        records[-1].pairs.append((key, value.strip()))
    return records


def xml_records(path: Path, text: str) -> list[Record]:
    """A document type is refused, so no entity is expanded and nothing outside the file is opened."""
    body = text.lstrip()
    lines_above = text.count("\n", 0, len(text) - len(body))
    parser = expat.ParserCreate()
    records: list[Record] = []
    content: list[str] = []
    inside = False

    def refuse_doctype(*_: object) -> None:
        raise InputError(f"{path}: an OMM has no <!DOCTYPE>, and it is not safe to follow one. Delete it.")

    def begin(tag: str, _: object) -> None:
        nonlocal inside
        content.clear()
        if tag.rpartition(":")[2].lower() == "omm":
            records.append(Record(f"message {len(records) + 1} at line {lines_above + parser.CurrentLineNumber}", []))
            inside = True

    def end(tag: str) -> None:
        nonlocal inside
        key = tag.rpartition(":")[2].upper()
        inside = inside and key != "OMM"
        if inside and key in KEYWORDS:
            records[-1].pairs.append((key, "".join(content).strip()))

    parser.StartDoctypeDeclHandler = refuse_doctype
    parser.StartElementHandler = begin
    parser.EndElementHandler = end
    parser.CharacterDataHandler = content.append
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        raise InputError(
            f"{path}, line {lines_above + error.lineno}: not valid XML ({expat.ErrorString(error.code)}). {_REMEDY}"
        ) from None
    return records
