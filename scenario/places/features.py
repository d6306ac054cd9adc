"""Reads the features of a map file, whose format is recognised by its content."""

import os
from pathlib import Path

from ...core.errors import InputError
from ...core.progress import QUIET, Progress
from ..containers.archives import Archive, is_archive
from ..limits import MAX_TABLE_BYTES
from ..tables.workbook import Workbook, is_workbook
from ..text import read_bytes, read_head
from .choice import in_layer
from .entry import Entry
from .map_archives import maps_in, read_archive
from .map_text import is_map_text, no_map, read_map_text
from .shape_table import read_shape_grid
from .shapefile_parts import COMPANIONS, SIGNATURE


def is_map_file(path: Path) -> bool:
    """False for a table, and so for a workbook."""
    if is_workbook(path):
        return False
    if is_archive(path):
        return bool(maps_in(Archive(path)))
    data = read_bytes(path, MAX_TABLE_BYTES)
    return data.startswith(SIGNATURE) or is_map_text(path, data)


def read_map(path: Path, progress: Progress = QUIET, layer: str | None = None) -> list[Entry]:
    """`layer` chooses a folder of KML, a sheet of a workbook, or one of the maps in an archive."""
    if is_workbook(path):
        return in_layer(path, _read_workbook(path, progress), layer)
    if is_archive(path):
        return read_archive(Archive(path), progress, layer)
    data = read_bytes(path, MAX_TABLE_BYTES)
    if path.suffix.lower() in COMPANIONS and _beside(path, ".shp"):
        raise InputError(f"{path}: this is only a part of a shapefile. Name the .shp file beside it.")
    if not data.startswith(SIGNATURE):
        return in_layer(path, read_map_text(path, data, progress), layer)

    from .shapefiles import read_shapefile

    files = {file.suffix.lower(): read_bytes(file, MAX_TABLE_BYTES) for file in companions(path)}
    return in_layer(path, read_shapefile(path, files | {".shp": data}, progress), layer)


def companions(path: Path) -> list[Path]:
    """The other files that are read with this one."""
    if not read_head(path).startswith(SIGNATURE):
        return []
    return [file for suffix in COMPANIONS if (file := _beside(path, suffix))]


def _beside(path: Path, suffix: str) -> Path | None:
    return next(filter(os.path.isfile, (path.with_suffix(suffix), path.with_suffix(suffix.upper()))), None)


def _read_workbook(path: Path, progress: Progress) -> list[Entry]:
    entries = [entry for sheet in Workbook(path, progress).sheets for entry in read_shape_grid(sheet, progress)]
    if not entries:
        raise no_map(path, "no sheet that shows has a column of WKT under a heading")
    return entries
