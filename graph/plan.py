"""A plan as plain data."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

from ..core.wording import counted
from ..scenario.mission import Groups
from .loads import list_loads
from .past import Past
from .problem import LAND, PROCESS, RESOURCE_KINDS, TRANSMIT
from .timegraph import GROUND

Action = Literal["transmit", "process", "downlink"]
Status = Literal["optimal", "feasible"]
Stop = Literal["optimal", "gap", "stalled", "time_limit", "interrupted"]  # why a search ended

RESOURCES = tuple(kind.name for kind in RESOURCE_KINDS)
_ARC_KIND = {"downlink": LAND, "transmit": TRANSMIT, "process": PROCESS}

# Why a service was rejected.
NO_CONTACT = "no_contact"
NO_CAPACITY = "no_capacity"
LOST = "lost"
CAUSES = {
    NO_CONTACT: "no chain of contacts reaches a station by the deadline",
    NO_CAPACITY: "every way to a station lacks link capacity, memory or energy",
    LOST: "lost on board, with no way left to land after the plan changed",
}

# Why a search ended, for people.
STOPS: dict[Stop, str] = {
    "optimal": "the plan is proven optimal",
    "gap": "the plan is within the gap that was asked for",
    "stalled": "the search had stopped gaining",
    "time_limit": "the time limit was reached",
    "interrupted": "it was interrupted",
}


def action_of(node: int, to: int) -> Action:
    return "downlink" if to == GROUND else "process" if to == node else "transmit"


class Step(NamedTuple):
    """Storage between steps, and processing on the ground, are implied."""

    cycle: int  # runs on past the end of a periodic horizon
    action: Action
    node: int  # a satellite's index
    to: int  # a satellite for `transmit`, GROUND for `downlink`, `node` itself for `process`

    @property
    def arc_kind(self) -> int:
        return _ARC_KIND[self.action]


class Timing(NamedTuple):
    """When a step of a timeline happens, in seconds from the horizon's start. They run on where a route wraps.

    A route's services move as one block: back to back, and all through one step before the next begins.
    """

    start_s: float  # in the step's cycle
    end_s: float
    station: int | None = None  # of a downlink
    core: int | None = None  # that processes, from 0

    def last_cycle(self, cycle_s: float) -> int:
        """A step that ends on a boundary stays in the cycle before it."""
        return math.ceil(self.end_s / cycle_s - 1e-9) - 1


@dataclass(frozen=True, slots=True)
class Route:
    """The path that `count` services of one group follow."""

    group: int
    count: int
    steps: tuple[Step, ...]
    times: tuple[Timing, ...] = ()  # one for each step, in a timeline
    station: int | None = None  # where it lands, in a plan by cycles that tells stations apart
    skipped: int = 0  # the group's services just before its own that a timeline rejects

    @property
    def lands_at(self) -> int | None:
        """Its station, if that is known."""
        return self.times[-1].station if self.times else self.station

    @property
    def processing(self) -> Step | None:
        """The first step that processes in orbit, or None if the ground does it all."""
        for step in self.steps:
            if step.action == "process":
                return step
        return None

    @property
    def stages_in_orbit(self) -> int:
        return [step.action for step in self.steps].count("process")

    def end_node(self, groups: Groups) -> int:
        """Where its steps leave its data: on the ground, unless it is lost. `groups` are those of its mission."""
        return self.steps[-1].to if self.steps else groups.satellite.item(self.group)


@dataclass(frozen=True, slots=True)
class Rejection:
    group: int
    count: int
    cause: str  # a key of CAUSES
    steps: tuple[Step, ...] = ()  # that its services took before they were LOST
    times: tuple[Timing, ...] = ()

    @property
    def route(self) -> Route:
        """As far as its services got."""
        return Route(self.group, self.count, self.steps, self.times)


@dataclass(frozen=True, slots=True)
class Price:
    """A dual price: the raw Mb more that would be processed in orbit for one more Mb, joule or second of a resource.

    Under another objective it is what that would fall by: in seconds of mean latency, money or kg.
    """

    resource: str  # one of RESOURCES
    cycle: int
    node: int  # a satellite; GROUND for an antenna
    to: int  # a link's target; otherwise `node` itself
    saved_mb_per_unit: float
    station: int | None = None  # of an antenna, and of a downlink where stations are told apart


@dataclass(frozen=True)
class ByCycles:
    """For comparison with a timeline: the figures of its planner's plan by cycles."""

    delivered: int
    saving_pct: float
    saving_bound_pct: float | None


