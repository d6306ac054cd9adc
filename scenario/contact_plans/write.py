"""Writes a scenario's contacts for ION, for HDTN, or as a table."""

import itertools
import math
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ...core.disk import replace_file
from ...core.errors import InputError, OecplanError
from ...core.progress import QUIET, Progress
from ...core.wording import counted
from ..build import build_mission
from ..load import load_scenario
from ..mission import Mission
from ..names import quoted
from ..tables.contacts import COLUMNS, contacts_text
from .entries import MAX_NODE, Entry, overlapping
from .hdtn import BITS_PER_MB, hdtn_text
from .ion import BYTES_PER_MB, MAX_BYTES_PER_S, ion_text, is_ion
from .spacing import at_best_rates, spaced_out

FORMATS = ("ion", "hdtn", "csv")
_ION_UNLIMITED_MBPS = (2**31 - 1) / BYTES_PER_MB  # what a 32-bit ION can still read
_ION_MAX_MBPS = MAX_BYTES_PER_S / BYTES_PER_MB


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
    entries = _for_ion(exact, mission, progress) if format == "ion" else _for_hdtn(exact, mission, progress)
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


def _for_hdtn(exact: list[Entry], mission: Mission, progress: Progress) -> list[Entry]:
    entries = _in_whole_seconds([_with_whole_rate(each, BITS_PER_MB) for each in exact], mission, progress)
    if clashes := len(overlapping(entries)):
        progress.warn(f"{clashes:,} contacts overlap an earlier one of the same link. A router may refuse them.")
    return entries


def _for_ion(exact: list[Entry], mission: Mission, progress: Progress) -> list[Entry]:
    lead_s = mission.horizon.start.microsecond / 1e6  # ION's reference time is a whole second
    shifted = [each._replace(start_s=each.start_s + lead_s, end_s=each.end_s + lead_s) for each in exact]
    joined = at_best_rates([_with_whole_rate(each, BYTES_PER_MB) for each in _within_32_bits(shifted, progress)])
    whole = _in_whole_seconds(joined, mission, progress)
    entries = spaced_out(whole)
    if lost_mb := _volume_mb(whole) - _volume_mb(entries):
        progress.warn(
            "ION drops a contact that begins at the second when another ends, so a second is left free where a "
            f"link's rate changes. That costs {lost_mb:,.6g} Mb of {_volume_mb(whole):,.0f}."
        )
    return entries


def _within_32_bits(entries: list[Entry], progress: Progress) -> list[Entry]:
    if unlimited := sum(math.isinf(each.rate_mbps) for each in entries):
        progress.warn(
            f"ION has no unlimited rate, so {_ION_UNLIMITED_MBPS:,.0f} Mbps is written for "
            f"{counted(unlimited, 'contact')}."
        )
    if too_fast := sum(_ION_MAX_MBPS < each.rate_mbps < math.inf for each in entries):
        progress.warn(
            f"ION counts a rate in 32 bits, so that of {counted(too_fast, 'contact')} is capped at "
            f"{MAX_BYTES_PER_S:,} bytes a second ({_ION_MAX_MBPS:,.0f} Mbps)."
        )
    return [each._replace(rate_mbps=_capped_mbps(each.rate_mbps)) for each in entries]


def _capped_mbps(rate_mbps: float) -> float:
    return _ION_UNLIMITED_MBPS if math.isinf(rate_mbps) else min(rate_mbps, _ION_MAX_MBPS)


def _with_whole_rate(entry: Entry, units_per_mb: int) -> Entry:
    """Rounded down. The inner rounding keeps floating-point noise from costing a whole unit."""
    if math.isinf(entry.rate_mbps):
        return entry
    return entry._replace(rate_mbps=math.floor(round(entry.rate_mbps * units_per_mb, 3)) / units_per_mb)


def _in_whole_seconds(entries: list[Entry], mission: Mission, progress: Progress) -> list[Entry]:
    """Rounded inwards, so that none promises more than there is."""
    rounded = (
        each._replace(start_s=math.ceil(round(each.start_s, 6)), end_s=math.floor(round(each.end_s, 6)))
        for each in entries
    )
    kept = [each for each in rounded if each.carries_data]
    if not kept:
        raise InputError(f"{mission.name} has no contact that lasts a whole second. Check its horizon and stations.")
    if lost := len(entries) - len(kept):
        progress.warn(
            f"Left out {lost:,} of {len(entries):,} contacts that vanish when times are rounded inwards to "
            "whole seconds, and rates down."
        )
    return kept


def _volume_mb(entries: list[Entry]) -> float:
    return math.fsum((each.end_s - each.start_s) * each.rate_mbps for each in entries)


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
