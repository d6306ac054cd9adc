"""timeline.csv: the times of routes.csv, row for row."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise, starmap
from pathlib import Path

from ...core.errors import InputError
from ...graph.plan import Route, Timing
from ...graph.result import Result
from ...graph.timegraph import GROUND
from ...scenario.mission import Mission
from ...scenario.names import quoted
from ...scenario.tables.csv_text import table_text
from ...scenario.tables.read import read_table
from ...scenario.tables.table import Table

_TIMELINE = ("route", "group", "count", "action", "node", "to", "start_s", "end_s", "core")


def timeline_text(result: Result) -> str:
    name, stations = result.graph.node_name, result.mission.stations

    def rows() -> Iterator[tuple[object, ...]]:
        for number, (route, first) in enumerate(zip(result.plan.flown_routes, result.first_flown, strict=True)):
            for (_, action, node, to), (start_s, end_s, station, core) in zip(route.steps, route.times, strict=True):
                target = stations[station].name if station is not None else None if action == "process" else name(to)
                yield number, route.group, route.count, action, name(node), target, start_s, end_s, core, first

    return table_text((*_TIMELINE, "first_service"), rows())


def read_timeline(path: Path, mission: Mission, routes: tuple[Route, ...], lost: int = 0) -> tuple[Route, ...]:
    """The routes with their times. The table must follow them row for row. The last so many are `lost`."""
    table = read_table(path, _TIMELINE, ("first_service",))
    steps = [(number, route, step) for number, route in enumerate(routes) for step in route.steps]
    if len(table) != len(steps):
        raise InputError(
            f"{path} has {len(table):,} rows, but routes.csv has {len(steps):,}, and each step needs one in both. "
            "Write the folder again with `oecplan plan` or `oecplan export`."
        )
    names = [satellite.name for satellite in mission.satellites]
    stations = {station.name: index for index, station in enumerate(mission.stations)}
    numbers = (table.integers(column).tolist() for column in _TIMELINE[:3])
    stated = zip(*numbers, *(table.cells[column] for column in _TIMELINE[3:6]), strict=True)
    starts_s, ends_s = table.numbers("start_s").tolist(), table.numbers("end_s").tolist()
    cores = table.integers("core", default=-1).tolist()
    times = []
    for row, ((number, route, step), (*found, to)) in enumerate(zip(steps, stated, strict=True)):
        down = step.action == "downlink"
        if down and to not in stations:
            raise table.error(row, f"to is {quoted(to)}: for a downlink it must be a station of scenario.toml")
        same_target = (
            route.station in (None, stations.get(to))
            if down
            else to == ("" if step.to in (step.node, GROUND) else names[step.to])
        )
        if found != [number, route.group, route.count, step.action, names[step.node]] or not same_target:
            raise table.error(row, f"this is not the step of route {number} that routes.csv has in the same row")
        core = cores[row] if cores[row] >= 0 else None
        times.append(Timing(starts_s[row], ends_s[row], stations[to] if down else None, core))
    first_rows = [0, *accumulate(len(route.steps) for route in routes)]
    rows_by_route = list(starmap(range, pairwise(first_rows)))
    landing = max(len(routes) - lost, 0)
    skipped = [*_read_skipped(table, mission, routes[:landing], rows_by_route[:landing]), *[0] * len(routes[landing:])]
    return tuple(
        replace(route, times=tuple(times[rows.start : rows.stop]), station=None, skipped=services)
        for route, rows, services in zip(routes, rows_by_route, skipped, strict=True)
    )


def _read_skipped(table: Table, mission: Mission, routes: Sequence[Route], rows_by_route: list[range]) -> Iterator[int]:
    """By route: the rejected images just before its own. Without `first_service` there are none."""
    groups = mission.groups
    stated = table.integers("first_service", default=-1).tolist()
    following, ends = groups.first_service.tolist(), groups.count.cumsum().tolist()
    for route, rows in zip(routes, rows_by_route, strict=True):
        first = stated[rows.start]
        for row in rows:
            if stated[row] != first:
                raise table.error(row, "first_service differs from the row above, but one route has one; correct it")
        if route.group >= len(groups):  # the verifier names a group that there is not
            yield 0
            continue
        least, most = following[route.group], ends[route.group] - route.count
        if first < 0:
            first = least
        elif first != least and not least <= first <= most:
            allowed = f"from {least} to {most}" if least < most else least
            rule = f"the images of group {route.group} that earlier routes leave make it {allowed}"
            raise table.error(rows.start, f"first_service is {first}, but {rule}; correct it")
        following[route.group] = first + route.count
        yield first - least
