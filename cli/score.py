"""`oecplan score`"""

import json
from typing import Annotated

import typer

from ..planner.catalog import DEFAULT_GAP_PCT
from .messages import say
from .options import Overrides
from .progress import show_progress


def score(
    scenario: Annotated[
        str, typer.Argument(metavar="SCENARIO", help="A TOML file, a folder that holds one, or a bundled example.")
    ],
    routes: Annotated[
        str,
        typer.Argument(metavar="ROUTES_CSV", help="A file like routes.csv or timeline.csv, or a plan folder."),
    ],
    overrides: Overrides = None,
    time_limit_s: Annotated[
        float | None,
        typer.Option("--time-limit", metavar="SECONDS", help="How long gsesh and optimal may search, together."),
    ] = None,
    gap_pct: Annotated[
        float,
        typer.Option("--gap", metavar="POINTS", help="How close to its bound the plan of optimal is good enough."),
    ] = DEFAULT_GAP_PCT,
    no_compare: Annotated[
        bool, typer.Option("--no-compare", help="Only verify and measure the routes, and run no planner.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the summary and the breaches as JSON.")] = False,
) -> None:
    """Verify your own routes, and compare them with the planners."""
    from ..report.score import score_routes

    with show_progress() as progress:
        card = score_routes(
            scenario,
            routes,
            overrides=overrides or (),
            time_limit_s=time_limit_s,
            gap_pct=gap_pct,
            compare=not no_compare,
            progress=progress,
        )
    if as_json:
        print(json.dumps(card.summary(), indent=2, allow_nan=False))
    else:
        from .scorecard import print_scorecard

        say("")
        print_scorecard(card)
    if not card.valid:
        raise typer.Exit(1)
