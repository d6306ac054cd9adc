"""Anyone's routes.csv or timeline.csv as routes, each of which remembers its place in the file."""

import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...core.errors import InputError
from ...core.progress import QUIET, Progress
from ...graph.plan import Route
from ...scenario.limits import MAX_SERVICES
from ...scenario.mission import Groups, Mission
from ...scenario.names import clean_name, listed, quoted
from ...scenario.tables.read import read_table
from ...scenario.tables.table import Table
from .steps import is_blank, read_steps

NUMBERING = "Groups are numbered from 0, as in the services.csv that `oecplan check SCENARIO --out DIR` writes"

_REQUIRED = ("route", "group", "count", "action", "node", "to")
_SECONDS = ("start_s", "end_s")
_OPTIONAL = ("cycle", "stage", "station", *_SECONDS, "core", "first_service")
_WHOLE = re.compile(r"([+-]?[0-9]{1,30})([.,]0{1,2})?")


class Entry(NamedTuple):
    """A route as the file has it."""

    label: int | str  # in the column `route`
    lines: tuple[int, ...]
    route: Route
    first_service: int | None = None  # if a timeline states it
    stages: tuple[int | None, ...] = ()  # by process row: the place of the stage that it names, if any


@dataclass(frozen=True)
class Sheet:
    path: Path
    is_timeline: bool
    entries: list[Entry]  # by group, and then by number or else in the file's order


def read_sheet(path: Path, mission: Mission, progress: Progress = QUIET) -> Sheet:
    """Raises InputError for what cannot be read as routes. Whether they keep the rules is left to the verifier."""
    table = read_table(path, _REQUIRED, _OPTIONAL, progress=progress)
    timeline = _is_timeline(table)
    groups = _read_groups(table, mission.groups)
    counts = table.integers("count", 1, MAX_SERVICES).tolist()
    firsts = table.integers("first_service", default=-1).tolist() if timeline else [-1] * len(table)
    steps, stations, times = read_steps(table, mission, timeline=timeline)
    entries = []
    for label, rows in _rows_by_route(table).items():
        group = _shared(table, rows, "group", groups)
        count = _shared(table, rows, "count", counts)
        first = _shared(table, [row for row in rows if firsts[row] >= 0] or rows, "first_service", firsts)
        own_steps = tuple(steps[row] for row in rows)
        if timeline:
            route = Route(group, count, own_steps, tuple(times[row] for row in rows))
        else:
            route = Route(group, count, own_steps, station=_station([stations[row] for row in rows], mission))
        stages = [_stage(table, row, mission.groups, group) for row in rows if steps[row].action == "process"]
        lines = tuple(table.lines[row] for row in rows)
        entries.append(Entry(label, lines, route, None if first < 0 else first, tuple(stages)))
    if all(isinstance(entry.label, int) for entry in entries):
        entries.sort(key=lambda entry: entry.label)
    entries.sort(key=lambda entry: entry.route.group)
    return Sheet(path, timeline, entries)


def _is_timeline(table: Table) -> bool:
    has_cycles = any(table.cells["cycle"])
    has_seconds = not all(is_blank(cell) for column in _SECONDS for cell in table.cells[column])
    if table.columns.issuperset(_SECONDS) and (has_seconds or not has_cycles):
        return True
    if "cycle" in table.columns and not has_seconds:
        return False
    absent = [column for column in _SECONDS if column not in table.columns]
    lack = absent[0] if len(absent) == 1 else "cycle"
    raise InputError(
        f"{table.path}: the header has no {lack}. "
        "Routes by cycles need the column cycle, and a timeline needs start_s and end_s."
    )


def _read_groups(table: Table, groups: Groups) -> list[int]:
    numbers = table.numbers("group")
    known = f"the scenario has groups 0 to {len(groups) - 1}" if len(groups) else "the scenario has no services"
    is_unknown = (numbers < 0) | (numbers >= len(groups))
    table.refuse(is_unknown, lambda row: f"group is {table.cells['group'][row]}, but {known}. {NUMBERING}")
    whole: list[int] = table.integers("group").tolist()
    return whole


def _rows_by_route(table: Table) -> dict[int | str, list[int]]:
    """A route's rows need not be neighbours."""

    def stated(cell: str) -> str:
        if is_blank(cell):
            raise ValueError("every row needs the number of its route; fill it in")
        return clean_name(cell)

    cells = table.texts("route", stated)
    labels = {cell: int(whole[1]) if (whole := _WHOLE.fullmatch(cell)) else cell for cell in set(cells)}
    names = {cell for cell, label in labels.items() if isinstance(label, str)}
    if 2 * len(names) < len(labels):  # among numbers, a name is a damaged cell
        is_name = np.array([cell in names for cell in cells], np.bool_)
        table.refuse(is_name, lambda row: f"route is {quoted(cells[row])}, but others have whole numbers; correct it")
    rows: dict[int | str, list[int]] = defaultdict(list)
    for row, cell in enumerate(cells):
        rows[labels[cell]].append(row)
    return rows


def _shared(table: Table, rows: list[int], column: str, values: list[int]) -> int:
    """The value that these rows of one route must agree on."""
    usual = values[rows[0]]
    for row in rows:
        if values[row] != usual:
            raise table.error(
                row,
                f"{column} is {values[row]}, but {table.place(rows[0])} has {usual} for the same route; "
                "make them agree, or give each route a number of its own",
            )
    return usual


def _station(by_step: list[int | None], mission: Mission) -> int | None:
    """A route that never lands gets any station, or the verifier would miss that and ask for one."""
    named = [station for station in by_step if station is not None]
    return named[0] if named else 0 if mission.tells_stations_apart else None


def _stage(table: Table, row: int, groups: Groups, group: int) -> int | None:
    """A stage goes by its name, or by its number from 1."""
    cell, names = table.cells["stage"][row], groups.pipeline(group).names
    if cell in names:
        return names.index(cell)
    if is_blank(cell):
        return None
    if (whole := _WHOLE.fullmatch(cell)) and 1 <= int(whole[1]) <= len(names):
        return int(whole[1]) - 1
    known = listed([quoted(name) for name in names], len(names))
    raise table.error(row, f"stage is {quoted(cell)}, but group {group} has only {known}; correct it, or empty it")
