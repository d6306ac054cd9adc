"""Finds and reads the map in a zip archive, such as a KMZ or a zipped shapefile."""

from dataclasses import replace
from pathlib import Path, PurePosixPath

from ...core.errors import InputError
from ...core.progress import Progress
from ..containers.archives import Archive
from ..containers.markup import decode_xml, limit_elements
from ..names import listed, quoted
from .choice import in_layer, no_layer
from .entry import Entry
from .kml import read_placemarks
from .map_text import read_map_text
from .shapefile_parts import COMPANIONS

_ENDINGS = (".kml", ".shp", ".geojson", ".json", ".wkt")


def maps_in(archive: Archive) -> list[str]:
    """A .json beside other maps is taken to describe them."""
    names = [name for name in archive.names if name.lower().endswith(_ENDINGS)]
    return [name for name in names if not name.lower().endswith(".json")] or names


def read_archive(archive: Archive, progress: Progress, layer: str | None) -> list[Entry]:
    path, maps = archive.path, maps_in(archive)
    if not maps:
        held = listed([quoted(name) for name in archive.names], 3) or "nothing"
        raise InputError(
            f"{path}: this archive holds {held}, but no shapefile, KML, GeoJSON or WKT file. "
            "Unpack it, and name the map itself."
        )
    if all(name.lower().endswith(".kml") for name in maps):
        return in_layer(path, _read_documents(archive, maps, progress), layer)
    name = _one_map(path, maps, layer)
    if not name.lower().endswith(".shp"):
        return read_map_text(_label(archive, name), archive.read(name), progress)
    stem = name.lower().removesuffix(".shp")

    from .shapefiles import read_shapefile

    parts = {suffix: each for each in archive.names for suffix in COMPANIONS if each.lower() == stem + suffix}
    files = {suffix: archive.read(each) for suffix, each in (parts | {".shp": name}).items()}
    return read_shapefile(_label(archive, name), files, progress)


def _label(archive: Archive, name: str) -> str:
    return f"{archive.path}, {quoted(name)}"


def _spellings(name: str) -> tuple[str, ...]:
    """How `layer` may name a file."""
    return PurePosixPath(name).stem, PurePosixPath(name).name, name


def _read_documents(archive: Archive, names: list[str], progress: Progress) -> list[Entry]:
    """All of them, as a KMZ may keep each folder in a document of its own."""
    texts = {name: decode_xml(_label(archive, name), archive.read(name), progress) for name in names}
    limit_elements(archive.path, texts.values())
    entries = []
    for name, text in texts.items():
        own_layer = _spellings(name) if names[1:] else ()
        for entry in read_placemarks(_label(archive, name), text, progress, names):
            entries.append(replace(entry, layers=(*own_layer, *entry.layers)))
    return entries


def _one_map(path: Path, maps: list[str], layer: str | None) -> str:
    stems = [PurePosixPath(name).stem for name in maps]
    shortest = {name: stem if stems.count(stem) == 1 else name for name, stem in zip(maps, stems, strict=True)}
    if layer is not None:
        maps = [name for name in maps if layer.casefold() in map(str.casefold, _spellings(name))]
        if not maps:
            raise no_layer(path, layer, shortest.values())
    if maps[1:]:
        raise InputError(
            f"{path}: it holds several maps: {listed([quoted(shortest[name]) for name in maps], 8)}. "
            "Choose one with a region's layer key, or unpack it."
        )
    return maps[0]
