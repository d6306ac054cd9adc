"""Reads a shapefile: its shapes (.shp, .shx), attributes (.dbf, .cpg) and coordinate system (.prj)."""

import codecs
import io
import re
import struct
import warnings
from collections.abc import Mapping
from datetime import date
from itertools import pairwise
from pathlib import Path
from typing import Any

import shapefile

from ...core.errors import InputError
from ...core.progress import Progress
from ..names import quoted
from .entry import Entry
from .shapefile_parts import SIGNATURE
from .systems import check_system

_FAULTS = (shapefile.ShapefileException, struct.error, ValueError, LookupError, ArithmeticError, TypeError)
# What byte 29 of a .dbf says of its text, where there is no .cpg.
_CODE_PAGES = {
    0x01: 437, 0x02: 850, 0x03: 1252, 0x13: 932, 0x26: 866, 0x4D: 936, 0x4E: 949, 0x4F: 950, 0x57: 1252, 0x58: 1252,
    0x59: 1252, 0x64: 852, 0x65: 866, 0x78: 950, 0x79: 949, 0x7A: 936, 0x7B: 932, 0x7C: 874, 0x7D: 1255, 0x7E: 1256,
    0xC8: 1250, 0xC9: 1251, 0xCA: 1254, 0xCB: 1253, 0xCC: 1257,
}  # fmt: skip


def read_shapefile(path: Path | str, files: Mapping[str, bytes], progress: Progress) -> list[Entry]:
    """`files` has the .shp and those of its `COMPANIONS` that exist, by suffix."""
    if not files[".shp"].startswith(SIGNATURE):
        raise _damaged(path, ".shp")
    if files[".shp"] == files.get(".shx"):
        raise InputError(f"{path}: this holds no shapes, or only their index. Name a .shp file with shapes in it.")
    if system := _note(files, ".prj"):
        check_system(path, system)
    else:
        progress.warn(f"{path}: no .prj file comes with it, so its positions are taken to be degrees on WGS-84.")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # pyshp remarks on harmless padding; what matters is checked here
        geometries = _geometries(path, files)
        records = _records(path, files, progress) if ".dbf" in files else [{} for _ in geometries]
    if len(records) != len(geometries):
        raise InputError(
            f"{path}: it has {len(geometries):,} shapes, but its .dbf has {len(records):,} rows. Export it again."
        )
    return [
        Entry(path, number, record, None, geometry, outline_first=False)
        for number, (geometry, record) in enumerate(zip(geometries, records, strict=True), 1)
        if record is not None
    ]


def _note(files: Mapping[str, bytes], suffix: str) -> str:
    """The text of a small companion, of which only the ASCII letters matter."""
    return files.get(suffix, b"").replace(b"\0", b"").decode("ascii", "ignore").strip()


def _damaged(path: Path | str, suffix: str) -> InputError:
    return InputError(f"{path}: the {suffix} file is damaged or cut short. Download or export the shapefile again.")


def _geometries(path: Path | str, files: Mapping[str, bytes]) -> list[dict[str, Any] | None]:
    shapes, index = files[".shp"], files.get(".shx")
    if len(shapes) < 2 * int.from_bytes(shapes[24:28]):  # the header gives the length, in words
        raise _damaged(path, ".shp")
    try:
        reader = shapefile.Reader(shp=io.BytesIO(shapes), shx=io.BytesIO(index) if index else None)
        # An edited file may have gaps, which only its index steps over.
        found = (reader.shape(at) for at in range(len(reader))) if index else reader.iterShapes()
        geometries = [_geometry(path, shape) for shape in found]
    except _FAULTS:
        raise _damaged(path, ".shp or .shx") from None
    if index and len(index) < 2 * int.from_bytes(index[24:28]):
        raise _damaged(path, ".shx")
    return geometries


def _geometry(path: Path | str, shape: Any) -> dict[str, Any] | None:
    kind = shape.shapeTypeName
    points = [list(point[:2]) for point in shape.points]
    if kind == "NULL":
        return None
    if kind.startswith("POLYGON"):
        rings = [points[first:end] for first, end in pairwise([*shape.parts, len(points)])]
        return {"type": "Polygon", "coordinates": rings}
    if kind.startswith("POLYLINE"):
        return {"type": "LineString", "coordinates": points}
    if kind == "MULTIPATCH":
        raise InputError(f"{path}: it holds 3D surfaces (MultiPatch). Export their footprints as polygons.")
    if kind.endswith("Z"):
        points = [[*point, height] for point, height in zip(points, shape.z, strict=True)]
    return {"type": "MultiPoint", "coordinates": points}


def _records(path: Path | str, files: Mapping[str, bytes], progress: Progress) -> list[dict[str, Any] | None]:
    """None for a row that is marked as deleted."""
    table = files[".dbf"]
    try:
        if encoding := _stated_encoding(path, _note(files, ".cpg")):
            return _rows(table, encoding)
        encoding = "utf-8" if _is_utf8(table) else f"cp{_CODE_PAGES.get(table[29], 1252)}"
        if encoding != "utf-8" and table[29] not in _CODE_PAGES:
            progress.warn(
                f"{path}: its attributes are not UTF-8, and were read as Windows-1252. "
                "If that is wrong, name their encoding in a .cpg file beside it."
            )
        return _rows(table, encoding)
    except _FAULTS:
        raise _damaged(path, ".dbf") from None


def _is_utf8(table: bytes) -> bool:
    """Of the rows, as the header is binary. A letter may be cut off where a field ends."""
    rows = table[int.from_bytes(table[8:10], "little") :].decode("utf-8", "replace")
    broken = rows.count("\ufffd")
    return len(rows) - len(rows.encode("ascii", "ignore")) >= 5 * broken


def _rows(table: bytes, encoding: str) -> list[dict[str, Any] | None]:
    count, header_size, row_size = struct.unpack_from("<IHH", table, 4)
    if not row_size or len(table) < header_size + count * row_size:
        raise ValueError("the rows are cut short")
    reader = shapefile.Reader(dbf=io.BytesIO(table), encoding=encoding, encodingErrors="replace")
    records = (reader.record(at) for at in range(count))
    return [None if record is None else _plain(record.as_dict()) for record in records]


def _plain(record: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value.isoformat() if isinstance(value, date) else value for key, value in record.items()}


def _stated_encoding(path: Path | str, stated: str) -> str | None:
    """ArcGIS writes such names as `1252`, `ANSI 1251` and `88591`."""
    if re.fullmatch(r"(?i)|system|ansi|oem|ldid/\d+", stated):  # these leave it to the .dbf
        return None
    name = stated
    if iso := re.fullmatch(r"(?i)(?:iso)?[ _-]?8859[ _-]?(\d+)", stated):
        name = f"iso8859-{iso[1]}"
    elif page := re.fullmatch(r"(?i)(?:ansi|oem|windows)?[ -]?(\d+)", stated):
        name = f"cp{page[1]}"
    try:
        if b"name".decode(name) == "name":
            return codecs.lookup(name).name
    except (LookupError, ValueError):
        pass
    raise InputError(f"{path}: its .cpg file names the unknown encoding {quoted(stated)}. Write one such as UTF-8.")
