"""Calls each kernel that only timelines need, on one image of one satellite that is over a station."""

from datetime import UTC, datetime

import numpy as np

from ...core.progress import QUIET
from ...graph.build import build_graph
from ...graph.tabulate import build_problem
from ...scenario.mission import Contacts, Groups, Horizon, Mission, Satellite, Station, Workload
from ..budget import Budget
from ..catalog import GSESH
from ..kernels.timeline.moves import FILL
from ..optimal.columns import Columns
from ..optimal.pricing import Pricer
from .draft import Draft
from .export import to_flows
from .frame import Frame


def _tiny_mission() -> Mission:
    return Mission(
        "warm-up",
        Horizon(datetime(2000, 1, 1, tzinfo=UTC), 10.0, 1, periodic=False),
        Workload(1.0, 1.0, 0.0, 1.0),
        (Satellite("S", 1.0, 1, 1.0, 1.0, 1.0, 1.0, 1.0),),
        (Station("G"),),
        Contacts.broadcast(0, 0, True, 0.0, 10.0, 1.0),
        Groups.broadcast(0, 0, 1, 1.0, 1.0, 0),
    )


def call_kernels() -> None:
    call_board_kernels()
    graph = build_graph(_tiny_mission())
    problem = build_problem(graph)
    room, free = problem.resources.capacity, np.zeros(len(problem.resources))
    pricer = Pricer(problem, room)
    pricer.raise_prices(free, 1.0, np.zeros(1))
    columns = Columns.of(problem, []).add(pricer.paths(free, 1.0, np.full(1, -1.0), np.ones(1, np.int64)))
    Frame.by_cycles(graph, problem).flyable(columns.pool)


def call_board_kernels() -> None:
    """They need no other kernel, so CI compiles them beside the rest."""
    mission = _tiny_mission()
    graph = build_graph(mission)
    searched, flown = (Draft(mission, graph, build_problem(graph), GSESH) for _ in range(2))
    searched.move(FILL, np.zeros(1, np.int64), Budget())
    flown.fly(to_flows(searched, np.ones(1, np.bool_)), QUIET)
