"""The run from an old plan and a new scenario to a verified, stored plan that continues the old one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import TYPE_CHECKING

from ...core.clock import timed
from ...core.errors import DatabaseError, InputError
from ...core.progress import QUIET, Progress
from ...core.wording import counted
from ...graph.battery import find_idle_fault
from ...graph.build import build_unchecked_graph
from ...graph.doubts import doubt_hardware
from ...graph.edits import Edit, find_edits
from ...graph.result import Result
from ...graph.timegraph import TimeGraph
from ...scenario.doubts import doubt_scenario
from ...scenario.load import Source
from ...scenario.mission import Mission
from ..budget import Budget
from ..catalog import DEFAULT_GAP_PCT, DEFAULT_PLANNER, check_stops, find_planner
from ..sources import find_mission
from ..storing import Outcome, find_again, reach_server, store_result, through_database
from ..verify import find_breaches
from ..warmup import compile_for
from .history import write_history
from .solve import continue_plan

if TYPE_CHECKING:
    from ...graph.connection import Server


def replan_scenario(
    source: Source | Mission,
    old: Result,
    at: str | float | datetime,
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
    """Keeps all that an old plan had done by some time, and plans the rest under a new scenario.

    The new plan is a timeline if the old one is.

    Args:
        source: The new scenario: a file, the name of a bundled example or of a stored scenario, or a mission.
        old: The plan to go on from, as from `open_result`.
        at: When the new plan takes over: a date and time, a time of day in UTC, or seconds from the start.
        planner: "optimal", "ilp", "gsesh", "fog" or "ag".
        overrides: Changes to a scenario file, such as "satellite.power_w=10".
        time_limit_s: When `optimal`, `ilp` or a timeline must end with the best plan so far.
        gap_pct: How many points from its bounds a plan of `optimal` is good enough, on what is left to plan.
        timeline: Whether to refuse an old plan that is not a timeline.
        use_db: Whether to follow changes made to the new scenario's graph in Neo4j, and store both plans.
        reload: Whether to undo those changes first.
        progress: Told of each stage, and given the warnings.

    Returns:
        The whole plan as `result`, and a `store_error` if it is good but could not be stored.

    Raises:
        InputError: The scenario or an argument is wrong, or the scenario would change the past.
        DatabaseError: Neo4j failed before there was a plan.
    """
    _check_timeline(old, timeline)
    chosen, timeline = find_planner(planner), old.plan.is_timeline
    check_stops(time_limit_s, gap_pct)
    _check_bookings(old)
    seconds: dict[str, float] = {}
    with timed(seconds, "scenario"):
        new, scenario = find_mission(source, overrides, use_db, progress, old.mission.horizon.start)
        history = write_history(old, new, at, progress)
    with timed(seconds, "graph"):
        built = build_unchecked_graph(new)  # its hardware need not have lasted through the past
    for doubt in (*doubt_scenario(new, scenario, timeline=timeline), *doubt_hardware(new, built, timeline=timeline)):
        progress.warn(doubt)
    server = reach_server(progress) if use_db else None
    edits = history.edits(old, new, _fetch_edits(server, new, built, reload, seconds, progress) if server else ())
    if dropped := sum(edit.cycle * built.cycle_s >= history.past.at_s and edit not in edits for edit in old.edits):
        progress.warn(f"From --at on, {counted(dropped, 'edit')} of the old plan's graph no longer hold.")
    with timed(seconds, "compile"):
        compile_for(chosen, built, timeline, progress)
    with timed(seconds, "solve"):
        plan = continue_plan(old, history, edits, chosen, Budget(time_limit_s, gap_pct), progress)
    result = Result(history.splice.mission, plan, edits, seconds)
    return _store(result, old, server, progress) if server else Outcome(result)


def _check_timeline(old: Result, wanted: bool) -> None:
    if wanted and not old.plan.is_timeline:
        raise InputError(
            "The old plan is by cycles, so its past has no seconds for a timeline to go on from. "
            "Drop --timeline, or go on from a timeline."
        )


def _check_bookings(old: Result) -> None:
    if not old.booked and find_breaches(old.graph, old.plan, old.mission):
        raise InputError(
            "The old timeline was made before passes were booked, and its passes overlap on an antenna. "
            "Plan its scenario again, and go on from that plan."
        )


def _fetch_edits(
    server: Server, new: Mission, built: TimeGraph, reload: bool, seconds: dict[str, float], progress: Progress
) -> tuple[Edit, ...]:
    """A scenario that is not stored has none, and is not stored for this either: the plan has a mission of its own."""
    from ...graph.store import Store

    with Store(server) as store:
        if find_idle_fault(built) or not store.has_scenario(new):  # by itself, such a graph cannot be fetched
            return ()
    if edits := find_edits(built.windowed(), through_database(server, new, built, reload, seconds, progress)):
        progress.warn(
            f"The stored graph differs from the scenario in {len(edits):,} value(s), and from --at on the plan follows "
            "the stored graph. Pass --reload to undo the changes."
        )
    return edits


def _store(result: Result, old: Result, server: Server, progress: Progress) -> Outcome:
    """With the old plan too, if that is only a folder so far."""
    from ...graph.store import Store

    try:
        server = find_again(server, progress)
        with Store(server) as store, timed(result.seconds, "load"):
            if not store.has_plan(old):
                old, _ = store.import_plan(old, progress)
                progress.note(f"The old plan is stored as {old.plan_id}.")
            store.save_scenario(result.mission, build_unchecked_graph(result.mission), progress=progress)
    except DatabaseError as error:
        return Outcome(result, store_error=error)
    assert result.plan.past is not None
    plan = replace(result.plan, past=replace(result.plan.past, continues=old.plan_id))
    return store_result(replace(result, plan=plan), server, progress)
