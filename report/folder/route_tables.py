"""routes.csv and rejected.csv: what becomes of each service."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import get_args

from ...graph.plan import CAUSES, Action, Rejection, Route, Step
from ...graph.result import Result
from ...scenario.mission import Mission
from ...scenario.names import quoted
from ...scenario.stages import Pipeline
from ...scenario.tables.csv_text import Table, read_table, table_text
from .cells import read_choices, read_ends, read_stations, station_name

_ROUTES = ("route", "group", "count", "cycle", "action", "node", "to")
_REJECTED = ("group", "count", "cause")


def routes_text(result: Result) -> str:
    name, groups = result.graph.node_name, result.mission.groups

    def rows() -> Iterator[tuple[object, ...]]:
        for number, route in enumerate(result.plan.routes):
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
    for (number, group, count), members in groupby(range(len(table)), lambda i: (numbers[i], groups[i], counts[i])):
        rows = list(members)
        if number != len(routes):
            rule = "routes are numbered in order from 0, and the rows of each share one group and count"
            raise table.error(rows[0], f"route {number} is out of place: {rule}")
        if group < len(mission.groups):  # the verifier names a group that there is not
            _check_stages(table, [row for row in rows if actions[row] == "process"], mission.groups.pipeline(group))
        routes.append(Route(group, count, tuple(steps[rows[0] : rows[-1] + 1]), station=stations[rows[-1]]))
    return tuple(routes)


def _check_stages(table: Table, rows: list[int], pipeline: Pipeline) -> None:
    for row, name in zip(rows, pipeline.names, strict=False):
        if table.cells["stage"][row] not in ("", name):
            found = quoted(table.cells["stage"][row])
            raise table.error(row, f"stage is {found}, but stages run in order, and the next is {quoted(name)}")


def rejected_text(result: Result) -> str:
    return table_text(_REJECTED, ((each.group, each.count, each.cause) for each in result.plan.rejections))


def read_rejected(path: Path) -> tuple[Rejection, ...]:
    table = read_table(path, _REJECTED)
    causes = read_choices(table, "cause", {cause: cause for cause in CAUSES})
    return tuple(map(Rejection, table.integers("group").tolist(), table.integers("count").tolist(), causes))
