"""What a plan occupies, as one row for each resource and cycle that it uses or prices, and for each battery."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...scenario.mission import GROUND_NAME, Mission
from ..plan import RESOURCES, Price
from ..result import Result
from ..timegraph import GROUND
from .properties import Properties


def usage_rows(result: Result) -> Iterator[Properties]:
    graph, usage, links = result.graph, result.usage, result.graph.links
    names = np.array([*graph.satellites, GROUND_NAME], dtype=object)  # GROUND is -1, so it indexes the last
    node, cycle = np.indices(graph.memory_mb.shape)
    price = _price_arrays(result)
    yield from _rows(
        "link",
        usage.link_mb > 0,
        price["link"],
        name=names[links.source],
        to=names[links.target],
        cycle=links.cycle,
        used_j=usage.link_mb * links.energy_j_per_mb,
        **_filled(usage.link_mb, links.capacity_mb, "mb"),
    )
    slot = {"name": names[node], "cycle": cycle}
    yield from _rows(
        "memory", usage.memory_mb > 0, price["memory"], **slot, **_filled(usage.memory_mb, graph.memory_mb, "mb")
    )
    yield from _rows(
        "processor",
        usage.process_mb > 0,
        price["processor"],
        **slot,
        used_j=usage.process_j,
        **_filled(usage.process_mb, graph.process_mb, "mb"),
    )
    yield from _energy_rows(result, price["energy"], slot)
    yield from _rows(
        "ground",
        usage.ground_mb > 0,
        np.zeros(graph.cycles),
        name=np.full(graph.cycles, GROUND_NAME),
        cycle=np.arange(graph.cycles),
        used_j=usage.ground_mb * graph.ground_j_per_mb,
        **_filled(usage.ground_mb, np.full(graph.cycles, math.inf), "mb"),
    )


def _energy_rows(result: Result, price: Floats, slot: dict[str, Any]) -> Iterator[Properties]:
    graph, usage, charge, sunlit_s = result.graph, result.usage, result.charge, result.mission.sunlit_s
    used_j = usage.energy_j
    columns = slot | {"process_j": usage.process_j, "transmit_j": usage.transmit_j}
    battery = np.array([satellite.battery_wh is not None for satellite in result.mission.satellites], bool)[:, None]
    yield from _rows(
        "energy", (used_j > 0) & ~battery, price * ~battery, **columns, **_filled(used_j, graph.energy_j, "j")
    )
    if charge and sunlit_s is not None:
        yield from _rows(
            "energy",
            np.broadcast_to(battery, used_j.shape),
            price * battery,
            **columns,
            **_filled(used_j, result.energy_budget_j, "j"),
            earned_j=graph.energy_j,
            sunlit_s=sunlit_s,
            level_j=charge.level_j,
        )


def _filled(used: Floats, capacity: Floats, unit: str) -> dict[str, Floats]:
    utilisation = np.divide(used, capacity, out=np.zeros_like(used), where=capacity > 0)
    return {f"used_{unit}": used, f"capacity_{unit}": capacity, "utilisation": utilisation}


def _rows(resource: str, used: Bools, price: Floats, /, **columns: Floats | Ints) -> Iterator[Properties]:
    shown = used | (price > 0)
    for worth, *values in zip(*(column[shown].tolist() for column in (price, *columns.values())), strict=True):
        yield dict(zip(columns, values, strict=True), resource=resource) | ({"price": worth} if worth else {})


def _price_arrays(result: Result) -> dict[str, Floats]:
    graph = result.graph
    arrays = {name: np.zeros(len(graph.links) if name == "link" else graph.memory_mb.shape) for name in RESOURCES}
    places = np.array([(p.cycle, p.node, p.to) for p in result.plan.prices], np.int64).reshape(-1, 3)
    for price, link in zip(result.plan.prices, graph.find_links(*places.T), strict=True):
        arrays[price.resource][link if price.resource == "link" else (price.node, price.cycle)] = (
            price.saved_mb_per_unit
        )
    return arrays


def to_prices(rows: Sequence[Sequence[Any]], mission: Mission) -> tuple[Price, ...]:
    number = {satellite.name: node for node, satellite in enumerate(mission.satellites)} | {GROUND_NAME: GROUND}
    prices = [Price(resource, cycle, number[name], number[to], worth) for resource, cycle, name, to, worth in rows]
    return tuple(sorted(prices, key=lambda p: (RESOURCES.index(p.resource), p.cycle, p.node, p.to)))
