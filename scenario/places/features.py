"""Reads the features of a map file, whose format is recognised by its content."""

from pathlib import Path

from ...core.errors import InputError
from ...core.progress import QUIET, HeldWarnings, Progress
from ..containers.archives import Archive, is_archive
from ..containers.markup import decode_xml
from ..limits import MAX_TABLE_BYTES
from ..text import read_bytes, read_head
from .entry import Entry
from .geojson import is_json, read_features
from .kml import is_kml, read_placemarks

_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"


def is_map_file(path: Path) -> bool:
    """False for a table, and so for a workbook."""
    if is_archive(path):
        return bool(_documents(Archive(path)))
    if read_head(path).startswith(_OLD_WORKBOOK):
        return False
    text = decode_xml(path, read_bytes(path, MAX_TABLE_BYTES), HeldWarnings())  # the reader that follows warns again
    return is_kml(text) or is_json(text)


def read_map(path: Path, progress: Progress = QUIET) -> list[Entry]:
    if is_archive(path):
        return _read_archive(Archive(path), progress)
    text = decode_xml(path, read_bytes(path, MAX_TABLE_BYTES), progress)
    return read_placemarks(path, text, progress) if is_kml(text) else read_features(path, text)


def _documents(archive: Archive) -> list[str]:
    return [name for name in archive.names if name.lower().endswith(".kml")]


def _read_archive(archive: Archive, progress: Progress) -> list[Entry]:
    documents = _documents(archive)
    if not documents:
        raise InputError(f"{archive.path}: this archive holds no KML. Name the map file itself.")
    entries = []
    for name in documents:
        where = f"{archive.path}, {name!r}"
        entries += read_placemarks(where, decode_xml(where, archive.read(name), progress), progress, documents)
    return entries
