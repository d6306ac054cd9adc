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
from .flows import list_flows
from .frame import Frame


def call_kernels() -> None:
    mission = Mission(
        "warm-up",
        Horizon(datetime(2000, 1, 1, tzinfo=UTC), 10.0, 1, periodic=False),
        Workload(1.0, 1.0, 0.0, 1.0),
        (Satellite("S", 1.0, 1, 1.0, 1.0, 1.0, 1.0, 1.0),),
        (Station("G"),),
        Contacts.broadcast(0, 0, True, 0.0, 10.0, 1.0),
        Groups.broadcast(0, 0, 1, 1.0, 1.0, 0),
    )
    graph = build_graph(mission)
    problem = build_problem(graph)
    room, free = problem.resources.capacity, np.zeros(len(problem.resources))
    pricer, frame = Pricer(problem, room), Frame.by_cycles(graph, problem)
    pricer.raise_prices(free, 1.0, np.zeros(1))
    columns = Columns.of(problem, []).add(pricer.paths(free, 1.0, np.full(1, -1.0), np.ones(1, np.int64)))
    frame.flyable(columns.pool)
    draft = Draft(mission, graph, problem, GSESH)
    draft.fly(list_flows(mission, frame, columns), QUIET)
    draft.move(FILL, np.zeros(1, np.int64), Budget())
    draft.rows()
