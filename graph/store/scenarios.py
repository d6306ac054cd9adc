"""Writes a mission with its graph, and reads the mission back."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.progress import Progress
from ...scenario.mission import Contacts, Groups, Horizon, Mission, Satellite, Station, Workload
from ...scenario.places.geography import Geography
from ...scenario.tables.captures import Runs, to_runs
from ..timegraph import TimeGraph
from .database import Database, text
from .keys import UNPROCESSED, Keys
from .labels import write_products
from .layers import write_layers
from .properties import Properties, from_record, from_records, from_table, slug, to_record, to_table
from .writer import Draft, check_lock, transact


def scenario_id(mission: Mission) -> str:
    return f"{slug(mission.name)}-{mission.fingerprint()[:12]}"


def is_stored(database: Database, id: str) -> bool:
    return bool(database.read("read_scenario", id=id, name=None))


def write_scenario(database: Database, id: str, mission: Mission, graph: TimeGraph, progress: Progress) -> None:
    draft = Draft(database, id)
    fresh = not database.column("has_parts", id=id)[0]
    write_layers(draft, graph, progress, fresh=fresh)
    progress.stage("Storing contacts and services")
    draft.write("write_satellites", _satellite_rows(mission))
    draft.write("write_stations", from_records(mission.stations))
    draft.write("write_contacts" if fresh else "merge_contacts", from_table(mission.contacts))
    draft.write("write_groups", _group_rows(mission))
    write_products(draft, mission.groups)
    properties = from_record(mission.horizon) | from_record(mission.workload)
    properties |= {
        "name": mission.name,
        "objective": mission.objective,
        "stations_apart": mission.tells_stations_apart,
        "fingerprint": mission.fingerprint(),
        "groups_digest": _digest(mission.groups),
        "satellites": len(mission.satellites),
        "services": mission.groups.services,
        "ground_j_per_mb": float(graph.ground_j_per_mb),
    }
    draft.commit(("publish_scenario", {"properties": properties}))
    draft.close()


def write_geography(database: Database, id: str, mission: Mission) -> None:
    """Apart from the rest, since the same scenario may first have been stored from tables, which have none."""
    if mission.geography:
        check_lock(database)
        transact(database, [(text("write_geography"), {"id": id, "json": mission.geography.to_json()})])


def _satellite_rows(mission: Mission) -> Iterator[Properties]:
    for row in from_records(mission.satellites):
        yield row if mission.sunlit_s is None else row | {"sunlit_s": mission.sunlit_s[row["number"]].tolist()}


def _captures(mission: Mission) -> dict[int, Properties]:
    """Each group's runs of images, as three lists."""
    by_group: dict[int, Properties] = {}
    for run in () if mission.taken_s is None else from_table(to_runs(mission.groups, mission.taken_s)):
        for key in "start_s", "count", "interval_s":
            by_group.setdefault(run["group"], {}).setdefault(f"capture_{key}", []).append(run[key])
    return by_group


def _group_rows(mission: Mission) -> Iterator[Properties]:
    keys, captures = Keys(len(mission.satellites), mission.horizon.cycles), _captures(mission)
    for row, first in zip(from_table(mission.groups), mission.groups.first_service.tolist(), strict=True):
        row |= captures.get(row["number"], {}) | {
            "source": mission.satellites[row["satellite"]].name,
            "first_service": first,
            "last_service": first + row["count"] - 1,
        }
        yield {"start": keys.key(row["satellite"], row["cycle"], UNPROCESSED), "properties": row}


def _digest(groups: Groups) -> str:
    return hashlib.sha256(groups.to_bytes()).hexdigest()


def find_scenario(database: Database, id_or_name: str) -> Properties:
    found: list[Properties] = database.column("read_scenario", id=id_or_name, name=id_or_name)
    if not found:
        recent = database.column("list_scenarios")
        advice = f"The newest are: {', '.join(recent)}." if recent else "Store one with `oecplan plan SCENARIO`."
        raise InputError(f"No stored scenario has the id or name {id_or_name!r}. {advice}")
    return found[0]


def read_groups(database: Database, scenario: Properties) -> Groups:
    with _unchanged(scenario, "service groups"):
        groups = to_table(Groups, database.column("read_groups", id=scenario["id"]))
        _expect(_digest(groups) == scenario["groups_digest"])
    return groups


def read_satellites(database: Database, scenario: Properties) -> tuple[Satellite, ...]:
    with _unchanged(scenario, "satellites"):
        satellites = tuple(to_record(Satellite, row) for row in database.column("read_satellites", id=scenario["id"]))
        _expect(len(satellites) == scenario["satellites"])
    return satellites


def read_mission(database: Database, scenario: Properties) -> Mission:
    with _unchanged(scenario, "settings, satellites, stations, contacts or capture times"):
        groups, sunlit_s = read_groups(database, scenario), database.column("read_sunlight", id=scenario["id"])
        mission = Mission(
            name=scenario["name"],
            horizon=to_record(Horizon, scenario),
            workload=to_record(Workload, scenario),
            satellites=read_satellites(database, scenario),
            stations=tuple(to_record(Station, row) for row in database.column("read_stations", id=scenario["id"])),
            contacts=to_table(Contacts, database.column("read_contacts", id=scenario["id"])),
            groups=groups,
            sunlit_s=np.array(sunlit_s, dtype=np.float64) if sunlit_s else None,
            taken_s=_read_taken_s(database, scenario, groups),
            objective=scenario.get("objective", "saving"),
        )
        _expect(mission.fingerprint() == scenario["fingerprint"])
        for found in database.column("read_geography", id=scenario["id"]):
            mission = replace(mission, geography=Geography.from_json(found, len(mission.satellites)))
    return mission


def _read_taken_s(database: Database, scenario: Properties, groups: Groups) -> Floats | None:
    runs = to_table(Runs, database.column("read_captures", id=scenario["id"]))
    if not len(runs.count):
        return None
    _expect(runs.count.sum() == groups.services)
    return runs.times_s()


def _expect(same: bool) -> None:
    if not same:
        raise ValueError("differs from what was stored")


@contextmanager
def _unchanged(scenario: Properties, what: str) -> Iterator[None]:
    """Stored plans are read against the mission, so a changed one would silently falsify them."""
    try:
        yield
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(
            f"The {what} of the stored scenario {scenario['id']} were changed in the database, where only the "
            "layered graph may be edited. Undo the change, or plan the scenario's file again with --reload."
        ) from error
