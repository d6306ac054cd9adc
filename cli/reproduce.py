"""`oecplan reproduce`"""

from pathlib import Path
from typing import Annotated

import typer

from .console import out
from .messages import printable
from .progress import show_progress
from .sweep import Jobs, Scheduler, resumable


def reproduce(
    folder: Annotated[Path, typer.Option("--out", metavar="DIR", help="Write the figures and their data here.")],
    figures: Annotated[
        list[int] | None,
        typer.Option("--figure", metavar="N", help="A figure from 5 to 14; all of them if none. Repeatable."),
    ] = None,
    no_optimum: Annotated[bool, typer.Option("--no-optimum", help="Leave the slow optimum out of Figure 7.")] = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Draw the paper's Figures 5 to 14 from real runs. The same command resumes an interrupted run."""
    from ..report import paper

    with resumable(), show_progress() as progress:
        pictures = paper.reproduce(
            folder.expanduser(),
            figures or (),
            optimum=not no_optimum,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
    for picture in pictures:
        out.print(printable(str(picture)), soft_wrap=True)
