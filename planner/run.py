"""The run from a scenario to a verified, stored plan."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ..core.errors import DatabaseError, InputError
from ..core.progress import QUIET, Progress
from ..graph.build import build_graph
from ..graph.edits import find_edits
from ..graph.result import Result
from ..scenario.load import UnknownScenario, load_mission
from ..scenario.mission import Mission
from .catalog import DEFAULT_PLANNER, check_planner, solve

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
    timeline: bool = False,
    use_db: bool = True,
    reload: bool = False,
    progress: Progress = QUIET,
) -> Outcome:
    """Plan a scenario file, a bundled example, a stored scenario or a mission.

    With `use_db`, the planner reads the graph from Neo4j, with any changes made to it there
    unless `reload` undoes them, and the plan is written back. With `timeline`, it is a schedule in seconds.
    """
    check_planner(planner)
    if time_limit_s is not None and not 0 < time_limit_s < math.inf:
        raise InputError(f"The time limit is {time_limit_s:g} s. Give a number above 0, or leave it out.")
    seconds: dict[str, float] = {}
    with _timed(seconds, "scenario"):
        mission = _mission(source, overrides, use_db, progress)
    with _timed(seconds, "graph"):
        graph = built = build_graph(mission)
    run = partial(solve, planner=planner, time_limit_s=time_limit_s, timeline_of=mission if timeline else None)
    server = _server(progress) if use_db else None
    if server is None:
        with _timed(seconds, "solve"):
            plan = run(graph.windowed(), progress=progress)
        return Outcome(Result(mission, plan, seconds=seconds))

    from ..graph.store import Store

    with Store(server) as store:
        with _timed(seconds, "load"):
            scenario_id = store.save_scenario(mission, built, reload=reload, progress=progress)
        with _timed(seconds, "windows"):
            graph = store.fetch_graph(scenario_id, progress)
    if edits := find_edits(built.windowed(), graph):
        progress.warn(
            f"The stored graph differs from the scenario in {len(edits):,} value(s), and the plan follows the "
            "stored graph. Pass --reload to undo the changes."
        )
    with _timed(seconds, "solve"):
        plan = run(graph, progress=progress)
    result = Result(mission, plan, edits, seconds)
    try:
        return _store(result, scenario_id, server, progress)
    except DatabaseError as error:
        return Outcome(result, store_error=error)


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


def _mission(source: str | Path | Mission, overrides: Sequence[str], use_db: bool, progress: Progress) -> Mission:
    if isinstance(source, Mission):
        mission = source
    else:
        try:
            return load_mission(source, overrides, progress)
        except UnknownScenario:
            if not use_db or (stored := _stored_mission(str(source), progress)) is None:
                raise
            mission = stored
    if overrides:
        raise InputError(
            f"--set changes a scenario file, and {mission.name!r} is not one. "
            "Export one of its plans, and plan the scenario.toml in that folder."
        )
    return mission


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
