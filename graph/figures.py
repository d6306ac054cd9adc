"""A plan's figures under every objective: by route, and summed for the plan, a product or a station."""

import math
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

import numpy as np

from ..core.arrays import Bools, Floats, Ints, spread, totals
from ..core.table import Table
from ..scenario.limits import PRIORITY_DECIMALS
from ..scenario.mission import Mission
from .loads import list_loads
from .passes import BookedPasses, book_passes, list_downlinks, share_costs
from .plan import Plan
from .timegraph import GROUND, NO_STATION, TimeGraph
from .usage import Usage

# The key of each objective's figure in a summary.
OBJECTIVE_KEYS = {"saving": "saving_pct", "latency": "latency_s", "cost": "cost", "carbon": "carbon_kg"}


@dataclass(frozen=True, eq=False)
class Landings(Table):
    """One row for each route. Amounts are of all its services together."""

    group: Ints
    count: Ints
    stage: Ints  # how many are done in orbit
    station: Ints  # or NO_STATION
    value: Floats
    saved_mb: Floats
    ground_mb: Floats  # the work that is left
    landed_mb: Floats
    latency_s: Floats  # the mean
    sending_s: Floats  # of the downlink; 0 without a station
    cost: Floats  # in a timeline, its share of its booking
    carbon_kg: Floats

    def figure(self, objective: str) -> float | None:
        """Their latency, cost or carbon. No landing has no latency."""
        if objective == "latency":
            return _sum(self.value * self.latency_s) / _sum(self.value) if len(self) else None
        return _sum(getattr(self, OBJECTIVE_KEYS[objective]))


def list_landings(graph: TimeGraph, plan: Plan, mission: Mission | None = None, *, booked: bool = True) -> Landings:
    """Of routes that are whole. A timeline needs its mission, and pays for its bookings if it is `booked`."""
    routes, loads = plan.routes, list_loads(graph.groups)
    group, count, stage = (
        np.fromiter(map(attrgetter(name), routes), np.int64) for name in ("group", "count", "stages_in_orbit")
    )
    is_done = np.arange(loads.work_mb.shape[1]) < stage[:, None]
    saved_mb = count * (loads.work_mb[group] * is_done).sum(axis=1)
    ground_mb = count * (loads.work_mb[group] * ~is_done).sum(axis=1)
    landed_mb = count * loads.size_mb[group, stage]
    if plan.is_timeline:
        assert mission is not None
        downlinks = list_downlinks(routes)
        station, sending_s = downlinks.station, downlinks.end_s - downlinks.start_s
        first = np.array(plan.first_services(graph.groups), np.int64)
        route, service = spread(first, first + count)
        latency_s = downlinks.end_s - totals(route, mission.capture_times_s()[service], len(routes)) / count
    else:
        station = np.array([NO_STATION if r.station is None else r.station for r in routes], np.int64)
        cycle, node = np.array([(r.steps[-1].cycle, r.steps[-1].node) for r in routes], np.int64).reshape(-1, 2).T
        latency_s = (cycle - graph.groups.cycle[group]) * float(graph.cycle_s)
        link = graph.find_links(cycle, node, np.full(len(node), GROUND), station)
        sending_s = landed_mb * graph.sending_s_per_mb[link]
    cost = carbon_kg = np.zeros(len(routes))
    if graph.stations:
        cost = sending_s * graph.stations.price_per_s[station]
        carbon_kg = ground_mb * graph.ground_j_per_mb * graph.stations.carbon_kg_per_j[station]
    if graph.stations and mission and plan.is_timeline and booked:
        cost = share_costs(*book_passes(mission, downlinks, landed_mb), sending_s)
    value = count * graph.groups.priority[group]
    sizes = saved_mb, ground_mb, landed_mb
    return Landings(group, count, stage, station, value, *sizes, latency_s, sending_s, cost, carbon_kg)


def service_figures(mission: Mission, landings: Landings, chosen: Bools) -> dict[str, Any]:
    """Of the services of the chosen groups."""
    groups, own = mission.groups.select(chosen), landings.select(chosen[landings.group])
    offered_mb = _sum(groups.count * list_loads(groups).work_mb.sum(axis=1))
    delivered = int(own.count.sum())
    return {
        "services": groups.services,
        "delivered": delivered,
        "rejected": groups.services - delivered,
        "processed_in_orbit": int(own.count[own.stage > 0].sum()),
        "saving_pct": 100 * _sum(own.saved_mb) / offered_mb if offered_mb else 0.0,
        "offered_value": as_value(_sum(groups.count * groups.priority)),
        "delivered_value": as_value(_sum(own.value)),
        "latency_s": own.figure("latency"),
        **_bill(mission, own),
    }


def energy_figures(graph: TimeGraph, landings: Landings, usage: Usage) -> dict[str, float | None]:
    """The baseline sends the same images raw over the same links, and processes those that land on the ground."""
    ground_j = float(usage.ground_mb.sum()) * graph.ground_j_per_mb
    satellite_j = float(usage.energy_j.sum())
    total_j = ground_j + satellite_j
    spared_j = _sum(landings.saved_mb) * graph.ground_j_per_mb + usage.spared_j
    change_j = float(usage.process_j.sum()) - spared_j
    baseline_j = total_j - change_j
    return {
        "ground_energy_j": ground_j,
        "satellite_energy_j": satellite_j,
        "total_energy_j": total_j,
        "baseline_energy_j": baseline_j,
        "total_energy_change_pct": 100 * change_j / baseline_j if baseline_j > 1e-9 * total_j else None,
    }


def product_figures(mission: Mission, landings: Landings) -> dict[str, dict[str, Any]]:
    """By name, the most urgent first. Empty for a scenario without products."""
    groups = mission.groups
    chosen = {name: groups.product == name for name in sorted(set(groups.product.tolist()) - {""})}
    names = sorted(chosen, key=lambda name: -groups.priority[chosen[name]].max())
    return {name: service_figures(mission, landings, chosen[name]) for name in names}


def station_figures(mission: Mission, landings: Landings, passes: BookedPasses | None) -> dict[str, dict[str, Any]]:
    """By name: what each received."""
    figures = {}
    for number, station in enumerate(mission.stations):
        own = landings.select(landings.station == number)
        figures[station.name] = {
            "delivered": int(own.count.sum()),
            "received_mb": _sum(own.landed_mb),
            "sending_s": _sum(own.sending_s),
            "cost": None if station.price_per_min is None else own.figure("cost"),
            "carbon_kg": None if station.carbon_g_per_kwh is None else own.figure("carbon"),
            **booking_figures(None if passes is None else passes.select(passes.station == number)),
        }
    return figures


def booking_figures(passes: BookedPasses | None) -> dict[str, float | None]:
    if passes is None:
        return {"passes": None, "booked_min": None}
    return {"passes": len(passes), "booked_min": passes.booked_min}


def as_value(total: float) -> int | float:
    """A sum of priorities, without the noise of adding."""
    rounded = round(float(total), PRIORITY_DECIMALS)
    return int(rounded) if rounded.is_integer() else rounded


def _bill(mission: Mission, landings: Landings) -> dict[str, float | None]:
    has_price = any(station.price_per_min is not None for station in mission.stations)
    has_intensity = any(station.carbon_g_per_kwh is not None for station in mission.stations)
    return {
        "cost": landings.figure("cost") if has_price else None,
        "carbon_kg": landings.figure("carbon") if has_intensity else None,
    }


def _sum(amounts: Floats) -> float:
    return math.fsum(amounts.tolist())
