"""A run's dealings with Neo4j. The driver is only loaded once it is needed."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..core.clock import timed
from ..core.errors import DatabaseError
from ..core.progress import Progress
from ..graph.result import Result
from ..graph.timegraph import TimeGraph
from ..scenario.mission import Mission

if TYPE_CHECKING:
    from ..graph.connection import Server


@dataclass(frozen=True)
class Outcome:
    result: Result
    server: Server | None = None  # where the plan is stored
    store_error: DatabaseError | None = None  # the plan is good, but the server failed while taking it


def must_start_server() -> bool:
    """Starting takes seconds, and the first time Neo4j must be fetched too. Compiling can be done meanwhile."""
    from ..graph.connection import named_server
    from ..graph.server.local import LocalServer

    return not named_server() and not LocalServer().status().ready


def through_database(
    server: Server, mission: Mission, built: TimeGraph, reload: bool, seconds: dict[str, float], progress: Progress
) -> TimeGraph:
    """Stores the graph unless it is there. Returns it as Neo4j holds it."""
    from ..graph.store import Store

    with Store(server) as store:
        with timed(seconds, "load"):
            scenario_id = store.save_scenario(mission, built, reload=reload, progress=progress)
        with timed(seconds, "windows"):
            return store.fetch_graph(scenario_id, progress)


def reach_server(progress: Progress) -> Server | None:
    """None, with a warning, if no local server can be had."""
    from ..graph.connection import ServerUnavailable, find_server

    try:
        return find_server(progress)
    except ServerUnavailable as error:
        progress.warn(f"Planning in memory, so nothing is stored in Neo4j. {error}")
        return None


def store_result(result: Result, server: Server | None, progress: Progress) -> Outcome:
    """Stores a verified plan of a stored scenario. A failure is returned, so that the plan is not lost."""
    if server is None:
        return Outcome(result)
    from ..graph.store import Store
    from ..graph.store.scenarios import scenario_id

    try:
        server = find_again(server, progress)
        with Store(server) as store:
            try:
                return Outcome(store.save_plan(result, progress), server)
            except DatabaseError:
                if store.has_scenario(result.mission):
                    raise
            progress.note(
                f"The scenario {scenario_id(result.mission)} was deleted during the solve, so it is stored again."
            )
            return Outcome(store.import_plan(result, progress)[0], server)
    except DatabaseError as error:
        return Outcome(result, store_error=error)


def find_again(server: Server, progress: Progress) -> Server:
    """In a long solve the local server may have been restarted. This waits for it, and finds its new port."""
    from ..graph.server.local import LocalServer

    if server.managed:
        local = LocalServer()
        status = local.status()
        if status.running and not (status.ready and status.uri == server.uri):
            return local.start(progress)
    return server
