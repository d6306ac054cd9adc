"""`oecplan contacts`"""

from pathlib import Path
from typing import Annotated

import typer

from .console import out
from .messages import printable, say
from .progress import show_progress


def contacts(
    scenario: Annotated[str, typer.Argument(metavar="SCENARIO", help="A TOML file or a bundled example.")],
    file_format: Annotated[str, typer.Option("--format", metavar="NAME", help="One of ion, hdtn, csv.")],
    path: Annotated[Path, typer.Option("--out", metavar="FILE", help="Write the contacts here.")],
    overrides: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Change a scenario key, as in time.cycles=144. Repeatable."),
    ] = None,
) -> None:
    """Write a scenario's contacts for ION or HDTN, or as CSV."""
    from ..scenario.contact_plans.write import write_contacts

    path = path.expanduser()
    with show_progress() as progress:
        written = write_contacts(
            scenario, path, format=file_format.lower(), overrides=overrides or (), progress=progress
        )
    for kind, nodes in (("satellite", written.satellite_nodes), ("station", written.station_nodes)):
        for name, node in nodes.items():
            if name != str(node):
                out.print(printable(f"node {node}: {kind} {name}"), soft_wrap=True)
    say(f"Wrote {written.contacts:,} contacts to {path}")
    if written.station_nodes:
        say("To plan from it, name the satellites by their node numbers, and put this under [constellation]:")
        out.print(f"station_nodes = {sorted(written.station_nodes.values())}", soft_wrap=True)
