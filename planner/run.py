"""The run from a scenario to a verified, stored plan."""

from collections.abc import Sequence
from contextlib import ExitStack

from ..core.clock import timed
from ..core.progress import QUIET, Progress
from ..graph.build import build_graph
from ..graph.doubts import doubt_hardware
from ..graph.edits import find_edits
from ..graph.result import Result
from ..scenario.doubts import doubt_scenario
from ..scenario.load import Source
from ..scenario.mission import Mission
from .background import compiling_in_background
from .catalog import DEFAULT_GAP_PCT, DEFAULT_PLANNER, check_stops, find_planner
from .solve import solve
from .sources import find_mission
from .storing import Outcome, must_start_server, reach_server, store_result, through_database
from .warmup import compile_for


def plan_scenario(
    source: Source | Mission,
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
    with timed(seconds, "scenario"):
        mission, scenario = find_mission(source, overrides, use_db, progress)
        for doubt in doubt_scenario(mission, scenario, timeline=timeline):
            progress.warn(doubt)
    with timed(seconds, "graph"):
        built = build_graph(mission)
        graph = windowed = built.windowed()

    with ExitStack() as stack:
        wait_for_compiler = None
        if use_db and must_start_server():
            wait_for_compiler = stack.enter_context(compiling_in_background(progress))
        server = reach_server(progress) if use_db else None
        if server is not None:
            graph = through_database(server, mission, built, reload, seconds, progress)
        with timed(seconds, "compile"):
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
    with timed(seconds, "solve"):
        timeline_of = mission if timeline else None
        plan = solve(
            graph, planner, time_limit_s=time_limit_s, gap_pct=gap_pct, progress=progress, timeline_of=timeline_of
        )
    return store_result(Result(mission, plan, edits, seconds), server, progress)
