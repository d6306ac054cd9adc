"""`oecplan init`"""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from .console import out
from .messages import printable
from .progress import show_progress


def init(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The scenario to write.")] = Path("scenario.toml"),
    elements: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Orbits, as TLE, OMM or OEM. Repeatable. Default: a Walker constellation."),
    ] = None,
    stations: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Ground stations, as a table or map. Default: three examples.")
    ] = None,
    regions: Annotated[
        list[str] | None,
        typer.Option("--region", metavar="NAME", help="A country's name or ISO code, or a map file. Repeatable."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace the scenario file if it exists.")] = False,
) -> None:
    """Write a commented scenario to start from."""
    from ..scenario.template import write_template

    file = file.expanduser()
    elements = [path.expanduser() for path in elements or ()]
    stations = stations.expanduser() if stations else None
    with show_progress() as progress:
        write_template(file, elements, stations, regions or (), force=force, progress=progress)
    word = shlex.quote(f"./{file}" if str(file).startswith("-") else str(file))
    message = f"Wrote {file}. Put in your hardware, then run:\n  oecplan check {word}\n  oecplan plan {word}"
    out.print(printable(message), soft_wrap=True)
