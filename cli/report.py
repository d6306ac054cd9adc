"""`oecplan report`"""

from pathlib import Path
from typing import Annotated

import typer

from .messages import say
from .progress import show_progress


def report(
    plan: Annotated[
        str, typer.Argument(metavar="PLAN_OR_DIR", help="A plan's id, the start of one, latest, or a plan folder.")
    ],
    path: Annotated[Path, typer.Option("--out", metavar="FILE.html", help="Write the page here.")],
    service: Annotated[int | None, typer.Option(metavar="N", help="Draw this service's route.")] = None,
    baselines: Annotated[bool, typer.Option(help="Run gsesh, fog and ag on the same graph, to compare.")] = True,
) -> None:
    """Write a plan as one HTML page that works offline."""
    from ..report.html.page import check_page_path, write_report
    from ..report.source import open_result

    path = path.expanduser()
    check_page_path(path)
    with show_progress() as progress:
        write_report(open_result(plan, progress), path, service=service, baselines=baselines, progress=progress)
    say(f"Wrote {path} ({path.stat().st_size / 1e6:.1f} MB). Open it in a browser.")
