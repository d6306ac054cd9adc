"""`oecplan db`: the managed local Neo4j server."""

import os
from typing import TYPE_CHECKING

import typer
from rich.text import Text

from .console import err, out
from .progress import show_progress

if TYPE_CHECKING:
    from ..graph.server.local import LocalServer

app = typer.Typer(help="Start, stop or inspect the local Neo4j server.", no_args_is_help=True)


@app.command()
def start() -> None:
    """Start the local server, downloading it on first use."""
    server = _local_server()
    with show_progress() as progress:
        server.start(progress)
    _show(server)


@app.command()
def stop() -> None:
    """Stop the local server. Its data is kept."""
    with show_progress() as progress:
        was_running = _local_server().stop(progress)
    out.print("Stopped the local Neo4j. Its data is kept." if was_running else "The local Neo4j is not running.")


@app.command()
def status() -> None:
    """Show whether the local server runs, and how to log in to it."""
    _show(_local_server())


def _local_server() -> "LocalServer":
    from ..graph.server.local import LocalServer

    return LocalServer()


def _show(server: "LocalServer") -> None:
    from ..graph.server.local import USERNAME

    state = server.status()
    rows: dict[str, object] = {}
    if state.running:
        out.print(f"The local Neo4j is {'running' if state.ready else 'starting'} (pid {state.pid}).", highlight=False)
        rows["Bolt"] = state.uri or "unknown"
        rows["Browser"] = state.browser_url or f"not downloaded (HTTP is on port {state.http_port})"
        rows["User"] = USERNAME
        rows["Password file"] = state.password_file
    else:
        out.print("The local Neo4j is not running. `oecplan db start` starts it.")
    rows["Data"] = state.home
    if state.log_file.exists():
        rows["Log"] = state.log_file
    for label, value in rows.items():
        shown = "".join(character if character.isprintable() else "?" for character in str(value))
        out.print(Text.assemble((f"  {label:<15}", "dim"), shown), soft_wrap=True)  # unbroken, to be copied
    if os.environ.get("NEO4J_URI", "").strip():
        err.print("NEO4J_URI is set, so the other commands use that server and not this one.")
