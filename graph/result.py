"""A verified plan together with what it was planned on: the unit that is stored, exported and reported."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..core.arrays import Floats, Ints, find_rows
from ..scenario.mission import Mission
from .battery import Charge, measure_charge, room
from .build import build_graph_with_past
from .edits import Edit, apply_edits
from .figures import (
    OBJECTIVE_KEYS,
    Landings,
    as_value,
    booking_figures,
    energy_figures,
    list_landings,
    product_figures,
    service_figures,
    station_figures,
)
from .lost import list_last_stays
from .midway import Stays
from .passes import BookedPasses, book_passes, list_downlinks
from .plan import RESOURCES, Plan, Route
from .problem import ENERGY, NO_BATTERY, Problem
from .tabulate import build_problem
from .timegraph import NO_STATION, TimeGraph
from .usage import Usage, measure_timeline, measure_usage


@dataclass(frozen=True, eq=False)
class Result:
    mission: Mission
    plan: Plan
    edits: tuple[Edit, ...] = ()
    seconds: dict[str, float] = field(default_factory=dict)  # by stage
    plan_id: str | None = None  # in Neo4j; None if it is not stored
    booked: bool = True  # False for a timeline that `predates_bookings`

    def __repr__(self) -> str:
        return f"Result({self.mission!r}, {self.plan!r}, plan_id={self.plan_id!r})"

    @cached_property
    def graph(self) -> TimeGraph:
        """The graph as it was when the plan was made, in every cycle."""
        return apply_edits(build_graph_with_past(self.mission, self.plan.past), self.edits)

    @cached_property
    def problem(self) -> Problem:
        return build_problem(self.graph, timeline=self.plan.is_timeline)

    @cached_property
    def landings(self) -> Landings:
        return list_landings(self.graph, self.plan, self.mission, booked=self.booked)

    @property
    def passes(self) -> BookedPasses | None:
        """A timeline's bookings. None for a plan by cycles."""
        return self._bookings[0]

    @property
    def booking_of_route(self) -> Ints | None:
        """By route: the row of `passes` in which it lands."""
        return self._bookings[1]

    @cached_property
    def _bookings(self) -> tuple[BookedPasses, Ints] | tuple[None, None]:
        if not (self.plan.is_timeline and self.booked):
            return None, None
        return book_passes(self.mission, list_downlinks(self.plan.routes), self.landings.landed_mb)

    @cached_property
    def usage(self) -> Usage:
        usage = self.usage_of(self.plan.flown_routes)
        return usage.with_stays(self.lost_stays, self.graph.cycle_s) if self.plan.lost else usage

    @cached_property
    def lost_stays(self) -> Stays:
        """A row for each lost image."""
        lost = self.plan.lost_routes(self.mission.groups)
        routes, firsts = [route for route, _ in lost], [first for _, first in lost]
        return list_last_stays(self.mission, self.graph, routes, firsts, timeline=self.plan.is_timeline)

    def usage_of(self, routes: Sequence[Route]) -> Usage:
        """What some of the plan's routes occupy."""
        if self.plan.is_timeline:
            return measure_timeline(self.mission, self.problem, routes, self.plan.past)
        return measure_usage(self.problem, routes)

    @cached_property
    def charge(self) -> Charge | None:
        """None without batteries."""
        return measure_charge(self.graph, self.usage.energy_j)

    @cached_property
    def budget(self) -> Floats:
        """By resource: the most that could be taken from it, with every other resource as planned."""
        problem, taken = self.problem, self.usage.taken
        with_charge = self.usage.load + np.maximum(room(problem, taken), 0.0)
        return np.where(problem.battery_of == NO_BATTERY, problem.resources.capacity, with_charge)

    @cached_property
    def price(self) -> Floats:
        """By resource: the plan's price for it, or 0."""
        rows = self.priced_resources
        by_resource = np.zeros(len(self.problem.resources))
        by_resource[rows[rows >= 0]] = np.array([price.saved_mb_per_unit for price in self.plan.prices])[rows >= 0]
        return by_resource

    @cached_property
    def priced_resources(self) -> Ints:
        """By price of the plan: its resource, or -1 for a limit that only a timeline has."""
        resources, prices = self.problem.resources, self.plan.prices
        if not prices:
            return np.zeros(0, np.int64)
        places = np.array([(RESOURCES.index(each.resource), each.cycle, each.node, each.to) for each in prices])
        station = np.array([NO_STATION if each.station is None else each.station for each in prices])
        known = resources.kind, resources.cycle, resources.owner, resources.to, resources.station
        return find_rows(known, (*places.T, station))

    @cached_property
    def energy_budget_j(self) -> Floats:
        """The budget of energy, by satellite and cycle."""
        return self.problem.by_satellite(ENERGY, self.budget)

    @cached_property
    def first_services(self) -> tuple[int, ...]:
        """By route: the number of its first service. The others follow it."""
        return self.plan.first_services(self.mission.groups)

    @cached_property
    def first_rejected(self) -> tuple[int, ...]:
        """The same by rejection."""
        return self.plan.first_rejected(self.mission.groups)

    @cached_property
    def first_flown(self) -> tuple[int, ...]:
        """The same for each of the plan's `flown_routes`."""
        if not self.plan.lost:
            return self.first_services
        lost = (first for route, first in self.plan.lost_routes(self.mission.groups) if route.steps)
        return (*self.first_services, *lost)

    @property
    def names_stations(self) -> bool:
        """Whether each route is known to land at one station."""
        return self.plan.is_timeline or self.mission.tells_stations_apart

    def summary(self) -> dict[str, Any]:
        """The contents of `summary.json`."""
        mission, plan, charge, by_cycles = self.mission, self.plan, self.charge, self.plan.by_cycles
        figures = service_figures(mission, self.landings, np.ones(len(mission.groups), np.bool_))
        value_bound = plan.delivered_bound if plan.value_bound is None else as_value(plan.value_bound)
        return {
            "plan": self.plan_id,
            "scenario": mission.name,
            "planner": plan.planner,
            "status": plan.status,
            "stopped": plan.stopped,
            **{key: figures[key] for key in ("services", "delivered", "rejected", "processed_in_orbit", "saving_pct")},
            "saving_bound_pct": plan.saving_bound_pct,
            "delivered_bound": plan.delivered_bound,
            **energy_figures(self.graph, self.landings, self.usage),
            "depth_of_discharge_pct": float(charge.depth_pct.max()) if charge else None,
            "battery_full_cycles": float(charge.full_cycles.max()) if charge else None,
            "timeline": plan.is_timeline,
            "by_cycles_delivered": by_cycles.delivered if by_cycles else None,
            "by_cycles_saving_pct": by_cycles.saving_pct if by_cycles else None,
            "by_cycles_saving_bound_pct": by_cycles.saving_bound_pct if by_cycles else None,
            "offered_value": figures["offered_value"],
            "delivered_value": figures["delivered_value"],
            "delivered_value_bound": value_bound,
            "objective": mission.objective,
            "objective_value": figures[OBJECTIVE_KEYS[mission.objective]],
            "objective_bound": plan.saving_bound_pct if mission.objective == "saving" else plan.objective_bound,
            **{key: figures[key] for key in ("latency_s", "cost", "carbon_kg")},
            **booking_figures(self.passes),
            "continues": plan.past.continues if plan.past else None,
            "replanned_at_s": plan.past.at_s if plan.past else None,
            "lost": plan.lost if plan.past else None,
            "products": product_figures(mission, self.landings),
            "stations": station_figures(mission, self.landings, self.passes) if self.names_stations else {},
            "seconds": dict(self.seconds),
        }


def read_bounds(summary: Mapping[str, Any], mission: Mission) -> dict[str, Any]:
    """The fields of `Plan` that hold the bounds of this summary. An earlier release wrote fewer keys."""
    counts_services = bool((mission.groups.priority == 1).all())
    return {
        "saving_bound_pct": summary.get("saving_bound_pct"),
        "delivered_bound": summary.get("delivered_bound"),
        "value_bound": None if counts_services else summary.get("delivered_value_bound"),
        "objective_bound": None if mission.objective == "saving" else summary.get("objective_bound"),
    }


def predates_bookings(summary: Mapping[str, Any], mission: Mission) -> bool:
    """Whether this is a timeline of a release that charged a station's price by the minutes of sending.

    It keeps that cost. It has no bookings, as its passes may overlap on one antenna.
    """
    has_price = any(station.price_per_min is not None for station in mission.stations)
    has_new_terms = any(station.setup_s or station.min_contact_s for station in mission.stations)
    return bool(summary.get("timeline")) and summary.get("passes") is None and has_price and not has_new_terms
