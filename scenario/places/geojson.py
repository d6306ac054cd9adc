"""Reads the features of a GeoJSON file."""

import json
import re
from pathlib import Path

from ...core.errors import InputError
from ..names import quoted
from .entry import GEOMETRIES, Entry
from .systems import check_named_system


def is_json(text: str) -> bool:
    """Also true of GeoJSON below a comment, so that its error speaks of JSON."""
    return re.search(r'\A\s*(\{|\[\s*[{\[\]])|"type"\s*:\s*"Feature', text[:10_000]) is not None


def read_features(path: Path | str, text: str) -> list[Entry]:
    """The features of a collection or a list, or the one that a lone feature or geometry makes."""
    document = parse_json(path, text)
    if isinstance(document, dict):
        _check_system(path, document.get("crs"))
        if document.get("type") in ("Feature", *GEOMETRIES):
            document = [document]
        elif document.get("type") == "Topology":
            raise InputError(f"{path}: this is TopoJSON. Convert it to GeoJSON.")
        elif str(document.get("geometryType")).startswith("esri") or "rings" in document:
            raise InputError(f"{path}: this is Esri JSON. Convert it to GeoJSON, or ask the server for f=geojson.")
        else:
            document = document.get("features")
    if not isinstance(document, list):
        raise InputError(f"{path}: this is JSON, but not GeoJSON. It needs a FeatureCollection, Feature or geometry.")
    entries = []
    for number, item in enumerate(document, 1):
        if isinstance(item, dict) and item.get("type") in GEOMETRIES:
            item = {"geometry": item}
        if not isinstance(item, dict) or "geometry" not in item:
            raise InputError(f"{path}, feature {number}: {quoted(item)} is not a GeoJSON feature. Give it a geometry.")
        if not isinstance(properties := item.get("properties") or {}, dict):
            raise InputError(f"{path}, feature {number}: properties is {quoted(properties)}. Write it as an object.")
        entries.append(Entry(path, number, properties, item.get("id"), item["geometry"]))
    return entries


def parse_json(path: Path | str, text: str) -> object:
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
        return json.loads(text.replace("\xa0", " "), object_pairs_hook=once_each)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}: not valid JSON ({error.msg}, column {error.colno}). "
            "Mend it there, or export the file again as GeoJSON."
        ) from None
    except (ValueError, RecursionError):
        raise InputError(f"{path}: a number is too long, or lists nest too deeply. Export it as GeoJSON.") from None


def _check_system(path: Path | str, crs: object) -> None:
    if crs:
        details = crs.get("properties") if isinstance(crs, dict) else None
        check_named_system(path, details.get("name", details) if isinstance(details, dict) else crs)
