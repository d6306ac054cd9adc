"""The files that a scenario names, while it is parsed but not yet checked."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .elements.files import find_files
from .overrides import PATH_KEYS
from .paths import anchored, exists, is_file_name
from .products import names_file

_FILE_KEYS = (*PATH_KEYS, "ground.stations")


def anchor_files(data: dict[str, Any], folder: Path) -> None:
    """Turns file names that are still text into absolute paths."""
    for _, table, name in _file_places(data):
        if is_file_name(table[name]):
            table[name] = anchored(table[name], folder)


def expand_orbit_files(data: dict[str, Any]) -> None:
    """Puts the files of a folder or a pattern in its place, so that a sweep sees each of them."""
    constellation = data.get("constellation")
    if not isinstance(constellation, dict) or "elements" not in constellation:
        return
    elements = constellation["elements"]
    named = elements if isinstance(elements, list) else [elements]
    if all(isinstance(each, Path) for each in named) and (files := find_files(named)) != named:
        constellation["elements"] = files


def missing_files(data: dict[str, Any]) -> Iterator[tuple[str, Path]]:
    """Each with the key that names it."""
    for key, table, name in _file_places(data):
        if isinstance(file := table[name], Path) and not exists(file):
            yield key, file


def listed_sites(data: dict[str, Any]) -> dict[int, dict[str, Any]]:
    """The stations that are tables of keys, by their place in the list."""
    sites = ground.get("stations") if isinstance(ground := data.get("ground"), dict) else None
    return {at: site for at, site in enumerate(sites if isinstance(sites, list) else ()) if isinstance(site, dict)}


def _file_places(data: dict[str, Any]) -> Iterator[tuple[str, Any, str | int]]:
    """Each key that may name a file, with the table or list that holds it, and its place there."""
    for key in _FILE_KEYS:
        section, name = key.split(".")
        if isinstance(data.get(section), dict) and name in data[section]:
            if key == "constellation.elements" and isinstance(files := data[section][name], list):
                yield from ((key, files, place) for place in range(len(files)))
            else:
                yield key, data[section], name
    for at, site in listed_sites(data).items():
        if "horizon_mask" in site:
            yield f"ground.stations[{at}].horizon_mask", site, "horizon_mask"
    products = data["products"] if isinstance(data.get("products"), list) else []
    owners = {"services": data.get("services")} | {f"products[{at}]": each for at, each in enumerate(products)}
    for owner, table in owners.items():
        regions = table.get("regions") if isinstance(table, dict) else None
        for number, region in enumerate(regions if isinstance(regions, list) else ()):
            if isinstance(region, dict) and "file" in region:
                yield f"{owner}.regions", region, "file"
            elif names_file(str(region)):
                yield f"{owner}.regions", regions, number
