"""`oecplan.plan` and `oecplan.open_plan`"""

from datetime import datetime, time, timedelta
from typing import Any

from ..core.errors import InputError
from ..core.progress import Progress
from ..graph import result
from ..planner.catalog import DEFAULT_GAP_PCT, DEFAULT_PLANNER
from ..planner.run import plan_scenario
from ..planner.storing import Outcome
from ..report.source import open_result
from ..scenario.mission import Mission
from .arguments import Changes, PathLike, as_path, check_kinds, override_texts
from .calls import calling
from .inputs import ScenarioLike
from .result import Result


def plan(
    scenario: ScenarioLike | Mission,
    *,
    set: Changes | None = None,
    planner: str = DEFAULT_PLANNER,
    time_limit_s: float | None = None,
    gap_pct: float = DEFAULT_GAP_PCT,
    timeline: bool = False,
    db: bool = True,
    reload: bool = False,
    from_plan: result.Result | PathLike | None = None,
    at: str | float | datetime | time | timedelta | None = None,
    verbose: bool = False,
) -> Result:
    """Plans a scenario, verifies the plan and stores it in Neo4j.

    Args:
        scenario: A file, the name of a bundled example or of a stored scenario, a dict with a file's keys, or a
            result's `mission`. In a dict, a DataFrame can stand for any table.
        set: Changes to the scenario, such as {"satellite.alpha": 6}.
        planner: "optimal", "ilp", "gsesh", "fog" or "ag".
        time_limit_s: When the search must end with the best plan so far.
        gap_pct: How many points from its bounds a plan of `optimal` is good enough.
        timeline: Whether to make the plan a schedule in seconds.
        db: Whether to plan on the graph in Neo4j, with any changes made to it there, and store the plan.
        reload: Whether to undo those changes first.
        from_plan: A plan to go on from: a result, a plan folder or a stored plan's id.
        at: When to take over from it: a date and time, a time of day in UTC, or seconds from the start.
        verbose: Whether to print each stage of the work.

    Returns:
        The plan. If it could not be stored there is a warning, and its `plan_id` is None.

    Raises:
        InputError: The scenario or an argument is wrong.
        DatabaseError: Neo4j failed before there was a plan.
    """
    check_kinds(planner=planner, time_limit_s=time_limit_s, gap_pct=gap_pct)
    if (from_plan is None) != (at is None):
        raise InputError("from_plan names a plan to go on from, and at says when. Give both, or neither.")
    if reload and not db:
        raise InputError("reload acts on the graph in Neo4j, which db=False leaves alone. Drop one of the two.")
    with calling(verbose) as (inputs, progress):
        source = scenario if isinstance(scenario, Mission) else inputs.scenario(scenario)
        options: dict[str, Any] = {"planner": planner, "overrides": override_texts(set, inputs), "progress": progress}
        options |= {"time_limit_s": time_limit_s, "gap_pct": gap_pct, "use_db": db, "reload": reload}
        if from_plan is None or at is None:
            return kept(plan_scenario(source, timeline=timeline, **options), progress)

        from ..planner.replan.run import replan_scenario

        old = from_plan if isinstance(from_plan, result.Result) else _open(from_plan, progress)
        moment = _moment(inputs.plain(at, "at"))
        return kept(replan_scenario(source, old, moment, timeline=timeline, **options), progress)


def open_plan(plan: PathLike = "latest") -> Result:
    """Opens a plan, and verifies it.

    Args:
        plan: A plan folder, the id of a stored plan, the start of one, or "latest".
    """
    with calling() as (_, progress):
        return Result.of(_open(plan, progress))


def kept(outcome: Outcome, progress: Progress) -> Result:
    """A plan that could not be stored is still returned, since an exception would lose it."""
    if outcome.store_error:
        progress.warn(f"{outcome.store_error} The plan is not stored. Keep it with its save(folder).")
    return Result.of(outcome.result)


def _moment(at: str | float | datetime | time | timedelta) -> str | float | datetime:
    if isinstance(at, timedelta):
        return at.total_seconds()
    return at.isoformat() if isinstance(at, time) else at


def _open(plan: PathLike, progress: Progress) -> result.Result:
    return open_result(plan if isinstance(plan, str) else as_path(plan), progress)
