"""Cells that name a satellite, a station or one of a few choices."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

from ...graph.result import Result
from ...graph.timegraph import GROUND
from ...scenario.mission import GROUND_NAME, Mission
from ...scenario.tables.table import Table

_T = TypeVar("_T")


def station_name(result: Result, station: int | None) -> str | None:
    return None if station is None else result.mission.stations[station].name


def read_stations(table: Table, mission: Mission, targets: Sequence[int]) -> list[int | None]:
    """The `station` column as indices. Only a row whose target is the ground may have one."""
    known: dict[str, int | None] = {station.name: index for index, station in enumerate(mission.stations)}
    stations = read_choices(table, "station", known | {"": None}, "a station of scenario.toml, or empty")
    for row, (station, target) in enumerate(zip(stations, targets, strict=True)):
        if station is not None and target != GROUND:
            raise table.error(row, "it names a station, but does not lead to the ground; empty that cell")
    return stations


def read_ends(table: Table, mission: Mission, *, ground_may_own: bool = False) -> tuple[list[int], list[int]]:
    """The `node` and `to` columns as indices. An empty `to` is the node itself."""
    satellites = {satellite.name: index for index, satellite in enumerate(mission.satellites)}
    owners = satellites | {GROUND_NAME: GROUND} if ground_may_own else satellites
    nodes = read_choices(table, "node", owners, "a satellite of scenario.toml")
    known: dict[str, int | None] = {**satellites, GROUND_NAME: GROUND, "": None}
    targets = read_choices(table, "to", known, f"a satellite of scenario.toml, {GROUND_NAME} or empty")
    return nodes, [node if target is None else target for node, target in zip(nodes, targets, strict=True)]


def read_choices(table: Table, column: str, known: Mapping[str, _T], wanted: str = "") -> list[_T]:
    check = checked(known.__contains__, f"it must be {wanted or 'one of ' + ', '.join(known)}")
    return [known[cell] for cell in table.texts(column, check)]


def checked(is_good: Callable[[str], bool], rule: str) -> Callable[[str], str]:
    def check(cell: str) -> str:
        if not is_good(cell):
            raise ValueError(rule)
        return cell

    return check
