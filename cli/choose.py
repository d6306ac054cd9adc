"""`oecplan choose`"""

import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..core.errors import OecplanError
from ..planner.catalog import DEFAULT_GAP_PCT
from .messages import say
from .plan import _keep, _places
from .progress import show_progress
from .sweep import Jobs, Scheduler

if TYPE_CHECKING:
    from ..planner.choose.result import Choice


def choose(
    scenario: Annotated[
        str,
        typer.Argument(metavar="SCENARIO", help="A TOML file, a bundled example, or a stored scenario's name or id."),
    ],
    stations: Annotated[int | None, typer.Option(metavar="K", help="Keep K of the scenario's stations.")] = None,
    processors: Annotated[
        int | None, typer.Option(metavar="K", help="Let K of the satellites that have cores keep them.")
    ] = None,
    overrides: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change a scenario key first. Repeatable.")
    ] = None,
    time_limit_s: Annotated[
        float | None, typer.Option("--time-limit", metavar="SECONDS", help="How long the whole search may take.")
    ] = None,
    gap_pct: Annotated[
        float, typer.Option("--gap", metavar="POINTS", help="How close to its bound a plan is good enough.")
    ] = DEFAULT_GAP_PCT,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    folder: Annotated[
        Path | None,
        typer.Option("--out", metavar="DIR", help="Write the plan's files, choice.csv and choice.png here."),
    ] = None,
    no_db: Annotated[bool, typer.Option("--no-db", help="Store nothing in Neo4j.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the summary and the choice as JSON.")] = False,
) -> None:
    """Pick the best K stations, or K satellites to get a processor."""
    from ..planner.choose import run
    from ..report.choice_files import check_choice_writable

    if folder is not None:
        folder = folder.expanduser()
        check_choice_writable(folder, scenario)
    with show_progress() as progress:
        choice = run.choose(
            scenario,
            stations=stations,
            processors=processors,
            overrides=overrides or (),
            time_limit_s=time_limit_s,
            gap_pct=gap_pct,
            jobs=jobs,
            scheduler=scheduler,
            use_db=not no_db,
            progress=progress,
        )
    # Files come before any printing, which a closed pipe may cut short.
    written, write_error = _keep_choice(choice, folder, wanted=folder is not None or not no_db)
    _print(choice, _places(choice.outcome, written), as_json)
    _raise_faults(choice, written, write_error)


def _keep_choice(choice: "Choice", folder: Path | None, *, wanted: bool) -> tuple[Path | None, OecplanError | None]:
    from ..report.choice_files import add_choice

    written, error = _keep(choice.outcome, folder, wanted=wanted)
    if written:
        try:
            add_choice(choice, written)
        except OecplanError as failure:
            error = error or failure
    return written, error


def _print(choice: "Choice", places: dict[str, str], as_json: bool) -> None:
    from ..report.choice_files import choice_text

    if as_json:
        sys.stdout.write(choice_text(choice))
        sys.stdout.flush()
        for label, place in places.items():
            say(place, label)
    else:
        from .choice_summary import print_choice

        say("")
        print_choice(choice, places)
    if rejected := sum(rejection.count for rejection in choice.result.plan.rejections):
        say(f"{rejected:,} of {choice.result.mission.groups.services:,} services rejected.", "Warning", "bold yellow")


def _raise_faults(choice: "Choice", written: Path | None, write_error: OecplanError | None) -> None:
    """With where the plan is safe."""
    store_error, plan_id = choice.outcome.store_error, choice.result.plan_id
    if (error := store_error or write_error) is None:
        return
    lines = [str(each) for each in (store_error, write_error) if each]
    if written:
        lines.append(f"The plan is kept in {written}.")
    if written and store_error:
        lines.append(f"To store it: oecplan import {shlex.quote(str(written.absolute()))}")
    if plan_id and not written:
        lines.append(f"The plan is stored. For its files: oecplan export {plan_id} --out DIR")
    raise type(error)("\n".join(lines))
