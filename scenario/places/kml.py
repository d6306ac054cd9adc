"""Reads the placemarks of a KML document."""

import html
import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from ...core.errors import InputError
from ...core.progress import Progress
from ..containers.markup import Element, parse_xml
from ..names import quoted
from .entry import Entry

_FOLDERS = ("kml", "Document", "Folder")
_LINES = ("LineString", "Track", "MultiTrack")
_GROUPS = ("MultiGeometry", "MultiPolygon", "MultiPoint", "MultiLineString", "GeometryCollection")
_GEOMETRIES = ("Point", "Polygon", "LinearRing", *_GROUPS, *_LINES)
_NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_POSITION = re.compile(f"{_NUMBER},{_NUMBER}(?:,(?:{_NUMBER}|NaN|nan))?")
_TABLE_ROW = re.compile(r"<tr[^<>]*>\s*<t[dh][^<>]*>([^<]*)</t[dh]>\s*<td[^<>]*>([^<]*)</td>\s*</tr>", re.IGNORECASE)


def is_kml(text: str) -> bool:
    return text.lstrip().startswith("<") and re.search(r"<(\w+:)?(kml|Placemark)[\s>/]", text[:100_000]) is not None


def read_placemarks(path: Path | str, text: str, progress: Progress, beside: Collection[str] = ()) -> list[Entry]:
    """No link is followed. `beside` names the documents of the same archive, which are read anyway."""
    entries: list[Entry] = []
    links, unused_heights = [], []
    for element, folders in _contents(parse_xml(path, text), ()):
        if element.tag == "NetworkLink" and _address(element) not in beside:
            links.append(element)
        elif element.tag == "Placemark":
            geometry = _geometries(path, element)
            name = element.attributes.get("id")
            entries.append(
                Entry(path, len(entries) + 1, _properties(path, element), name, geometry, element.line, folders)
            )
            unused_heights += [each for each in element.descendants() if _has_unused_height(path, each)]
    if links:
        notice = (
            f"{path}, line {links[0].line}: a NetworkLink is never followed, so {quoted(_address(links[0]))} is not "
            "read. Save what it shows as KML, and name that file."
        )
        if not entries and len(beside) < 2:
            raise InputError(notice)
        progress.warn(notice)
    if unused_heights:
        first = unused_heights[0]
        progress.warn(
            f"{path}, line {first.line}: the height of a Point with the altitudeMode "
            f"{quoted(first.text_of('altitudeMode'))} is not used. For an altitude above sea level, make it absolute."
        )
    return entries


def _contents(element: Element, folders: tuple[str, ...]) -> Iterator[tuple[Element, tuple[str, ...]]]:
    """All that is not a folder, with the names of the folders that it lies in."""
    if element.tag not in _FOLDERS:
        yield element, folders
        return
    if name := element.text_of("name"):
        folders = (*folders, name)
    for child in element.children:
        yield from _contents(child, folders)


def _address(link: Element) -> str:
    return unquote(next((each.text for each in link.descendants() if each.tag == "href"), "")).removeprefix("./")


def _properties(path: Path | str, placemark: Element) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for element in (each for data in placemark.named("ExtendedData") for each in data.descendants()):
        if element.tag in ("Data", "SimpleData"):
            key, value = element.attributes.get("name", ""), element.text_of("value") or element.text
        elif element.text and element.tag not in ("value", "displayName"):  # from the author's own namespace
            key, value = element.tag, element.text
        else:
            continue
        if found.setdefault(key, value) != value:
            raise InputError(
                f"{path}, line {element.line}: the placemark has two values for {quoted(key)}. Delete one."
            )
    if not found:  # ArcGIS writes the attributes only as a table in the description
        for row in _TABLE_ROW.findall(placemark.text_of("description")):
            key, value = (html.unescape(cell).strip() for cell in row)
            found[key] = None if value == "<Null>" else value
    if name := placemark.text_of("name"):
        return {"name": name} | {key: value for key, value in found.items() if key != "name"}
    return found


def _geometries(path: Path | str, parent: Element) -> dict[str, Any] | None:
    """Of a placemark or a MultiGeometry."""
    parts = [part for child in parent.children if child.tag in _GEOMETRIES and (part := _geometry(path, child))]
    return {"type": "GeometryCollection", "geometries": parts} if parts else None


def _geometry(path: Path | str, element: Element) -> dict[str, Any] | None:
    if element.tag in _GROUPS:
        return _geometries(path, element)
    if element.tag in _LINES:  # neither a station nor a region, so its positions do not matter
        return {"type": "LineString", "coordinates": []}
    if element.tag == "LinearRing":
        return {"type": "Polygon", "coordinates": [_positions(path, element)]}
    if element.tag == "Polygon":
        boundaries = element.named("outerBoundaryIs") + element.named("innerBoundaryIs")
        rings = [each for boundary in boundaries for each in boundary.descendants() if each.named("coordinates")]
        if rings and not element.named("outerBoundaryIs"):
            raise InputError(f"{path}, line {element.line}: the Polygon has only holes. Give it an outerBoundaryIs.")
        return {"type": "Polygon", "coordinates": [ring for each in rings if (ring := _positions(path, each))]}
    positions = _positions(path, element)
    if not positions:  # a place that was not found on the map
        return None
    if positions[1:]:
        raise InputError(
            f"{path}, line {element.line}: the Point has {len(positions)} positions. "
            "Give it one, as <coordinates>longitude,latitude</coordinates>."
        )
    return {"type": "Point", "coordinates": positions[0] if _has_altitude(element) else positions[0][:2]}


def _has_altitude(point: Element) -> bool:
    """Without a mode the point lies on the ground, and exporters then write the ground's altitude, or 0."""
    return point.text_of("altitudeMode") in ("", "absolute")


def _has_unused_height(path: Path | str, element: Element) -> bool:
    if element.tag != "Point" or _has_altitude(element):
        return False
    return any(any(position[2:]) for position in _positions(path, element))


def _positions(path: Path | str, element: Element) -> list[list[float]]:
    positions = []
    for coordinates in element.named("coordinates"):
        # The standard allows no space beside a comma, but Google Earth does.
        for position in ",".join(piece.strip() for piece in coordinates.text.split(",")).split():
            if not _POSITION.fullmatch(position):
                raise InputError(
                    f"{path}, line {coordinates.line}: {quoted(position)} is not a position. Write longitude,latitude "
                    "or longitude,latitude,altitude, with decimal points, and a space between positions."
                )
            positions.append([float(number) for number in position.split(",") if number.lower() != "nan"])
    return positions
