"""The rows of anyone's routes.csv or timeline.csv as steps. A cell that does not apply to its row is passed over."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple, get_args

import numpy as np

from ...core.arrays import Bools
from ...graph.plan import Action, Step, Timing
from ...graph.timegraph import GROUND
from ...scenario.mission import GROUND_NAME, Mission
from ...scenario.names import clean_name, listed, nearest, quoted
from ...scenario.tables.table import Table

_ACTIONS: dict[str, Action] = {action: action for action in get_args(Action)}
_PADDING = re.compile(r"(?<![0-9])0+(?=[0-9])")
_WAITING = ("store", "storage", "wait", "hold", "idle")
_BLANKS = ("", "-", "na", "n/a", "nan", "none", "null", "<na>")  # as R, pandas and print() write a missing value


class Rows(NamedTuple):
    """By row of the table."""

    steps: list[Step]
    stations: list[int | None]  # of a downlink
    times: list[Timing]  # empty unless it is a timeline


def is_blank(cell: str) -> bool:
    return cell.casefold() in _BLANKS


def read_steps(table: Table, mission: Mission, *, timeline: bool) -> Rows:
    actions = [_ACTIONS[name] for name in table.texts("action", _action)]
    satellites = _Names("satellite", [each.name for each in mission.satellites])
    nodes = satellites.read(table, "node", _check_node)
    rows_of = {action: [row for row, found in enumerate(actions) if found == action] for action in _ACTIONS}
    sending, processing, landing = rows_of["transmit"], rows_of["process"], rows_of["downlink"]

    targets = list(nodes)
    stations: list[int | None] = [None] * len(table)
    for row, target in zip(sending, satellites.read(table.select(sending), "to", _check_receiver), strict=True):
        targets[row] = target
    for row, station in zip(landing, _read_stations(table.select(landing), mission, timeline), strict=True):
        targets[row], stations[row] = GROUND, station
    for row in processing:
        if not is_blank(to := table.cells["to"][row]) and to != table.cells["node"][row]:
            raise table.error(row, f"to is {quoted(to)}, but data stays where it is processed; empty that cell")
    if not timeline:
        return Rows(list(map(Step, table.integers("cycle").tolist(), actions, nodes, targets)), stations, [])

    cores: list[int | None] = [None] * len(table)
    has_several = np.array([mission.satellites[nodes[row]].cores > 1 for row in processing], np.bool_)
    for row, core in zip(processing, _read_cores(table.select(processing), has_several), strict=True):
        cores[row] = core
    start_s, end_s, cycle_s = table.numbers("start_s"), table.numbers("end_s"), mission.horizon.cycle_s
    cycles = (start_s // cycle_s).astype(np.int64)
    cycles += start_s >= (cycles + 1) * cycle_s  # the product may round down to the start itself
    times = list(map(Timing, start_s.tolist(), end_s.tolist(), stations, cores))
    return Rows(list(map(Step, cycles.tolist(), actions, nodes, targets)), stations, times)


def _action(cell: str) -> str:
    action = cell.casefold()
    if action in _ACTIONS:
        return action
    if action in _WAITING:
        raise ValueError("storage between steps is implied, so delete the row")
    close = nearest(action, _ACTIONS)
    raise ValueError("write transmit, process or downlink" + (f" (the nearest is {close})" if close else ""))


def _check_node(cell: str) -> None:
    if cell.casefold() == GROUND_NAME:
        raise ValueError("a route ends with its downlink, and processing on the ground is implied, so delete the row")


def _check_receiver(cell: str) -> None:
    if is_blank(cell):
        raise ValueError("a transmit row needs the satellite that receives; fill it in")
    if cell.casefold() == GROUND_NAME:
        raise ValueError("transmit is between satellites; make the action downlink")


class _Names:
    """The satellites or the stations of a scenario."""

    def __init__(self, noun: str, names: Sequence[str]) -> None:
        self._noun = noun
        self._places = {name: place for place, name in enumerate(names)}

    def __contains__(self, cell: str) -> bool:
        return cell in self._places

    def __getitem__(self, name: str) -> int:
        return self._places[name]

    def known(self, cell: str) -> str:
        """The name that a cell holds. Raises ValueError if the scenario lacks it."""
        name = clean_name(cell) if cell else cell
        if name in self._places:
            return name
        unpadded = {_PADDING.sub("", known): known for known in self._places}  # S5 is nearer to S05 than to S15
        close = unpadded.get(_PADDING.sub("", name)) or nearest(name, self._places)
        others = f"the nearest is {quoted(close)}" if close else f"it has {listed(list(self._places)) or 'none'}"
        raise ValueError(f"the scenario has no such {self._noun} ({others}); correct the name")

    def read(self, table: Table, column: str, check_unknown: Callable[[str], None]) -> list[int]:
        """`check_unknown` raises ValueError for a cell that has a better remedy than a corrected name."""

        def known(cell: str) -> str:
            if cell not in self:
                check_unknown(cell)
            return self.known(cell)

        return [self[name] for name in table.texts(column, known)]


def _read_stations(downlinks: Table, mission: Mission, timeline: bool) -> list[int | None]:
    """A downlink may name its station in `to` or in `station`. None for all, where they are one sink."""
    stations = _Names("station", [each.name for each in mission.stations])

    def named(cell: str) -> str:
        is_unnamed = cell not in stations and (is_blank(cell) or cell.casefold() == GROUND_NAME)
        return "" if is_unnamed else stations.known(cell)

    must_name = timeline or mission.tells_stations_apart
    only_name = mission.stations[0].name if len(mission.stations) == 1 else ""
    found: list[int | None] = []
    for row, (to, own) in enumerate(zip(downlinks.texts("to", named), downlinks.texts("station", named), strict=True)):
        if own and to not in ("", GROUND_NAME, own):
            raise downlinks.error(row, f"to is {quoted(to)}, but station is {quoted(own)}; make them agree")
        name = own or to or only_name
        if must_name and not name:
            reason = "a timeline" if timeline else "a scenario with station prices or carbon intensities"
            column = "to" if timeline else "station"
            raise downlinks.error(row, f"in {reason}, a downlink must name its station; put it in the column {column}")
        found.append(stations[name] if must_name else None)
    return found


def _read_cores(jobs: Table, has_several: Bools) -> list[int]:
    """`has_several` is by job: whether its satellite has more than one core."""
    is_empty = np.array([not cell for cell in jobs.cells["core"]], np.bool_)
    jobs.refuse(is_empty & has_several, lambda _: "core is empty, but the satellite has several; number it from 0")
    cores: list[int] = jobs.integers("core", default=0).tolist()
    return cores
