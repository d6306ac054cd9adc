"""Reads the file that `constellation.contacts` names: a table, or a contact plan of ION or HDTN."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime
from pathlib import Path

import numpy as np

from ...core.errors import InputError
from ...core.progress import HeldWarnings, Progress
from ..limits import MAX_TABLE_BYTES
from ..mission import Contacts
from ..names import listed, natural_order
from ..schema import DEFAULT_START, Scenario
from ..tables.contacts import Network, read_contacts
from ..tables.workbook import is_workbook
from ..text import read_text
from .entries import ContactPlan, Entry
from .hdtn import is_json, read_hdtn
from .ion import is_ion, read_ion


def read_network(scenario: Scenario, progress: Progress) -> tuple[Network, datetime]:
    """The contacts, and the start of the horizon."""
    constellation, held = scenario.constellation, HeldWarnings()
    path = constellation.contacts
    assert path is not None
    # The table reader would give these warnings again.
    text = "" if is_workbook(path) else read_text(path, MAX_TABLE_BYTES, held)
    reader = read_ion if is_ion(text) else read_hdtn if is_json(text) else None
    if reader is None:
        if constellation.station_nodes:
            raise InputError(
                f"{path}: constellation.station_nodes is set, but this is not a contact plan: it has neither ION's "
                "'a contact' lines nor HDTN's JSON. Check the file or, for a contact table, remove station_nodes."
            )
        stations = [site.name for site in scenario.ground.stations]
        time = scenario.time
        network, start = read_contacts(path, time.duration_s, constellation.satellites, stations, progress, time.start)
        return network, start or DEFAULT_START
    for warning in held.warnings:
        progress.warn(warning)
    plan = reader(path, text, scenario.time.start)
    return _network(path, plan, scenario, progress), plan.start or DEFAULT_START


def _network(path: Path, plan: ContactPlan, scenario: Scenario, progress: Progress) -> Network:
    duration_s = scenario.time.duration_s
    remarks = defaultdict(list, plan.remarks)
    nodes = {str(node) for each in plan.entries for node in (each.source, each.target)}
    stations = {str(node) for node in scenario.constellation.station_nodes}
    kept: list[Entry] = []
    for each in plan.entries:
        cut = each._replace(start_s=max(each.start_s, 0), end_s=min(each.end_s, duration_s))
        if each.end_s < each.start_s:
            remarks["left out contacts that end before they start"].append(each.place)
        elif each.end_s == each.start_s:
            remarks["left out contacts that end as they start"].append(each.place)
        elif each.source == each.target:
            remarks["left out contacts from a node to itself"].append(each.place)
        elif str(each.source) in stations:
            remarks["left out contacts sent by a station, as stations only receive"].append(each.place)
        elif each.rate_mbps == 0:
            remarks["left out contacts with a rate of 0"].append(each.place)
        elif cut.end_s <= cut.start_s:
            horizon = f"{duration_s:.13g} s" + (f" from {plan.start:%Y-%m-%d %H:%M:%S} UTC" if plan.start else "")
            remarks[f"left out contacts with no time inside the horizon of {horizon}"].append(each.place)
        else:
            kept.append(cut)
    for remark, places in remarks.items():
        first = min(places, key=lambda place: int(place.split()[1]))
        progress.warn(f"{path}: {remark}: {len(places):,} in all, the first at {first}.")
    _warn_if_all_outside(path, plan, duration_s, progress)
    _check_stations(path, plan, scenario, nodes, stations, progress)

    satellite_names = natural_order([*scenario.constellation.satellites, *nodes - stations])
    station_names = natural_order([*stations, *(site.name for site in scenario.ground.stations)])
    index = {name: at for names in (station_names, satellite_names) for at, name in enumerate(names)}
    contacts = Contacts(
        np.array([index[str(each.source)] for each in kept], dtype=np.int64),
        np.array([index[str(each.target)] for each in kept], dtype=np.int64),
        np.array([str(each.target) in stations for each in kept], dtype=np.bool_),
        np.array([each.start_s for each in kept], dtype=np.float64),
        np.array([each.end_s for each in kept], dtype=np.float64),
        np.array([each.rate_mbps for each in kept], dtype=np.float64),
    )
    return Network(satellite_names, station_names, contacts)


def _warn_if_all_outside(path: Path, plan: ContactPlan, duration_s: float, progress: Progress) -> None:
    lasting = [each for each in plan.entries if each.carries_data]
    if not lasting or any(each.end_s > 0 and each.start_s < duration_s for each in lasting):
        return
    first_s = min(each.start_s for each in lasting)
    side = "before" if first_s < 0 else "after"
    progress.warn(
        f"{path}: no contact lies inside the horizon. The first begins {abs(first_s):,.0f} s {side} the horizon does. "
        "Raise time.cycles or, if the plan has dates, correct or remove time.start."
    )


def _check_stations(
    path: Path, plan: ContactPlan, scenario: Scenario, nodes: set[str], stations: set[str], progress: Progress
) -> None:
    if not nodes:
        raise InputError(f"{path}: the plan has no scheduled contact. Check the file.")
    if not stations & nodes:
        silent = nodes - {str(each.source) for each in plan.entries}
        raise InputError(
            f"{path}: none of its nodes ({_some(nodes)}) is a station. List those that are in "
            "constellation.station_nodes." + (f" These never send: {_some(silent)}." if silent else "")
        )
    if nodes <= stations:
        raise InputError(f"{path}: every node is a station. Take the satellites out of constellation.station_nodes.")
    if both := stations & set(scenario.constellation.satellites):
        raise InputError(f"{path}: {_some(both)} is in both satellites and station_nodes. Remove it from one.")
    if unlisted := (nodes - stations) & {site.name for site in scenario.ground.stations}:
        raise InputError(
            f"{path}: ground.stations has {_some(unlisted)}, but constellation.station_nodes does not. Add it there."
        )
    if absent := stations - nodes:
        progress.warn(f"{path}: no contact names {_some(absent)}, listed in constellation.station_nodes.")


def _some(nodes: Iterable[str]) -> str:
    return listed(natural_order(nodes), 12)