@dataclass(frozen=True)
class Plan:
    """What a planner returns. Routes are sorted by group, and a route's number is its position.

    A group's services take its routes in order; those that are skipped or left over are the rejected ones.
    """

    planner: str
    routes: tuple[Route, ...]
    rejections: tuple[Rejection, ...]
    status: Status = "feasible"
    saving_bound_pct: float | None = None  # no plan that delivers as much value, or more, saves more
    delivered_bound: int | None = None  # no plan delivers more
    prices: tuple[Price, ...] = ()  # those above 0, by resource, cycle, node and target
    by_cycles: ByCycles | None = None  # given exactly when the plan is a timeline
    stopped: Stop | None = None  # None for a heuristic
    value_bound: float | None = None  # no plan delivers more value; None where that is `delivered_bound`
    objective_bound: float | None = None  # the least latency, cost or carbon at this value or more; None for saving
    past: Past | None = None  # of a plan that continues another. Its bounds hold for plans with the same past.

    def __repr__(self) -> str:
        sizes = f"{counted(len(self.routes), 'route')}, {counted(len(self.rejections), 'rejection')}"
        return f"<Plan by {self.planner}: {sizes}, {self.status}>"

    @property
    def is_timeline(self) -> bool:
        return self.by_cycles is not None

    @property
    def lost(self) -> int:
        """How many services."""
        return sum(each.count for each in self.rejections if each.cause == LOST)

    @property
    def flown_routes(self) -> tuple[Route, ...]:
        """All that have steps, by their numbers: those that land, and then those of lost services."""
        return self.routes + tuple(each.route for each in self.rejections if each.steps)

    def saving_pct(self, groups: Groups) -> float:
        """The share of all processing that the plan does in orbit. `groups` are those of its mission."""
        done_mb = list_loads(groups).work_mb.cumsum(axis=1)
        in_orbit = [route for route in self.routes if route.processing]
        saved_mb = math.fsum(route.count * done_mb[route.group, route.stages_in_orbit - 1] for route in in_orbit)
        return 100 * saved_mb / math.fsum((groups.count * done_mb[:, -1]).tolist()) if in_orbit else 0.0

    def first_services(self, groups: Groups) -> tuple[int, ...]:
        """By route: the number of its first service. The others follow it."""
        following, firsts = groups.first_service.tolist(), []
        for route in self.routes:
            firsts.append(following[route.group] + route.skipped)
            following[route.group] += route.skipped + route.count
        return tuple(firsts)

    def lost_routes(self, groups: Groups) -> list[tuple[Route, int]]:
        """Those of the lost services, as far as they got, each with the number of its first service."""
        rejections = zip(self.rejections, self.first_rejected(groups), strict=True)
        return [(each.route, first) for each, first in rejections if each.cause == LOST]

    def first_rejected(self, groups: Groups) -> tuple[int, ...]:
        """The same by rejection. A group's rejections take the services that have no route, in order."""
        routed = {first: route.count for route, first in zip(self.routes, self.first_services(groups), strict=True)}
        following, firsts = groups.first_service.tolist(), []
        for rejection in self.rejections:
            first = following[rejection.group]
            while first in routed:
                first += routed[first]
            following[rejection.group] = first + rejection.count
            firsts.append(first)
        return tuple(firsts)
