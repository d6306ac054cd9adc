"""From a file or a bundled name, with `--set` overrides, to a checked scenario."""

import copy
import re
import tomllib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from ..core.errors import InputError
from ..core.progress import QUIET, Progress
from .build import build_mission
from .complaints import explain
from .limits import MAX_SCENARIO_BYTES
from .mission import Mission
from .named_files import anchor_files, expand_orbit_files, listed_sites, missing_files
from .names import nearest, quoted
from .overrides import apply_override
from .paths import exists
from .places.mask_tables import read_masks
from .schema import Scenario
from .text import read_text

Source = str | Path | Mapping[str, Any]  # a file, a folder with one, a bundled example, or what a file would hold

_EXAMPLES = Path(__file__).parent / "examples"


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
        anchor_files(data, Path.cwd())
    expand_orbit_files(data)
    for key, file in missing_files(data):
        where = "--set" if key in overridden else label
        base = "the working folder" if key in overridden or isinstance(source, Mapping) else "the scenario's folder"
        raise InputError(f"{where}: {key} names {str(file)!r}, which does not exist. Paths start from {base}.")
    _read_stations(data, progress)
    read_masks(listed_sites(data).values(), progress)
    try:
        return Scenario.model_validate(data)
    except ValidationError as error:
        raise InputError(explain(error, label, overridden)) from None


def _read(source: Source, progress: Progress) -> tuple[str, dict[str, Any]]:
    """What messages call the scenario, and its keys, with absolute paths."""
    if isinstance(source, Mapping):
        data = {"name": "scenario"} | copy.deepcopy(dict(source))
        anchor_files(data, Path.cwd())
        return "The scenario", data
    path = _locate(source)
    data = {"name": path.stem} | _parse(path, progress)
    anchor_files(data, path.absolute().parent)
    return path.stem if path.parent == _EXAMPLES else str(path), data


def _read_stations(data: dict[str, Any], progress: Progress) -> None:
    """Puts the stations of a file in the place of its name."""
    if isinstance(ground := data.get("ground"), dict) and isinstance(ground.get("stations"), Path):
        from .places.stations import read_stations

        ground["stations"] = read_stations(ground["stations"], progress)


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
