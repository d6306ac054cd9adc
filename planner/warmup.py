"""Compiles the kernels, or loads them from numba's cache, before any clock starts.

Run as a program, it fills that cache for another process.
"""

from collections.abc import Callable
from functools import cache
from pickle import UnpicklingError

import numpy as np
from numba.core import event

from ..core.errors import OecplanError
from ..core.progress import QUIET, Progress
from ..graph.problem import Problem
from ..graph.tabulate import build_problem
from ..graph.timegraph import GROUND, Links, TimeGraph
from ..scenario.mission import Groups
from .background import COMPILING
from .bookings import Bookings
from .budget import Budget
from .catalog import GSESH, Planner
from .heuristics.gsesh import plan_gsesh
from .optimal.columns import Columns
from .optimal.first_order import FirstOrder, Pace
from .optimal.master import Master
from .optimal.packing import Packing
from .optimal.pricing import Pricer
from .optimal.room import build_limits
from .optimal.weights import Weights
from .optimal.whole_plan import WholePlan
from .reach import find_reachable


class _Announcer(event.Listener):
    """Begins a stage if numba has to compile. Loading from its cache takes too little time to mention."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress

    def on_start(self, event: event.Event) -> None:
        self._progress.stage(COMPILING)
        self._progress = QUIET

    def on_end(self, event: event.Event) -> None:
        pass


def compile_for(planner: Planner, graph: TimeGraph, timeline: bool, progress: Progress = QUIET) -> None:
    """Makes ready the kernels that this run may call, so that it never has to wait for the compiler."""
    if planner.optimises or timeline:
        compile_kernels(progress, timeline=timeline)
    elif graph.batteries:
        _compile(progress, _call_reach, _call_in_order, _call_changes)
    else:
        _compile(progress, _call_reach, _call_in_order)


def compile_kernels(progress: Progress = QUIET, *, timeline: bool = False) -> None:
    """Makes every kernel ready, though those of a timeline only if asked. They take as long again."""
    callers = [_call_reach, _call_in_order, _call_changes, _call_optimal]
    _compile(progress, *callers, *([_call_timeline] if timeline else []))


def compile_reach(progress: Progress = QUIET) -> None:
    """Makes ready only what `reach.py` needs."""
    _compile(progress, _call_reach)


def _compile(progress: Progress, *callers: Callable[[], None]) -> None:
    """A kernel is compiled for the types of its arguments, which are the same for every problem."""
    with event.install_listener("numba:compile", _Announcer(progress)):
        try:
            for call in callers:
                call()
        except (OSError, EOFError, UnpicklingError) as error:
            raise OecplanError(
                f"The cache of compiled search loops is damaged, or cannot be written: {error}. "
                "Set NUMBA_CACHE_DIR to an empty folder on a disk that has room."
            ) from error


@cache
def _call_reach() -> None:
    find_reachable(_tiny_problem())


@cache
def _call_in_order() -> None:
    plan_gsesh(_tiny_problem(), GSESH, Budget(), QUIET)


@cache
def _call_changes() -> None:
    bookings = Bookings(_tiny_problem())
    bookings.fill(0)
    bookings.improve(0)


@cache
def _call_optimal() -> None:
    problem = _tiny_problem()
    room = problem.resources.capacity
    pricer, free = Pricer(problem, room), np.zeros(len(room))
    pricer.best_values(free, 1.0)
    columns = Columns.of(problem, []).add(pricer.paths(free, 1.0, np.zeros(1), np.ones(1, np.int64)))
    limits = build_limits(problem, room)
    weights = Weights(1.0, 1.0, 1.0)
    relaxed = FirstOrder(problem, limits).improve(columns, weights, limits, Pace(1.0, 1), Budget())
    Packing(relaxed, Master(columns, limits, pricer), weights, 0).bargain(1.0, 1.0, 0.0)
    plan, first = WholePlan(columns), np.zeros(1, np.int64)
    plan.follow_chains(np.zeros(len(columns)), first, Budget())
    plan.push_in(first, np.random.default_rng(0))
    plan.place(first, first)
    plan.tidy(1, Budget())


@cache
def _call_timeline() -> None:
    from .timeline.warmup import call_kernels

    call_kernels()


def _tiny_problem() -> Problem:
    """One image, on one satellite that is over a station."""
    ample = np.full((1, 1), 10.0)
    graph = TimeGraph(
        satellites=("S",),
        cycles=1,
        cycle_s=1.0,
        periodic=False,
        links=Links.broadcast(0, 0, GROUND, 10.0, 1.0),
        memory_mb=ample,
        process_mb=ample,
        process_j_per_mb=np.ones((1, 1)),
        energy_j=ample,
        ground_j_per_mb=1.0,
        groups=Groups.broadcast(0, 0, 1, 2.0, 1.0, 0),
    )
    return build_problem(graph)


if __name__ == "__main__":
    compile_kernels()
