"""`oecplan browse`"""

import os
import re
import sys
from pathlib import Path
from typing import Annotated

import typer

from ..core.errors import DatabaseError, InputError
from .console import out
from .messages import printable, say
from .progress import show_progress


def browse(
    plan: Annotated[str, typer.Argument(metavar="PLAN", help="A plan's id, the start of one, or latest.")] = "latest",
    service: Annotated[
        int | None, typer.Option(metavar="N", help="The service to draw. By default, one with a few hops.")
    ] = None,
    address: Annotated[
        str | None, typer.Option("--url", metavar="URL", help="Where Browser is, for a server that you named.")
    ] = None,
    folder: Annotated[
        Path | None, typer.Option("--out", metavar="DIR", help="Write the style and the favourites here.")
    ] = None,
    no_open: Annotated[bool, typer.Option("--no-open", help="Only print the link.")] = False,
) -> None:
    """Draw a service's path in Neo4j Browser."""
    from ..graph.connection import find_server
    from ..graph.server.home import home_folder
    from ..graph.server.local import LocalServer
    from ..graph.store import Store
    from ..report.browser import choose_view, link, usual_address, write_files

    if address is not None and not re.fullmatch(r"https?://[^\s/?#@]+(/[^\s?#]*)?", address):
        raise InputError("--url is not a plain web address. Write it like http://localhost:7474/browser/.")
    with show_progress() as progress, Store(find_server(progress)) as store:
        server, view = store.server, choose_view(store, plan, service)
    query = view.query
    is_set_up = server.managed and address in (None, server.browser_url) and LocalServer().status().browser_is_set_up
    address = address or server.browser_url
    if address is None and server.managed:
        raise DatabaseError(
            "The local Neo4j runs without Browser, which could not be downloaded. Run `oecplan db stop` and try "
            "again when online, or name another Browser with --url."
        )
    style, favourites = write_files((folder or home_folder() / "browser").expanduser().absolute())

    if view.service is None:
        say(f"Plan {view.plan} delivers no service, so the query shows its totals.")
    elif view.delivered:
        say(f"Service {view.service} of plan {view.plan}:")
    else:
        say(
            f"Service {view.service} was rejected and has no path, so the query shows the cause. "
            f"`oecplan explain {view.plan} --service {view.service}` tells more."
        )
    url = link(address or usual_address(server), server, query)
    out.print(printable(url), soft_wrap=True)
    if address is None:
        say("This assumes Browser's usual port. If it is elsewhere, give its address with --url.")
    if server.managed:
        login = f"the password in {LocalServer().status().password_file}"
    else:
        login = "the password that you gave oecplan" if server.password else "the type 'No authentication'"
    say(f"\nLog in as {server.username} with {login}, then press the editor's Run button.")
    if not is_set_up:
        _say_how_to_set_up(style, favourites, view.plan)
    elif folder:
        say(f"For another Browser, drag these onto its page: {style} and {favourites}")
    if not no_open and not _open(url):
        say("No web browser could be opened here. Copy the link into one.")


def _say_how_to_set_up(style: Path, favourites: Path, plan: str) -> None:
    say("The first time, before you run it:")
    say("  1. Under Settings (the cog), untick 'Connect result nodes', or other routes are drawn too.")
    say(f"  2. For colours and captions, drag this file onto the page: {style}")
    say(f"  3. For the query library under Favorites (the star), drag this one: {favourites}")
    say(f"Library queries need their parameters, for example  :param plan => '{plan}'")


def _open(url: str) -> bool:
    import webbrowser

    # Without a desktop, a text browser would take over the terminal, and could not show the page.
    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER"))):
        return False
    return webbrowser.open(url)
