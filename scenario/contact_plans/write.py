"""Writes a scenario's contacts for ION, for HDTN, or as a table."""

import itertools
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ...core.disk import replace_file
from ...core.errors import InputError, OecplanError
from ...core.progress import QUIET, Progress
from ..build import build_mission
from ..load import load_scenario
from ..mission import Mission
from ..names import quoted
from ..tables.contacts import COLUMNS, contacts_text
from .entries import MAX_NODE, Entry
from .fitting import for_hdtn, for_ion
from .hdtn import hdtn_text
from .ion import ion_text, is_ion

FORMATS = ("ion", "hdtn", "csv")


@dataclass(frozen=True)
class Written:
    """How many contacts a file holds, and its node numbers by name. A table has no node numbers."""

    contacts: int
    satellite_nodes: dict[str, int]
    station_nodes: dict[str, int]


def write_contacts(
    source: str | Path | Mission,
    path: str | Path,
    *,
    format: str,
    overrides: Sequence[str] = (),
    progress: Progress = QUIET,
) -> Written:
    """Writes a scenario's contacts as a contact plan.

    Args:
        source: A scenario file, the name of a bundled example, or a mission.
        path: The file to write.
        format: "ion", "hdtn" or "csv".
        overrides: Changes to the scenario, such as "satellite.alpha=13". Not for a mission.
        progress: Told of each stage, and given the warnings.

    Returns:
        How many contacts were written, and the node numbers that the names were given.
    """
    path = Path(path)
    if format not in FORMATS:
        raise InputError(f"There is no contact format {quoted(format)}. Choose one of {', '.join(FORMATS)}.")
    if isinstance(source, Mission):
        if overrides:
            raise InputError("Overrides apply to a scenario, not to a mission. Pass them to load_mission.")
        _check_target(path, [])
        mission = source
    else:
        scenario = load_scenario(source, overrides, progress)
        _check_target(path, [Path(source), scenario.constellation.contacts])
        mission = build_mission(scenario, progress)
    if format == "csv":
        _save(path, contacts_text(mission))
        return Written(len(mission.contacts), {}, {})

    satellites, stations = _node_numbers(mission)
    exact = _entries(mission, list(satellites.values()), list(stations.values()))
    entries = for_ion(exact, mission, progress) if format == "ion" else for_hdtn(exact, mission, progress)
    start = mission.horizon.start
    comments = [
        f"Contacts of the scenario {mission.name}, from {start.isoformat()}",
        f"station_nodes = {sorted(stations.values())}",
        *(f"node {node}: satellite {name}" for name, node in satellites.items()),
        *(f"node {node}: station {name}" for name, node in stations.items()),
    ]
    comments = ["".join(letter if letter.isprintable() else " " for letter in comment) for comment in comments]
    _save(path, ion_text(entries, start, comments) if format == "ion" else hdtn_text(entries, comments))
    return Written(len(entries), satellites, stations)


def _node_numbers(mission: Mission) -> tuple[dict[str, int], dict[str, int]]:
    """A name that is a node number keeps it. The others take the free numbers from 1, satellites first."""
    names = [each.name for each in mission.satellites] + [each.name for each in mission.stations]
    own = {
        int(name): at
        for at, name in enumerate(names)
        if re.fullmatch(r"[1-9][0-9]{0,19}", name) and int(name) <= MAX_NODE
    }
    kept = {at: node for node, at in own.items()}
    free = (node for node in itertools.count(1) if node not in own)
    pairs = [(name, kept.get(at) or next(free)) for at, name in enumerate(names)]
    return dict(pairs[: len(mission.satellites)]), dict(pairs[len(mission.satellites) :])


def _entries(mission: Mission, satellites: list[int], stations: list[int]) -> list[Entry]:
    entries = []
    for contact in mission.contacts.rows():
        receiver = (stations if contact.downlink else satellites)[contact.target]
        entries.append(Entry(satellites[contact.source], receiver, contact.start_s, contact.end_s, contact.rate_mbps))
    return entries


def _check_target(path: Path, inputs: Sequence[Path | None]) -> None:
    """Only contacts may be replaced, which spares every other file that a scenario reads."""
    try:
        if not path.exists():
            return
        if not path.is_file():
            raise InputError(f"Cannot write to {path}: it is not a plain file. Give --out the name of one.")
        if any(each and os.path.isfile(each) and path.samefile(each) for each in inputs):  # noqa: PTH113
            raise InputError(f"Cannot write to {path}: the scenario is read from it. Choose another --out.")
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            head = file.read(10_000_000)
    except OSError as error:
        raise InputError(f"Cannot write to {path}: {error.strerror}. Choose another --out.") from error
    is_hdtn = all(f'"{key}"' in head for key in ("contacts", "dest", "startTime"))
    if head.strip() and not (is_ion(head) or is_hdtn or head.startswith(",".join(COLUMNS))):
        raise InputError(f"Cannot write to {path}: it holds something other than contacts. Choose another --out.")


def _save(path: Path, text: str) -> None:
    """The old file stays until the new one is whole."""
    try:
        replace_file(path.resolve(), text.encode())
    except OSError as error:
        raise OecplanError(f"Cannot write to {path}: {error.strerror}. Mend that, or choose another --out.") from error
