"""Reads an element file, whose format is recognised by its content."""

import re
from pathlib import Path

from ...core.errors import InputError
from ...core.progress import QUIET, Progress
from ..limits import MAX_TABLE_BYTES
from ..names import quoted
from ..text import read_text
from .element_set import ElementSet
from .omm import Record, element_sets
from .omm_encodings import csv_records, json_records, kvn_records, xml_records
from .tle import holds_tle, read_tle

_JSON = re.compile(r'\[\s*[{\[\]]|\{\s*["}]')
_OMM_TAG = re.compile(r"<(\w+:)?omm[\s>]", re.IGNORECASE)
_KVN = re.compile(r"^[^\S\n]*(CCSDS_OMM_VERS|MEAN_MOTION)[^\S\n]*=", re.IGNORECASE | re.MULTILINE)
_CSV = re.compile(r"""[,;\t|][ "'\xa0]*(MEAN[_ ]MOTION|ECCENTRICITY)[ "'\xa0]*[,;\t|]""", re.IGNORECASE)
_HEAD = 20_000  # characters in which a format shows


def read_elements(path: Path, progress: Progress = QUIET) -> list[ElementSet]:
    """Every element set of a TLE or OMM file: at least one."""
    text = read_text(path, MAX_TABLE_BYTES, progress)
    head = text.lstrip()[:_HEAD]
    records: list[Record] = []
    if head.startswith("<"):
        if _OMM_TAG.search(head):
            records = xml_records(path, text)
    elif _JSON.match(head):
        records = json_records(path, text)
    elif _KVN.search(head):
        records = kvn_records(path, text)
    elif _CSV.search(head):
        records = csv_records(path)
    elif holds_tle(head):
        return read_tle(path, text, progress)
    if records:
        return element_sets(path, records)
    found = f"It begins {quoted(head[:80])}" if head else "It is empty"
    raise InputError(
        f"{path}: this is not orbital data. {found}. Download the elements as TLE, or as OMM in JSON, CSV, XML or KVN."
    )
