"""prices.csv and edits.csv: a number for each of some links, slots and antennas."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from ...graph.edits import LINK_FIELDS, Edit
from ...graph.plan import RESOURCES, Price
from ...graph.result import Result
from ...graph.timegraph import SLOT_FIELDS
from ...scenario.mission import Mission
from ...scenario.tables.csv_text import table_text
from ...scenario.tables.read import read_table
from ...scenario.tables.table import Table
from .cells import checked, read_choices, read_ends, read_stations, station_name

_EDITS = ("field", "cycle", "node", "to", "value")
_PRICES = ("resource", "cycle", "node", "to", "price")


def prices_text(result: Result) -> str:
    name = result.graph.node_name
    rows = (
        (p.resource, p.cycle, name(p.node), name(p.to) if p.resource == "link" else None, p.saved_mb_per_unit)
        for p in result.plan.prices
    )
    return _with_stations(result, _PRICES, rows, [price.station for price in result.plan.prices])


def read_prices(path: Path, mission: Mission, *, timeline: bool = False) -> tuple[Price, ...]:
    """A `timeline` always tells stations apart."""
    table = read_table(path, _PRICES, ("station",))
    resources = read_choices(table, "resource", {resource: resource for resource in RESOURCES})
    cycles = table.integers("cycle", high=mission.horizon.cycles - 1).tolist()
    nodes, targets = read_ends(table, mission, ground_may_own=True)
    stations = read_stations(table, mission, targets) if timeline else _read_stations(table, mission, targets)
    return tuple(map(Price, resources, cycles, nodes, targets, table.numbers("price").tolist(), stations))


def edits_text(result: Result) -> str:
    name = result.graph.node_name
    rows = (
        (edit.field, edit.cycle, name(edit.node), name(edit.to) if edit.field in LINK_FIELDS else None, edit.value)
        for edit in result.edits
    )
    return _with_stations(result, _EDITS, rows, [edit.station for edit in result.edits])


def read_edits(path: Path, mission: Mission) -> tuple[Edit, ...]:
    table = read_table(path, _EDITS, ("station",))
    fields = read_choices(table, "field", {field: field for field in (*LINK_FIELDS, *SLOT_FIELDS)})
    cycles = table.integers("cycle", high=mission.horizon.cycles - 1).tolist()
    values = map(float, table.texts("value", checked(lambda cell: float(cell) >= 0, "it must be at least 0")))
    nodes, targets = read_ends(table, mission)
    return tuple(map(Edit, fields, cycles, nodes, targets, values, _read_stations(table, mission, targets)))


def _read_stations(table: Table, mission: Mission, targets: Sequence[int]) -> list[int | None]:
    stations = read_stations(table, mission, targets)
    for row, station in enumerate(stations):
        if station is not None and not mission.tells_stations_apart:
            raise table.error(row, "it names a station, but scenario.toml does not tell them apart; empty that cell")
    return stations


def _with_stations(
    result: Result, header: Sequence[str], rows: Iterable[Sequence[object]], stations: Sequence[int | None]
) -> str:
    """The table, with a column for the stations where they are told apart."""
    if not result.mission.tells_stations_apart and set(stations) <= {None}:
        return table_text(header, rows)
    named = ((*row, station_name(result, station)) for row, station in zip(rows, stations, strict=True))
    return table_text((*header, "station"), named)
