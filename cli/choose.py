"""`oecplan choose`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..core.errors import OecplanError
from ..planner.catalog import DEFAULT_GAP_PCT
from .keeping import keep_plan, list_places, print_json, raise_faults, warn_of_rejections
from .messages import say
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
    _print(choice, list_places(choice.outcome, written), as_json)
    warn_of_rejections(choice.result, written)
    raise_faults(choice.outcome, written, write_error)


def _keep_choice(choice: "Choice", folder: Path | None, *, wanted: bool) -> tuple[Path | None, OecplanError | None]:
    from ..report.choice_files import add_choice

    written, error = keep_plan(choice.outcome, folder, wanted=wanted)
    if written:
        try:
            add_choice(choice, written)
        except OecplanError as failure:
            error = error or failure
    return written, error


def _print(choice: "Choice", places: dict[str, str], as_json: bool) -> None:
    from ..report.choice_files import choice_text

    if as_json:
        print_json(choice_text(choice), places)
    else:
        from .choice_summary import print_choice

        say("")
        print_choice(choice, places)
