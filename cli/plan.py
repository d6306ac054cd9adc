"""`oecplan plan`"""

import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..core.errors import InputError, OecplanError
from ..core.progress import Progress
from ..planner.catalog import DEFAULT_GAP_PCT, DEFAULT_PLANNER, PLANNERS
from .messages import say
from .progress import show_progress

if TYPE_CHECKING:
    from ..graph.result import Result
    from ..planner.storing import Outcome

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
    overrides: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Change a scenario key, as in satellite.alpha=13. Repeatable."),
    ] = None,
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

            outcome = replan_scenario(scenario, _open_old(old_plan, timeline, progress), at, **options)
    result = outcome.result
    # Files come before any printing, which a closed pipe may cut short.
    written, write_error = _keep(outcome, folder, wanted=folder is not None or not no_db)
    places = _places(outcome, written)
    if as_json:
        sys.stdout.write(summary_text(result))
        sys.stdout.flush()
        for label, place in places.items():
            say(place, label)
    else:
        from .summary import print_summary

        say("")
        print_summary(result, places)

    if rejected := sum(rejection.count for rejection in result.plan.rejections):
        where = f"See {written / 'rejected.csv'}." if written else "--out DIR lists them in rejected.csv."
        lost = f", {result.plan.lost:,} of them lost on board" if result.plan.lost else ""
        services = result.mission.groups.services
        say(f"{rejected:,} of {services:,} services rejected{lost}. {where}", "Warning", "bold yellow")
    if write_error and outcome.store_error:
        say(str(write_error), "Error", "bold red")
    if error := outcome.store_error or write_error:
        if written:
            argument = f"./{written}" if str(written).startswith("-") else str(written)
            retry = f" To store it: oecplan import {shlex.quote(argument)}" if outcome.store_error else ""
            raise type(error)(f"{error}\nThe plan is kept in {written}.{retry}")
        if result.plan_id:
            raise type(error)(f"{error}\nThe plan is stored. For its files: oecplan export {result.plan_id} --out DIR")
        raise error


def _open_old(plan_or_folder: str, timeline: bool, progress: Progress) -> "Result":
    from ..report.source import open_result

    old = open_result(plan_or_folder, progress)
    if timeline and not old.plan.is_timeline:
        raise InputError(
            "The old plan is by cycles, so its past has no seconds for a timeline to go on from. "
            "Drop --timeline, or go on from a timeline."
        )
    return old


def _keep(outcome: "Outcome", folder: Path | None, *, wanted: bool) -> tuple[Path | None, OecplanError | None]:
    """Write the files to `folder`, or to a new one if a `wanted` plan would otherwise be lost."""
    from ..report.folder.write import write_folder, write_new_folder

    failure = None
    if folder is not None:
        try:
            write_folder(outcome.result, folder)
            return folder, None
        except OecplanError as error:
            failure = error
    if wanted and (outcome.server is None or outcome.store_error):
        try:
            return write_new_folder(outcome.result), failure
        except OecplanError as error:
            failure = failure or error
    return None, failure


def _places(outcome: "Outcome", written: Path | None) -> dict[str, str]:
    places = {"Plan": outcome.result.plan_id or "not stored in Neo4j"}
    if written:
        places["Files"] = str(written)
    if outcome.result.plan_id and outcome.server and outcome.server.browser_url:
        places["Browser"] = outcome.server.browser_url
        if outcome.server.managed:
            places["Login"] = "`oecplan db status` shows the user and the password file"
    return places
