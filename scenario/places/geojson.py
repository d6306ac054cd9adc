"""Reads the features of a GeoJSON file."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ...core.errors import InputError
from ..names import quoted
from .entry import GEOMETRIES, Entry
from .systems import check_system

_RECORD_SEPARATOR = "\x1e"  # may begin each line of a GeoJSON sequence


def is_json(text: str) -> bool:
    """Also true of GeoJSON below a comment, so that its error speaks of JSON."""
    return re.search(r'\A\s*(\{|\[\s*[{\[\]])|"type"\s*:\s*"Feature', text[:10_000]) is not None


def read_features(path: Path | str, text: str) -> list[Entry]:
    """The features of a collection, a list or a sequence, or the one that a lone feature or geometry makes."""
    document = parse_json(path, text)
    if not (isinstance(document, list) or _is_single(document) or _is_collection(document)):
        raise InputError(f"{path}: {_other_json(document)}.")
    entries = []
    for number, item in enumerate(_items(path, document), 1):
        where = f"{path}, feature {number}"
        if isinstance(item, dict) and item.get("type") in GEOMETRIES:
            item = {"geometry": item}
        if not isinstance(item, dict) or "geometry" not in item:
            raise InputError(f"{where}: {quoted(item)} is not a GeoJSON feature. Give it a geometry.")
        if not isinstance(properties := item.get("properties") or {}, dict):
            raise InputError(f"{where}: properties is {quoted(properties)}. Write it as an object.")
        _check_crs(where, item)
        _check_crs(where, item["geometry"])  # where PostGIS puts it
        entries.append(Entry(path, number, properties, item.get("id"), item["geometry"]))
    return entries


def _as_list(text: str) -> str:
    """JSON Lines with brackets and commas added, so that its lines keep their numbers. Other text stays as it is."""
    text = text.replace(_RECORD_SEPARATOR, " ")
    lines = [line.strip() for line in text.rstrip().split("\n")]
    records = [line for line in lines if line]
    if len(records) < 2 or not all(line.startswith("{") and line.endswith("}") for line in records):
        return text
    return "[" + "\n".join(f"{line}," if line else "" for line in lines).removesuffix(",") + "]"


def _is_single(item: object) -> bool:
    return isinstance(item, dict) and item.get("type") in ("Feature", *GEOMETRIES)


def _is_collection(item: object) -> bool:
    if not isinstance(item, dict) or not isinstance(item.get("features"), list):
        return False
    return item.get("type") == "FeatureCollection" or not (_is_single(item) or _is_esri(item))


def _is_esri(item: dict[str, object]) -> bool:
    return str(item.get("geometryType")).startswith("esri") or "rings" in item


def _other_json(document: object) -> str:
    if isinstance(document, dict) and document.get("type") == "Topology":
        return "this is TopoJSON. Convert it to GeoJSON"
    if isinstance(document, dict) and _is_esri(document):
        return "this is Esri JSON. Convert it to GeoJSON, or ask the server for f=geojson"
    return "this is JSON, but not GeoJSON. It needs a FeatureCollection, Feature or geometry"


def _items(path: Path | str, document: Any) -> Iterator[object]:
    """All that should be a feature or a geometry."""
    for item in document if isinstance(document, list) else [document]:
        if _is_collection(item):
            _check_crs(path, item)
            yield from item["features"]
        else:
            yield item


def _check_crs(where: Path | str, item: object) -> None:
    if isinstance(item, dict) and (crs := item.get("crs")):
        details = crs.get("properties") if isinstance(crs, dict) else None
        check_system(where, str(details.get("name", crs) if isinstance(details, dict) else crs))


def parse_json(path: Path | str, text: str) -> object:
    """A sequence of objects, on a line each, is read as a list."""

    def once_each(pairs: list[tuple[str, object]]) -> dict[str, object]:
        found: dict[str, object] = {}
        for key, value in pairs:
            if key in found and found[key] != value:
                raise InputError(f"{path}: an object has two values for {quoted(key)}. Delete one.")
            found[key] = value
        return found

    if not text.strip():
        raise InputError(f"{path}: the file is empty. It should hold GeoJSON.")
    try:
        return json.loads(_as_list(text.replace("\xa0", " ")), object_pairs_hook=once_each)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}: not valid JSON ({error.msg}, column {error.colno}). "
            "Mend it there, or export the file again as GeoJSON."
        ) from None
    except (ValueError, RecursionError):
        raise InputError(f"{path}: a number is too long, or lists nest too deeply. Export it as GeoJSON.") from None
