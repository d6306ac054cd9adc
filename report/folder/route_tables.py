"""routes.csv and rejected.csv: what becomes of each service."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import count, groupby
from pathlib import Path
from typing import get_args

from ...graph.plan import CAUSES, LOST, Action, Rejection, Route, Step
from ...graph.result import Result
from ...scenario.mission import Mission
from ...scenario.names import quoted
from ...scenario.stages import Pipeline
from ...scenario.tables.csv_text import table_text
from ...scenario.tables.read import read_table
from ...scenario.tables.table import Table
from .cells import read_choices, read_ends, read_stations, station_name

_ROUTES = ("route", "group", "count", "cycle", "action", "node", "to")
_REJECTED = ("group", "count", "cause")
_LOST = ("held_by", "route")


def routes_text(result: Result) -> str:
    name, groups = result.graph.node_name, result.mission.groups

    def rows() -> Iterator[tuple[object, ...]]:
        for number, route in enumerate(result.plan.flown_routes):
            stages = iter(groups.pipeline(route.group).names)
            station = station_name(result, route.lands_at)
            for cycle, action, node, to in route.steps:
                step = number, route.group, route.count, cycle, action, name(node)
                if action == "process":
                    yield *step, None, next(stages), None
                else:
                    yield *step, name(to), None, station if action == "downlink" else None

    return table_text((*_ROUTES, "stage", "station"), rows())


def read_routes(path: Path, mission: Mission) -> tuple[Route, ...]:
    table = read_table(path, _ROUTES, ("stage", "station"))
    numbers, groups, counts, cycles = (table.integers(column).tolist() for column in _ROUTES[:4])
    actions: list[Action] = read_choices(table, "action", {action: action for action in get_args(Action)})
    nodes, targets = read_ends(table, mission)
    steps = list(map(Step, cycles, actions, nodes, targets))
    stations = read_stations(table, mission, targets)
    for row, (action, stage) in enumerate(zip(actions, table.cells["stage"], strict=True)):
        if stage and action != "process":
            raise table.error(row, f"stage is {quoted(stage)}, but only a process row has one; empty that cell")
    routes: list[Route] = []
    for (number, group, services), members in groupby(range(len(table)), lambda i: (numbers[i], groups[i], counts[i])):
        rows = list(members)
        if number != len(routes):
            rule = "routes are numbered in order from 0, and the rows of each share one group and count"
            raise table.error(rows[0], f"route {number} is out of place: {rule}")
        if group < len(mission.groups):  # the verifier names a group that there is not
            _check_stages(table, [row for row in rows if actions[row] == "process"], mission.groups.pipeline(group))
        routes.append(Route(group, services, tuple(steps[rows[0] : rows[-1] + 1]), station=stations[rows[-1]]))
    return tuple(routes)


def _check_stages(table: Table, rows: list[int], pipeline: Pipeline) -> None:
    for row, name in zip(rows, pipeline.names, strict=False):
        if table.cells["stage"][row] not in ("", name):
            found = quoted(table.cells["stage"][row])
            raise table.error(row, f"stage is {found}, but stages run in order, and the next is {quoted(name)}")


def rejected_text(result: Result) -> str:
    """For lost services it also says where they stay, and which route has the steps that they took."""
    plan = result.plan
    if not plan.lost:
        return table_text(_REJECTED, ((each.group, each.count, each.cause) for each in plan.rejections))
    numbers, name, groups = count(len(plan.routes)), result.graph.node_name, result.mission.groups
    rows = []
    for each in plan.rejections:
        held_by = name(each.route.end_node(groups)) if each.cause == LOST else None
        rows.append((each.group, each.count, each.cause, held_by, next(numbers) if each.steps else None))
    return table_text((*_REJECTED, *_LOST), rows)


class Rejected:
    """rejected.csv. The routes that it names are the last in routes.csv."""

    def __init__(self, path: Path) -> None:
        self._table = table = read_table(path, _REJECTED, _LOST)
        causes = read_choices(table, "cause", {cause: cause for cause in CAUSES})
        self._rows = list(map(Rejection, table.integers("group").tolist(), table.integers("count").tolist(), causes))
        self._route = {
            row: number for row, number in enumerate(table.integers("route", default=-1).tolist()) if number >= 0
        }

    @property
    def lost_routes(self) -> list[int]:
        """Their numbers."""
        return list(self._route.values())

    def with_steps(self, lost: Mapping[int, Route]) -> tuple[Rejection, ...]:
        """`lost` holds those routes, by number."""
        rejections = list(self._rows)
        for row, number in self._route.items():
            own, route = rejections[row], lost.get(number)
            if route is None or (route.group, route.count) != (own.group, own.count):
                rule = "lost routes come last in routes.csv, and have the same group and count as here"
                raise self._table.error(row, f"route {number} is out of place: {rule}")
            rejections[row] = replace(own, steps=route.steps, times=route.times)
        return tuple(rejections)
