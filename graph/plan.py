"""A plan as plain data."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

from ..scenario.mission import Groups
from .objective import Objective, Score, build_objective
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
CAUSES = {
    NO_CONTACT: "no chain of contacts reaches a station by the deadline",
    NO_CAPACITY: "every way to a station lacks link capacity, memory or energy",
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

    @property
    def processing(self) -> Step | None:
        """The step that processes in orbit, or None if the ground does it."""
        for step in self.steps:
            if step.action == "process":
                return step
        return None

    @property
    def stages_in_orbit(self) -> int:
        return [step.action for step in self.steps].count("process")


@dataclass(frozen=True, slots=True)
class Rejection:
    group: int
    count: int
    cause: str  # a key of CAUSES


@dataclass(frozen=True, slots=True)
class Price:
    """A dual price: the raw Mb more that would be processed in orbit for one more Mb, or joule, of a resource."""

    resource: str  # one of RESOURCES
    cycle: int
    node: int
    to: int  # a link's target; otherwise `node` itself
    saved_mb_per_unit: float


@dataclass(frozen=True)
class ByCycles:
    """The figures of the plan by cycles that a timeline was made from."""

    delivered: int
    saving_pct: float
    saving_bound_pct: float | None


@dataclass(frozen=True)
class Plan:
    """What a planner returns. Routes are sorted by group, and a route's number is its position.

    A group's services take its routes in order; those left over are the rejected ones.
    """

    planner: str
    routes: tuple[Route, ...]
    rejections: tuple[Rejection, ...]
    status: Status = "feasible"
    saving_bound_pct: float | None = None  # no plan that delivers as many services, or more, saves more
    delivered_bound: int | None = None  # no plan delivers more
    prices: tuple[Price, ...] = ()  # those above 0, by resource, cycle, node and target
    by_cycles: ByCycles | None = None  # given exactly when the plan is a timeline
    stopped: Stop | None = None  # None for a heuristic and for a timeline

    @property
    def is_timeline(self) -> bool:
        return self.by_cycles is not None

    def score(self, objective: Objective) -> Score:
        """What the plan's landings are worth."""
        groups = [route.group for route in self.routes]
        stages = [route.stages_in_orbit for route in self.routes]
        return objective.score(groups, stages, [route.count for route in self.routes])

    def saving_pct(self, groups: Groups) -> float:
        """The share of all processing that the plan does in orbit. `groups` are those of its mission."""
        objective = build_objective(groups)
        return objective.percent(self.score(objective).saved_mb)
