"""What a plan occupies, as one row for each resource and cycle that it uses or prices, and for each battery."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Bools, Floats, totals
from ...scenario.mission import GROUND_NAME, Mission
from ..plan import RESOURCES, Price
from ..problem import ENERGY, LINK, PROCESSOR, RESOURCE_KINDS, ResourceKind
from ..result import Result
from ..timegraph import GROUND, NO_STATION
from .properties import Properties

Columns: TypeAlias = dict[str, NDArray[Any]]


def usage_rows(result: Result) -> Iterator[Properties]:
    """The properties of each `OecUsage` node."""
    resources = result.problem.resources
    price = result.price
    has_battery = np.array([satellite.battery_wh is not None for satellite in result.mission.satellites], np.bool_)
    charged = resources.are(ENERGY) & has_battery[resources.owner]
    shown = (result.usage.load > 0) | (price > 0)
    for kind in RESOURCE_KINDS:
        rows = shown & resources.are(kind) & ~charged
        yield from _rows(kind.name, _columns(result, kind, rows) | {"price": price[rows]})
    if charged.any():
        columns = _columns(result, ENERGY, charged) | _battery_columns(result, charged)
        yield from _rows(ENERGY.name, columns | {"price": price[charged]})
    yield from _rows("ground", _ground_columns(result))
    for number in np.flatnonzero(result.priced_resources < 0).tolist():
        yield _bare_price(result, result.plan.prices[number])


def _bare_price(result: Result, price: Price) -> Properties:
    """Of a limit that only a timeline has, and whose use is not measured."""
    name = result.graph.node_name
    return {
        "resource": price.resource,
        "name": name(price.node),
        "cycle": price.cycle,
        "to": name(price.to) if price.resource == LINK.name else None,
        "station": None if price.station is None else result.mission.stations[price.station].name,
        "price": price.saved_mb_per_unit,
    }


def _columns(result: Result, kind: ResourceKind, rows: Bools) -> Columns:
    """Of some resources of one kind."""
    problem, usage = result.problem, result.usage
    resources = problem.resources.select(rows)
    names = np.array([*result.graph.satellites, GROUND_NAME], dtype=object)  # GROUND is -1, so it indexes the last
    columns: Columns = {"name": names[resources.owner], "cycle": resources.cycle}
    columns |= _filled(usage.load[rows], result.budget[rows], kind.unit)
    if kind.has_target:
        columns["to"] = names[resources.to]
    if (resources.station != NO_STATION).any():
        columns["station"] = np.array([*(each.name for each in result.mission.stations), None])[resources.station]
    if kind in (LINK, PROCESSOR):
        arc_j = usage.arc_mb * problem.energy_j_per_mb
        columns["used_j"] = totals(problem.own_resource, arc_j, len(problem.resources))[rows]
    if kind == ENERGY:
        columns["process_j"] = usage.for_processing[rows]
        columns["transmit_j"] = usage.for_moving[rows]
        if result.graph.idle_j is not None:
            columns["idle_j"] = resources.used
    return columns


def _battery_columns(result: Result, rows: Bools) -> Columns:
    assert result.charge is not None and result.mission.sunlit_s is not None
    resources = result.problem.resources.select(rows)
    return {
        "earned_j": resources.capacity,
        "sunlit_s": result.mission.sunlit_s[resources.owner, resources.cycle],
        "level_j": result.charge.level_j[resources.owner, resources.cycle],
    }


def _ground_columns(result: Result) -> Columns:
    cycle = np.flatnonzero(result.usage.ground_mb > 0)
    used_mb = result.usage.ground_mb[cycle]
    return {
        "name": np.full(len(cycle), GROUND_NAME),
        "cycle": cycle,
        "used_j": used_mb * result.graph.ground_j_per_mb,
        **_filled(used_mb, np.full(len(cycle), math.inf), "mb"),
    }


def _filled(used: Floats, capacity: Floats, unit: str) -> Columns:
    utilisation = np.divide(used, capacity, out=np.zeros_like(used), where=capacity > 0)
    return {f"used_{unit}": used, f"capacity_{unit}": capacity, "utilisation": utilisation}


def _rows(resource: str, columns: Columns) -> Iterator[Properties]:
    for values in zip(*(column.tolist() for column in columns.values()), strict=True):
        row = dict(zip(columns, values, strict=True), resource=resource)
        if row.get("price") == 0:
            del row["price"]
        yield row


def to_prices(rows: Sequence[Sequence[Any]], mission: Mission) -> tuple[Price, ...]:
    number = {satellite.name: node for node, satellite in enumerate(mission.satellites)} | {GROUND_NAME: GROUND}
    stations: dict[str | None, int] = {station.name: index for index, station in enumerate(mission.stations)}
    prices = [
        Price(resource, cycle, number[name], number[to], worth, stations.get(station))
        for resource, cycle, name, to, worth, station in rows
    ]
    return tuple(sorted(prices, key=lambda p: (RESOURCES.index(p.resource), p.cycle, p.node, p.to, p.station or 0)))
