"""Reads the features of a map file, whose format is recognised by its content."""

import os
import re
from pathlib import Path, PurePosixPath

from ...core.errors import InputError
from ...core.progress import QUIET, HeldWarnings, Progress
from ..containers.archives import Archive, is_archive
from ..containers.markup import decode_xml
from ..limits import MAX_TABLE_BYTES
from ..names import listed, quoted
from ..tables.workbook import Workbook, is_workbook
from ..text import read_bytes, read_head
from .choice import hint
from .entry import Entry
from .geojson import is_json, read_features
from .kml import is_kml, read_placemarks
from .shape_table import read_shape_grid, read_shape_table
from .shapefiles import COMPANIONS, SIGNATURE, read_shapefile
from .wkt import is_wkt, read_wkt

_IN_ARCHIVES = (".kml", ".shp", ".geojson", ".json", ".wkt")
_NOT_READ = {
    "a GeoPackage or another SQLite database": re.compile(rb"\ASQLite format 3\0"),
    "FlatGeobuf": re.compile(rb"\Afgb.fgb"),
    "Parquet": re.compile(rb"\APAR1\x15"),
    "GPX": re.compile(rb"(?s)\A\W*<.*<gpx\s|\A\W*<gpx\s"),
    "GML": re.compile(rb"(?s)\A\W*<(?!.*<kml).*opengis\.net/gml"),
}
_HEAD_BYTES = 2_000
_HEX_WKB = re.compile(r"\b010[36]0000[0-9A-Fa-f]{40}")


def is_map_file(path: Path) -> bool:
    """False for a table, and so for a workbook."""
    if is_workbook(path):
        return False
    if is_archive(path):
        return bool(_maps(Archive(path)))
    data = read_bytes(path, MAX_TABLE_BYTES)
    if data.startswith(SIGNATURE) or _unread_format(data):
        return True
    text = decode_xml(path, data, HeldWarnings())  # the reader that follows warns again
    return is_kml(text) or is_json(text) or is_wkt(text)


def read_map(path: Path, progress: Progress = QUIET, layer: str | None = None) -> list[Entry]:
    """`layer` chooses a folder of KML, a sheet of a workbook, or one of the maps in an archive."""
    if is_workbook(path):
        return _in_layer(path, _read_workbook(path, progress), layer)
    if is_archive(path):
        return _read_archive(Archive(path), progress, layer)
    data = read_bytes(path, MAX_TABLE_BYTES)
    if path.suffix.lower() in COMPANIONS and _beside(path, ".shp"):
        raise InputError(f"{path}: this is only a part of a shapefile. Name the .shp file beside it.")
    if not data.startswith(SIGNATURE):
        return _in_layer(path, _read_text(path, data, progress), layer)
    files = {file.suffix.lower(): read_bytes(file, MAX_TABLE_BYTES) for file in companions(path)}
    return _in_layer(path, read_shapefile(path, files | {".shp": data}, progress), layer)


def companions(path: Path) -> list[Path]:
    """The other files that are read with this one."""
    if not read_head(path).startswith(SIGNATURE):
        return []
    return [file for suffix in COMPANIONS if (file := _beside(path, suffix))]


def _beside(path: Path, suffix: str) -> Path | None:
    return next(filter(os.path.isfile, (path.with_suffix(suffix), path.with_suffix(suffix.upper()))), None)


def _unread_format(data: bytes) -> str | None:
    return next((name for name, mark in _NOT_READ.items() if mark.match(data[:_HEAD_BYTES])), None)


def _read_text(path: Path | str, data: bytes, progress: Progress) -> list[Entry]:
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
    raise _no_map(path, f"it begins with {quoted(text.lstrip()[:40])}" if text.strip() else "the file is empty")


def _read_workbook(path: Path, progress: Progress) -> list[Entry]:
    entries = [entry for sheet in Workbook(path, progress).sheets for entry in read_shape_grid(sheet, progress)]
    if not entries:
        raise _no_map(path, "no sheet that shows has a column of WKT under a heading")
    return entries


def _no_map(path: Path | str, cause: str) -> InputError:
    return InputError(
        f"{path}: {cause}. Give GeoJSON, KML, KMZ, a shapefile, WKT, or a table with a header and a column of WKT."
    )


def _in_layer(path: Path, entries: list[Entry], layer: str | None) -> list[Entry]:
    if layer is None:
        return entries
    if chosen := [entry for entry in entries if layer.casefold() in map(str.casefold, entry.layers)]:
        return chosen
    raise _no_layer(path, layer, [name for entry in entries for name in entry.layers])


def _no_layer(path: Path, layer: str, known: list[str]) -> InputError:
    return InputError(f"{path}: no layer is called {quoted(layer)}. {hint(layer, known, 'layers')}")


def _maps(archive: Archive) -> list[str]:
    """A .json beside other maps is taken to describe them."""
    names = [name for name in archive.names if name.lower().endswith(_IN_ARCHIVES)]
    return [name for name in names if not name.lower().endswith(".json")] or names


def _read_archive(archive: Archive, progress: Progress, layer: str | None) -> list[Entry]:
    path, maps = archive.path, _maps(archive)
    if not maps:
        held = listed([quoted(name) for name in archive.names], 3) or "nothing"
        raise _no_map(path, f"this archive holds {held}, but no map. An archive inside it must be unpacked first")
    if all(name.lower().endswith(".kml") for name in maps):  # a KMZ may keep each folder in a document of its own
        entries = []
        for name in maps:
            label = f"{path}, {quoted(name)}"
            entries += read_placemarks(label, decode_xml(label, archive.read(name), progress), progress, maps)
        return _in_layer(path, entries, layer)
    name = _one_map(path, maps, layer)
    label = f"{path}, {quoted(name)}"
    if not name.lower().endswith(".shp"):
        return _read_text(label, archive.read(name), progress)
    stem = name.lower().removesuffix(".shp")
    parts = {suffix: each for each in archive.names for suffix in COMPANIONS if each.lower() == stem + suffix}
    files = {suffix: archive.read(each) for suffix, each in (parts | {".shp": name}).items()}
    return read_shapefile(label, files, progress)


def _one_map(path: Path, maps: list[str], layer: str | None) -> str:
    stems = [PurePosixPath(name).stem for name in maps]
    shortest = [stem if stems.count(stem) == 1 else name for stem, name in zip(stems, maps, strict=True)]
    fitting = list(range(len(maps)))
    if layer is not None:
        spellings = [(name, PurePosixPath(name).name, stem) for stem, name in zip(stems, maps, strict=True)]
        fitting = [at for at in fitting if layer.casefold() in map(str.casefold, spellings[at])]
        if not fitting:
            raise _no_layer(path, layer, shortest)
    if fitting[1:]:
        raise InputError(
            f"{path}: it holds several maps: {listed([quoted(shortest[at]) for at in fitting], 8)}. "
            "Choose one with a region's layer key, or unpack it."
        )
    return maps[fitting[0]]
