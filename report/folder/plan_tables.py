"""A plan's own tables, each with its writer and its reader."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import TypeVar, get_args

from ...core.errors import InputError
from ...graph.edits import LINK_FIELDS, Edit
from ...graph.plan import CAUSES, RESOURCES, Action, Price, Rejection, Route, Step, Timing
from ...graph.result import Result
from ...graph.timegraph import GROUND, SLOT_FIELDS
from ...scenario.mission import GROUND_NAME, Mission
from ...scenario.names import quoted
from ...scenario.stages import Pipeline
from ...scenario.tables.csv_text import Table, read_table, table_text

_ROUTES = ("route", "group", "count", "cycle", "action", "node", "to")
_REJECTED = ("group", "count", "cause")
_ENERGY = ("satellite", "cycle", "used_j")
_BATTERY = ("sunlit_s", "level_j")
_TIMELINE = ("route", "group", "count", "action", "node", "to", "start_s", "end_s", "core")
_EDITS = ("field", "cycle", "node", "to", "value")
_PRICES = ("resource", "cycle", "node", "to", "price")
_T = TypeVar("_T")


def routes_text(result: Result) -> str:
    name, groups = result.graph.node_name, result.mission.groups

    def rows() -> Iterator[tuple[object, ...]]:
        for number, route in enumerate(result.plan.routes):
            stages = iter(groups.pipeline(route.group).names)
            station = _station_name(result, route.lands_at)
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
    actions: list[Action] = _choices(table, "action", {action: action for action in get_args(Action)})
    steps = list(map(Step, cycles, actions, *_ends(table, mission)))
    stations = _stations(table, mission)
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


def timeline_text(result: Result) -> str:
    name, stations = result.graph.node_name, result.mission.stations

    def rows() -> Iterator[tuple[object, ...]]:
        for number, (route, first) in enumerate(zip(result.plan.routes, result.first_services, strict=True)):
            for (_, action, node, to), (start_s, end_s, station, core) in zip(route.steps, route.times, strict=True):
                target = stations[station].name if station is not None else None if action == "process" else name(to)
                yield number, route.group, route.count, action, name(node), target, start_s, end_s, core, first

    return table_text((*_TIMELINE, "first_service"), rows())


def read_timeline(path: Path, mission: Mission, routes: tuple[Route, ...]) -> tuple[Route, ...]:
    """The routes with their times. The table must follow them row for row."""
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
    first_services = table.integers("first_service", default=-1).tolist()
    following = dict(enumerate(mission.groups.first_service.tolist()))
    timed = []
    row = 0
    for route in routes:
        expected = following.get(route.group, 0)
        skipped = 0 if first_services[row] < 0 else first_services[row] - expected
        following[route.group] = expected + skipped + route.count
        timed.append(replace(route, times=tuple(times[row : row + len(route.steps)]), station=None, skipped=skipped))
        row += len(route.steps)
    return tuple(timed)


def rejected_text(result: Result) -> str:
    return table_text(_REJECTED, ((each.group, each.count, each.cause) for each in result.plan.rejections))


def read_rejected(path: Path) -> tuple[Rejection, ...]:
    table = read_table(path, _REJECTED)
    causes = _choices(table, "cause", {cause: cause for cause in CAUSES})
    return tuple(map(Rejection, table.integers("group").tolist(), table.integers("count").tolist(), causes))


def energy_text(result: Result) -> str:
    charge, sunlit_s, used_j = result.charge, result.mission.sunlit_s, result.usage.energy_j
    idle_j = result.graph.idle_j

    def rows() -> Iterator[list[object]]:
        for node, satellite in enumerate(result.mission.satellites):
            for cycle in range(result.graph.cycles):
                row: list[object] = [satellite.name, cycle, _tidy(used_j[node, cycle])]
                if charge and sunlit_s is not None:
                    battery = [sunlit_s[node, cycle], _tidy(charge.level_j[node, cycle])]
                    row += [None, None] if satellite.battery_wh is None else battery
                if idle_j is not None:
                    row.append(_tidy(idle_j[node, cycle]))
                yield row

    return table_text((*_ENERGY, *(_BATTERY if charge else ()), *(() if idle_j is None else ("idle_j",))), rows())


def _tidy(value: float) -> float:
    """Without the noise of sums."""
    return float(f"{value:.12g}")


def prices_text(result: Result) -> str:
    name = result.graph.node_name
    rows = (
        (p.resource, p.cycle, name(p.node), name(p.to) if p.resource == "link" else None, p.saved_mb_per_unit)
        for p in result.plan.prices
    )
    return _with_stations(result, _PRICES, rows, [price.station for price in result.plan.prices])


def read_prices(path: Path, mission: Mission) -> tuple[Price, ...]:
    table = read_table(path, _PRICES, ("station",))
    resources = _choices(table, "resource", {resource: resource for resource in RESOURCES})
    cycles = table.integers("cycle", high=mission.horizon.cycles - 1).tolist()
    ends = _ends(table, mission, ground_may_own=True)
    return tuple(map(Price, resources, cycles, *ends, table.numbers("price").tolist(), _stations(table, mission)))


def edits_text(result: Result) -> str:
    name = result.graph.node_name
    rows = (
        (edit.field, edit.cycle, name(edit.node), name(edit.to) if edit.field in LINK_FIELDS else None, edit.value)
        for edit in result.edits
    )
    return _with_stations(result, _EDITS, rows, [edit.station for edit in result.edits])


def read_edits(path: Path, mission: Mission) -> tuple[Edit, ...]:
    table = read_table(path, _EDITS, ("station",))
    fields = _choices(table, "field", {field: field for field in (*LINK_FIELDS, *SLOT_FIELDS)})
    cycles = table.integers("cycle", high=mission.horizon.cycles - 1).tolist()
    values = map(float, table.texts("value", _checked(lambda cell: float(cell) >= 0, "it must be at least 0")))
    return tuple(map(Edit, fields, cycles, *_ends(table, mission), values, _stations(table, mission)))


def _with_stations(
    result: Result, header: Sequence[str], rows: Iterable[Sequence[object]], stations: Sequence[int | None]
) -> str:
    """The table, with a column for the stations where they are told apart."""
    if not result.mission.tells_stations_apart:
        return table_text(header, rows)
    named = ((*row, _station_name(result, station)) for row, station in zip(rows, stations, strict=True))
    return table_text((*header, "station"), named)


def _station_name(result: Result, station: int | None) -> str | None:
    return None if station is None else result.mission.stations[station].name


def _stations(table: Table, mission: Mission) -> list[int | None]:
    known: dict[str, int | None] = {station.name: index for index, station in enumerate(mission.stations)}
    return _choices(table, "station", known | {"": None}, "a station of scenario.toml, or empty")


def _ends(table: Table, mission: Mission, *, ground_may_own: bool = False) -> tuple[list[int], list[int]]:
    """The `node` and `to` columns as indices. An empty `to` is the node itself."""
    satellites = {satellite.name: index for index, satellite in enumerate(mission.satellites)}
    owners = satellites | {GROUND_NAME: GROUND} if ground_may_own else satellites
    nodes = _choices(table, "node", owners, "a satellite of scenario.toml")
    known: dict[str, int | None] = {**satellites, GROUND_NAME: GROUND, "": None}
    targets = _choices(table, "to", known, f"a satellite of scenario.toml, {GROUND_NAME} or empty")
    return nodes, [node if target is None else target for node, target in zip(nodes, targets, strict=True)]


def _choices(table: Table, column: str, known: Mapping[str, _T], wanted: str = "") -> list[_T]:
    check = _checked(known.__contains__, f"it must be {wanted or 'one of ' + ', '.join(known)}")
    return [known[cell] for cell in table.texts(column, check)]


def _checked(is_good: Callable[[str], bool], rule: str) -> Callable[[str], str]:
    def check(cell: str) -> str:
        if not is_good(cell):
            raise ValueError(rule)
        return cell

    return check
