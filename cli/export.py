"""`oecplan export`"""

from pathlib import Path
from typing import Annotated

import typer

from .messages import say
from .progress import show_progress


def export(
    plan: Annotated[str, typer.Argument(metavar="PLAN", help="A plan's id, the start of one, or latest.")],
    folder: Annotated[Path, typer.Option("--out", metavar="DIR", help="Write the plan's files here.")],
) -> None:
    """Write a stored plan as files."""
    from ..graph.connection import find_server
    from ..graph.store import Store
    from ..planner.verify import verify
    from ..report.folder.replacing import check_writable
    from ..report.folder.write import write_folder

    folder = folder.expanduser()
    check_writable(folder)
    with show_progress() as progress, Store(find_server(progress)) as store:
        progress.stage("Reading the plan")
        result = store.load_result(plan)
        # Cypher may have changed it since.
        verify(result.graph, result.plan, result.mission, booked=result.booked)
        progress.stage("Writing the files")
        write_folder(result, folder)
    say(f"Wrote plan {result.plan_id} ({result.mission.name}, {result.plan.planner}) to {folder}")
