"""The run from a scenario to a verified, stored plan."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ..core.errors import DatabaseError, InputError
from ..core.progress import QUIET, Progress
from ..graph.build import build_graph
from ..graph.doubts import doubt_hardware
from ..graph.edits import find_edits
from ..graph.result import Result
from ..graph.timegraph import TimeGraph
from ..scenario.build import build_mission
from ..scenario.doubts import doubt_scenario
from ..scenario.load import UnknownScenario, load_scenario
from ..scenario.mission import Mission
from ..scenario.schema import Scenario
from .background import compiling_in_background
from .catalog import DEFAULT_GAP_PCT, DEFAULT_PLANNER, check_stops, find_planner
from .solve import solve
from .warmup import compile_for

if TYPE_CHECKING:
    from ..graph.connection import Server


@dataclass(frozen=True)
class Outcome:
    result: Result
    server: Server | None = None  # where the plan is stored
    store_error: DatabaseError | None = None  # the plan is good, but the server failed while taking it


def plan_scenario(
    source: str | Path | Mission,
    *,
    planner: str = DEFAULT_PLANNER,
    overrides: Sequence[str] = (),
    time_limit_s: float | None = None,
    gap_pct: float = DEFAULT_GAP_PCT,
    timeline: bool = False,
    use_db: bool = True,
    reload: bool = False,
    progress: Progress = QUIET,
) -> Outcome:
    """Plans a scenario, and verifies the plan.

    Args:
        source: A scenario file, the name of a bundled example or of a stored scenario, or a mission.
        planner: "optimal", "ilp", "gsesh", "fog" or "ag".
        overrides: Changes to a scenario file, such as "satellite.alpha=13".
        time_limit_s: When `optimal`, `ilp` or a timeline must end with the best plan so far.
        gap_pct: How many points from its bounds a plan of `optimal` is good enough.
        timeline: Whether to make the plan a schedule in seconds.
        use_db: Whether to plan on the graph in Neo4j, with any changes made to it there, and store the plan.
        reload: Whether to undo those changes first.
        progress: Told of each stage, and given the warnings.

    Returns:
        The `result`, and a `store_error` if the plan is good but could not be stored.

    Raises:
        InputError: The scenario or an argument is wrong.
        DatabaseError: Neo4j failed before there was a plan.
    """
    chosen = find_planner(planner)
    check_stops(time_limit_s, gap_pct)
    seconds: dict[str, float] = {}
    with _timed(seconds, "scenario"):
        mission, scenario = _mission(source, overrides, use_db, progress)
        for doubt in doubt_scenario(mission, scenario, timeline=timeline):
            progress.warn(doubt)
    with _timed(seconds, "graph"):
        built = build_graph(mission)
        graph = windowed = built.windowed()

    with ExitStack() as stack:
        wait_for_compiler = None
        if use_db and _must_start_server():
            wait_for_compiler = stack.enter_context(compiling_in_background(progress))
        server = _server(progress) if use_db else None
        if server is not None:
            scenario_id, graph = _through_database(server, mission, built, reload, seconds, progress)
        with _timed(seconds, "compile"):
            if wait_for_compiler:
                wait_for_compiler()
            compile_for(chosen, graph, timeline, progress)

    edits = () if server is None else find_edits(windowed, graph)
    if edits:
        progress.warn(
            f"The stored graph differs from the scenario in {len(edits):,} value(s), and the plan follows the "
            "stored graph. Pass --reload to undo the changes."
        )
    for doubt in doubt_hardware(mission, graph, timeline=timeline):
        progress.warn(doubt)
    with _timed(seconds, "solve"):
        timeline_of = mission if timeline else None
        plan = solve(
            graph, planner, time_limit_s=time_limit_s, gap_pct=gap_pct, progress=progress, timeline_of=timeline_of
        )
    result = Result(mission, plan, edits, seconds)
    if server is None:
        return Outcome(result)
    try:
        return _store(result, scenario_id, server, progress)
    except DatabaseError as error:
        return Outcome(result, store_error=error)


def _must_start_server() -> bool:
    """Starting takes seconds, and the first time Neo4j must be fetched too. Compiling can be done meanwhile."""
    from ..graph.connection import named_server
    from ..graph.server.local import LocalServer

    return not named_server() and not LocalServer().status().ready


def _through_database(
    server: Server, mission: Mission, built: TimeGraph, reload: bool, seconds: dict[str, float], progress: Progress
) -> tuple[str, TimeGraph]:
    """Stores the graph unless it is there. Returns the scenario's id, and the graph as Neo4j holds it."""
    from ..graph.store import Store

    with Store(server) as store:
        with _timed(seconds, "load"):
            scenario_id = store.save_scenario(mission, built, reload=reload, progress=progress)
        with _timed(seconds, "windows"):
            return scenario_id, store.fetch_graph(scenario_id, progress)


def _store(result: Result, scenario_id: str, server: Server, progress: Progress) -> Outcome:
    """Connects anew: in a long solve a connection may be dropped, the server restarted or the scenario deleted."""
    from ..graph.server.local import LocalServer
    from ..graph.store import Store

    if server.managed:
        local = LocalServer()
        status = local.status()
        if status.running and not (status.ready and status.uri == server.uri):
            server = local.start(progress)  # waits for it, and finds its new port
    with Store(server) as store:
        try:
            return Outcome(store.save_plan(result, progress), server)
        except DatabaseError:
            if any(row["scenario_id"] == scenario_id for row in store.list_scenarios()):
                raise
        progress.note(f"The scenario {scenario_id} was deleted during the solve, so it is stored again.")
        return Outcome(store.import_plan(result, progress)[0], server)


def _mission(
    source: str | Path | Mission, overrides: Sequence[str], use_db: bool, progress: Progress
) -> tuple[Mission, Scenario | None]:
    """With its scenario, if it comes from a file."""
    if isinstance(source, Mission):
        mission = source
    else:
        try:
            scenario = load_scenario(source, overrides, progress)
        except UnknownScenario:
            if not use_db or (stored := _stored_mission(str(source), progress)) is None:
                raise
            mission = stored
        else:
            if use_db:
                from ..graph.connection import begin_starting_server

                begin_starting_server(progress)
            return build_mission(scenario, progress), scenario
    if overrides:
        raise InputError(
            f"--set changes a scenario file, and {mission.name!r} is not one. "
            "Export one of its plans, and plan the scenario.toml in that folder."
        )
    return mission, None


def _stored_mission(name: str, progress: Progress) -> Mission | None:
    """A mistyped file name is far likelier than a stored scenario, so no server is installed to look for one."""
    from ..graph.connection import find_server, named_server
    from ..graph.server.local import LocalServer
    from ..graph.store import Store

    if name.endswith(".toml") or not (named_server() or LocalServer().status().password_file.exists()):
        return None
    with Store(find_server(progress)) as store:
        try:
            return store.load_mission(name)
        except InputError:
            return None


def _server(progress: Progress) -> Server | None:
    from ..graph.connection import ServerUnavailable, find_server

    try:
        return find_server(progress)
    except ServerUnavailable as error:
        progress.warn(f"Planning in memory, so nothing is stored in Neo4j. {error}")
        return None


@contextmanager
def _timed(seconds: dict[str, float], stage: str) -> Iterator[None]:
    began = time.perf_counter()
    yield
    seconds[stage] = round(time.perf_counter() - began, 3)
