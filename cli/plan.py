"""`oecplan plan`"""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..core.errors import InputError
from ..planner.catalog import DEFAULT_GAP_PCT, DEFAULT_PLANNER, PLANNERS
from .keeping import keep_plan, list_places, print_json, raise_faults, warn_of_rejections
from .messages import say
from .options import Overrides
from .progress import show_progress

_LITTLE_ROOM_BYTES = 20e6


def plan(
    scenario: Annotated[
        str,
        typer.Argument(
            metavar="SCENARIO",
            help="A TOML file, a bundled example such as paper or paper-small, or a stored scenario's name or id.",
        ),
    ],
    planner: Annotated[str, typer.Option(metavar="NAME", help=f"One of {', '.join(PLANNERS)}.")] = DEFAULT_PLANNER,
    overrides: Overrides = None,
    time_limit_s: Annotated[
        float | None,
        typer.Option("--time-limit", metavar="SECONDS", help="How long a planner may search for a better plan."),
    ] = None,
    gap_pct: Annotated[
        float,
        typer.Option("--gap", metavar="POINTS", help="How close to its bound a plan of optimal is good enough."),
    ] = DEFAULT_GAP_PCT,
    timeline: Annotated[
        bool, typer.Option("--timeline", help="Make the plan a schedule in seconds that can be flown.")
    ] = False,
    old_plan: Annotated[
        str | None,
        typer.Option("--from", metavar="PLAN_OR_DIR", help="Keep what this plan had done by --at, and plan the rest."),
    ] = None,
    at: Annotated[
        str | None,
        typer.Option(
            metavar="TIME", help="When to take over: a date and time, 09:00 in UTC, or seconds from the start."
        ),
    ] = None,
    folder: Annotated[Path | None, typer.Option("--out", metavar="DIR", help="Write the plan's files here.")] = None,
    no_db: Annotated[bool, typer.Option("--no-db", help="Plan in memory, and store nothing in Neo4j.")] = False,
    reload: Annotated[
        bool, typer.Option("--reload", help="Load the graph afresh, undoing edits made to it in Cypher.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the summary as JSON.")] = False,
) -> None:
    """Plan a scenario, verify the plan and store it in Neo4j."""
    if reload and no_db:
        raise InputError("--reload acts on the graph in Neo4j, which --no-db leaves alone. Drop one of the two.")
    if (old_plan is None) != (at is None):
        raise InputError("--from names a plan to go on from, and --at says when. Give both, or neither.")

    from ..planner.run import plan_scenario
    from ..report.folder.replacing import check_writable, free_bytes
    from ..report.folder.write import summary_text

    if folder is not None:
        folder = folder.expanduser()
        check_writable(folder)
        if (free := free_bytes(folder)) < _LITTLE_ROOM_BYTES:
            say(f"Only {free / 1e6:.1f} MB is free for {folder}. The files may not fit.", "Warning", "bold yellow")
    with show_progress() as progress:
        options: dict[str, Any] = {"planner": planner, "overrides": overrides or (), "progress": progress}
        options |= {"time_limit_s": time_limit_s, "gap_pct": gap_pct, "use_db": not no_db, "reload": reload}
        if old_plan is None or at is None:
            outcome = plan_scenario(scenario, timeline=timeline, **options)
        else:
            from ..planner.replan.run import replan_scenario
            from ..report.source import open_result

            outcome = replan_scenario(scenario, open_result(old_plan, progress), at, timeline=timeline, **options)
    result = outcome.result
    # Files come before any printing, which a closed pipe may cut short.
    written, write_error = keep_plan(outcome, folder, wanted=folder is not None or not no_db)
    places = list_places(outcome, written)
    if as_json:
        print_json(summary_text(result), places)
    else:
        from .summary import print_summary

        say("")
        print_summary(result, places)
    warn_of_rejections(result, written)
    raise_faults(outcome, written, write_error)
