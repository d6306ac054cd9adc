"""Reads a map that is one text, in whichever format its content shows, and names those that are not read."""

import re
from pathlib import Path

from ...core.errors import InputError
from ...core.progress import HeldWarnings, Progress
from ..containers.markup import decode_xml
from ..names import quoted
from .entry import Entry
from .geojson import is_json, read_features
from .kml import is_kml, read_placemarks
from .shape_table import read_shape_table
from .wkt import is_wkt, read_wkt

_NOT_READ = {
    "a GeoPackage or another SQLite database": re.compile(rb"\ASQLite format 3\0"),
    "FlatGeobuf": re.compile(rb"\Afgb.fgb"),
    "Parquet": re.compile(rb"\APAR1\x15"),
    "a MapInfo file": re.compile(rb"(?i)\A(!table\s+!)?version \d+\s+!?charset"),
    "GPX": re.compile(rb"(?s)\A\W*<.*<gpx\s|\A\W*<gpx\s"),
    "GML": re.compile(rb"(?s)\A\W*<(?!.*<kml).*opengis\.net/gml"),
}
_HEAD_BYTES = 2_000
_HEX_WKB = re.compile(r"\b010[36]0000[0-9A-Fa-f]{40}")


def is_map_text(path: Path, data: bytes) -> bool:
    """False for a table."""
    if _unread_format(data):
        return True
    text = decode_xml(path, data, HeldWarnings())  # the reader that follows warns again
    return is_kml(text) or is_json(text) or is_wkt(text)


def read_map_text(path: Path | str, data: bytes, progress: Progress) -> list[Entry]:
    if name := _unread_format(data):
        raise InputError(f"{path}: this is {name}, which is not read. Convert it to GeoJSON, with QGIS or ogr2ogr.")
    text = decode_xml(path, data, progress)
    if is_kml(text):
        return read_placemarks(path, text, progress)
    if is_json(text):
        return read_features(path, text)
    if is_wkt(text):
        return read_wkt(path, text)
    if entries := read_shape_table(Path(path), text, progress):
        return entries
    if _HEX_WKB.search(text):
        raise InputError(f"{path}: its geometries are in binary form (WKB). Export them as WKT, with ST_AsText.")
    if re.match(r"(?i)\s*<(!doctype\s+)?html", text):
        raise InputError(f"{path}: this is a web page. Download the map file itself.")
    raise no_map(path, f"it begins with {quoted(text.lstrip()[:40])}" if text.strip() else "the file is empty")


def no_map(path: Path | str, cause: str) -> InputError:
    return InputError(
        f"{path}: {cause}. Give GeoJSON, KML, KMZ, a shapefile, WKT, or a table with a header and a column of WKT."
    )


def _unread_format(data: bytes) -> str | None:
    return next((name for name, mark in _NOT_READ.items() if mark.match(data[:_HEAD_BYTES])), None)
