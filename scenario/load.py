"""From a file or a bundled name, with `--set` overrides, to a checked scenario."""

import copy
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from ..core.errors import InputError
from ..core.progress import QUIET, Progress
from .build import build_mission
from .complaints import explain
from .elements.files import find_files
from .limits import MAX_SCENARIO_BYTES
from .mission import Mission
from .names import nearest, quoted
from .overrides import PATH_KEYS, apply_override
from .paths import anchored, exists, is_file_name
from .places.mask_tables import read_masks
from .products import names_file
from .schema import Scenario
from .text import read_text

Source = str | Path | Mapping[str, Any]  # a file, a folder with one, a bundled example, or what a file would hold

_EXAMPLES = Path(__file__).parent / "examples"
_FILE_KEYS = (*PATH_KEYS, "ground.stations")


class UnknownScenario(InputError):
    """The source is neither a file nor a bundled example."""


def bundled_names() -> list[str]:
    return sorted(path.stem for path in _EXAMPLES.glob("*.toml"))


def load_mission(source: Source, overrides: Sequence[str] = (), progress: Progress = QUIET) -> Mission:
    """The scenario with its contacts and services worked out, or read from their tables.

    Args:
        source: A scenario file, a plan folder or the name of a bundled example.
        overrides: Changes to the scenario, such as "satellite.alpha=13".
        progress: Told of each stage, and given the warnings.

    Raises:
        InputError: The scenario, or a file that it names, is wrong.
    """
    return build_mission(load_scenario(source, overrides, progress), progress)


def load_scenario(source: Source, overrides: Sequence[str] = (), progress: Progress = QUIET) -> Scenario:
    """Reads a TOML file, a folder with a scenario.toml, a bundled example, or a dict of a file's keys.

    Overrides are texts such as "satellite.alpha=13". Paths in them start from the working folder.
    """
    label, data = _read(source, progress)
    overridden = []
    for text in overrides:
        if text.lstrip().startswith(("ground.stations.", "ground.stations[")):  # it reaches into the file's stations
            _read_stations(data, progress)
        overridden.append(apply_override(data, text))
        _anchor_files(data, Path.cwd())
    _find_orbit_files(data)
    for key, table, name in _file_places(data):
        if isinstance(file := table[name], Path) and not exists(file):
            where = "--set" if key in overridden else label
            base = "the working folder" if key in overridden or isinstance(source, Mapping) else "the scenario's folder"
            raise InputError(f"{where}: {key} names {str(file)!r}, which does not exist. Paths start from {base}.")
    _read_stations(data, progress)
    read_masks(_listed_sites(data).values(), progress)
    try:
        return Scenario.model_validate(data)
    except ValidationError as error:
        raise InputError(explain(error, label, overridden)) from None


def _find_orbit_files(data: dict[str, Any]) -> None:
    """Puts the files of a folder or a pattern in its place, so that a sweep sees each of them."""
    constellation = data.get("constellation")
    if not isinstance(constellation, dict) or "elements" not in constellation:
        return
    named = constellation["elements"] if isinstance(constellation["elements"], list) else [constellation["elements"]]
    if all(isinstance(each, Path) for each in named) and (files := find_files(named)) != named:
        constellation["elements"] = files


def _read(source: Source, progress: Progress) -> tuple[str, dict[str, Any]]:
    """What messages call the scenario, and its keys, with absolute paths."""
    if isinstance(source, Mapping):
        data = {"name": "scenario"} | copy.deepcopy(dict(source))
        _anchor_files(data, Path.cwd())
        return "The scenario", data
    path = _locate(source)
    data = {"name": path.stem} | _parse(path, progress)
    _anchor_files(data, path.absolute().parent)
    return path.stem if path.parent == _EXAMPLES else str(path), data


def _read_stations(data: dict[str, Any], progress: Progress) -> None:
    """Puts the stations of a file in the place of its name."""
    if isinstance(ground := data.get("ground"), dict) and isinstance(ground.get("stations"), Path):
        from .places.stations import read_stations

        ground["stations"] = read_stations(ground["stations"], progress)


def _listed_sites(data: dict[str, Any]) -> dict[int, dict[str, Any]]:
    """The stations that are tables of keys, by their place in the list."""
    sites = ground.get("stations") if isinstance(ground := data.get("ground"), dict) else None
    return {at: site for at, site in enumerate(sites if isinstance(sites, list) else ()) if isinstance(site, dict)}


def _locate(source: str | Path) -> Path:
    path = Path(source)
    if exists(path) and not path.is_dir():
        return path
    names = bundled_names()
    if str(source) in names:
        return _EXAMPLES / f"{source}.toml"
    if str(source) and exists(path / "scenario.toml"):
        return path / "scenario.toml"
    close = quoted(f"{source}.toml") if exists(Path(f"{source}.toml")) else nearest(str(source), names)
    raise UnknownScenario(
        f"{str(source)!r} is neither a scenario file nor a bundled example. "
        + (f"Did you mean {close}?" if close else f"Give the path of a TOML file, or one of: {', '.join(names)}.")
    )


def _parse(path: Path, progress: Progress) -> dict[str, Any]:
    text = read_text(path, MAX_SCENARIO_BYTES, progress)
    with suppress(ValueError, RecursionError):
        return tomllib.loads(text)
    try:
        return tomllib.loads(text.replace("\xa0", " "))  # text pasted from a web page has no-break spaces
    except (ValueError, RecursionError) as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1] if place else text.rstrip().rpartition("\n")[2]
        remedy = "Write key = value, with text in straight quotes and a point as the decimal mark."
        if path.suffix.lower() != ".toml":
            remedy = "A scenario is a TOML file. `oecplan init` writes one from orbits, stations and regions."
        elif "\\" in line:
            remedy = "Write a path with / between its folders."
        raise InputError(f"{path}: not valid TOML: {error}, in {quoted(line)}. {remedy}") from None


def _file_places(data: dict[str, Any]) -> Iterator[tuple[str, Any, str | int]]:
    """Each key that may name a file, with the table or list that holds it, and its place there."""
    for key in _FILE_KEYS:
        section, name = key.split(".")
        if isinstance(data.get(section), dict) and name in data[section]:
            if key == "constellation.elements" and isinstance(files := data[section][name], list):
                yield from ((key, files, place) for place in range(len(files)))
            else:
                yield key, data[section], name
    for at, site in _listed_sites(data).items():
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


def _anchor_files(data: dict[str, Any], folder: Path) -> None:
    """Turns file names that are still text into absolute paths."""
    for _, table, name in _file_places(data):
        if is_file_name(table[name]):
            table[name] = anchored(table[name], folder)
