"""Contacts as a table: reading, writing, and their one order."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np

from ...core.arrays import Floats
from ...core.progress import QUIET, Progress
from ..limits import MIN_QUANTITY
from ..mission import Contacts, Mission, Satellite
from ..names import clean_name, natural_order, satellite_name
from .csv_text import table_text
from .read import read_table
from .table import Table

COLUMNS = ("from", "to", "start_s", "end_s", "kind")
_TIMES = ("start_s", "end_s")
_FALLBACKS = {"stop_s": "end_s", "aos_s": "start_s", "los_s": "end_s", "data_rate_mbps": "rate_mbps"}


@dataclass(frozen=True, eq=False)
class Network:
    """Names in natural order, and contacts whose rate is NaN where the scenario's rate applies."""

    satellites: list[str]
    stations: list[str]
    contacts: Contacts


def read_contacts(
    path: Path,
    duration_s: float,
    satellites: Sequence[str] = (),
    stations: Sequence[str] = (),
    progress: Progress = QUIET,
    start: datetime | None = None,
) -> tuple[Network, datetime | None]:
    """The table's contacts, cut to the horizon, and the horizon's start if `start` or the table's dates give one.

    `satellites` and `stations` add to the names in the table.
    """
    table = read_table(
        path, COLUMNS, ("rate_mbps",), fallbacks=_FALLBACKS, instants=_TIMES, names=satellites, progress=progress
    )
    downlink = np.array([kind == "downlink" for kind in table.texts("kind", _kind)], dtype=np.bool_)
    senders = table.texts("from", satellite_name)
    neighbours = table.texts("to", satellite_name, ~downlink)
    receivers = table.texts("to", clean_name, downlink)
    satellites = natural_order([*satellites, *senders, *neighbours])
    satellite_index = {name: i for i, name in enumerate(satellites)}
    known_stations = set(stations)
    stations = natural_order([*stations, *receivers])
    station_index = {name: i for i, name in enumerate(stations)}

    source = np.array([satellite_index[name] for name in senders], dtype=np.int64)
    target = np.zeros_like(source)
    target[~downlink] = [satellite_index[name] for name in neighbours]
    target[downlink] = [station_index[name] for name in receivers]
    table.refuse(
        ~downlink & (source == target), lambda row: f"{senders[row]!r} is linked to itself; correct from or to"
    )
    to_satellite = np.zeros_like(downlink)
    to_satellite[downlink] = [name in satellite_index and name not in known_stations for name in receivers]
    table.refuse(
        to_satellite,
        lambda row: (
            f"the downlink goes to {stations[target[row]]!r}, which is a satellite elsewhere in the scenario; "
            "a station never sends, and a link between satellites has the kind isl"
        ),
    )
    start_s, end_s, start = _times_s(table, start, progress)
    table.refuse(
        end_s < start_s,
        lambda row: (
            f"the contact ends ({end_s[row]:.13g} s) before it starts ({start_s[row]:.13g} s); correct the times"
        ),
    )
    rate_mbps = _rates_mbps(table)

    start_s, end_s = start_s.clip(0, duration_s), end_s.clip(0, duration_s)
    inside = end_s > start_s
    if not inside.all():
        progress.warn(
            f"{path}: left out {(~inside).sum():,} of {len(table):,} contacts that have no time inside the horizon "
            f"(0 to {duration_s:.13g} s), the first on {table.place(int(inside.argmin()))}."
        )
    contacts = Contacts(source, target, downlink, start_s, end_s, rate_mbps).select(inside)
    return Network(satellites, stations, contacts), start


def _times_s(table: Table, start: datetime | None, progress: Progress) -> tuple[Floats, Floats, datetime | None]:
    """When contacts start and end, and the time that those seconds count from."""
    instants = table.instants("start_s") | table.instants("end_s")
    if not instants:
        return table.numbers("start_s"), table.numbers("end_s"), start
    origin = start or min(instants.values()).replace(microsecond=0)
    dated_s = {cell: (instant - origin).total_seconds() for cell, instant in instants.items()}
    times_s = np.array([[dated_s.get(cell, np.nan) for cell in table.cells[column]] for column in _TIMES])
    for column, column_s in zip(_TIMES, times_s, strict=True):
        undated = np.flatnonzero(np.isnan(column_s))
        column_s[undated] = table.select(undated.tolist()).numbers(column)
        if len(undated) and start is None:
            cause = f"{column} is a number, but other times are dates; set time.start, from which numbers count"
            raise table.error(undated[0], cause)
    if start is None:
        progress.note(f"{table.path}: the horizon starts with the first contact, at {origin:%Y-%m-%d %H:%M:%S} UTC.")
    return times_s[0], times_s[1], origin


def _rates_mbps(table: Table) -> Floats:
    """NaN for an empty cell, and infinity for a link with no limit."""
    cells = table.cells["rate_mbps"]
    unlimited = [cell.lower() in ("inf", "infinity", "unlimited") for cell in cells]
    finite = ["" if blank else cell for cell, blank in zip(cells, unlimited, strict=True)]
    table = replace(table, cells={**table.cells, "rate_mbps": finite})
    return np.where(unlimited, np.inf, table.numbers("rate_mbps", MIN_QUANTITY, default=np.nan))


def _kind(cell: str) -> str:
    if cell.lower() not in ("isl", "downlink"):
        raise ValueError("it must be isl or downlink")
    return cell.lower()


def _usual_rates_mbps(contacts: Contacts, satellites: Sequence[Satellite]) -> Floats:
    """The sender's own rate for each contact's kind."""
    rates_mbps = np.array([(each.isl_rate_mbps, each.downlink_rate_mbps) for each in satellites], dtype=np.float64)
    return rates_mbps.reshape(-1, 2)[contacts.source, contacts.downlink.astype(np.int64)]


def with_rates(contacts: Contacts, satellites: Sequence[Satellite]) -> Contacts:
    """Fills in the open rates, and sorts the rows so that their order in a file does not matter."""
    usual = _usual_rates_mbps(contacts, satellites)
    rate_mbps: Floats = np.where(np.isnan(contacts.rate_mbps), usual, contacts.rate_mbps)
    keys = (contacts.start_s, contacts.source, contacts.downlink, contacts.target, contacts.end_s, rate_mbps)
    return replace(contacts, rate_mbps=rate_mbps).select(np.lexsort(keys[::-1]))


def contacts_text(mission: Mission) -> str:
    """The table, with a rate only where it is not the sender's own."""
    contacts = mission.contacts
    usual_mbps = _usual_rates_mbps(contacts, mission.satellites).tolist()
    rows = []
    for contact, usual in zip(contacts.rows(), usual_mbps, strict=True):
        sender = mission.satellites[contact.source]
        receiver = (mission.stations if contact.downlink else mission.satellites)[contact.target]
        kind = "downlink" if contact.downlink else "isl"
        rate_mbps = None if contact.rate_mbps == usual else contact.rate_mbps
        rows.append((sender.name, receiver.name, contact.start_s, contact.end_s, kind, rate_mbps))
    if any(row[-1] is not None for row in rows):
        return table_text((*COLUMNS, "rate_mbps"), rows)
    return table_text(COLUMNS, (row[:-1] for row in rows))
