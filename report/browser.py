"""Links, a style and favourites for Neo4j Browser."""

import io
import re
import zipfile
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, urlencode, urlsplit

from ..core.disk import replace_file
from ..core.errors import InputError
from ..cypher import browser_kit
from ..cypher.loader import statement
from ..graph.connection import Server
from ..graph.store import Store

STYLE = browser_kit.STYLE.name
FAVOURITES = "oecplan-favourites.zip"


@dataclass(frozen=True)
class View:
    """What Browser is to show. `service` is None if none was asked for and none is delivered."""

    plan: str
    service: int | None
    delivered: bool

    @property
    def query(self) -> str:
        """Cypher that needs no parameters, as a link cannot carry any."""
        if not re.fullmatch(r"[\w.-]+", self.plan):
            raise InputError(f"The plan's id {self.plan!r} was edited and cannot go in a link. Store the plan again.")
        name = "browser/plan" if self.service is None else "browser/rejection"
        text = browser_kit.without_comments(statement("library/service-path" if self.delivered else name))
        text = text.replace("$plan", f"'{self.plan}'")
        return text if self.service is None else text.replace("$service", f"{self.service:d}")


def choose_view(store: Store, plan: str, service: int | None = None) -> View:
    """The service asked for, or else a delivered one with about four hops, whose path fits the page."""
    plan = store.resolve_plan(plan)
    services, chosen, delivered = store.query(statement("browser/choose"), {"plan": plan, "service": None}).rows[0]
    if service is not None:
        if not 0 <= service < services:
            known = f"Choose one from 0 to {services - 1}." if services else "It has no services."
            raise InputError(f"Plan {plan} has no service {service}. {known}")
        _, chosen, delivered = store.query(statement("browser/choose"), {"plan": plan, "service": service}).rows[0]
    return View(plan, chosen, delivered)


def usual_address(server: Server) -> str:
    """Where a server most often has its Browser. Bolt does not tell."""
    parts = urlsplit(server.uri)
    host = f"[{parts.hostname}]" if ":" in (parts.hostname or "") else parts.hostname
    return f"https://{host}:7473/browser/" if "+s" in parts.scheme else f"http://{host}:7474/browser/"


def link(address: str, server: Server, query: str) -> str:
    """Fills in Browser's editor, and its login form but for the password."""
    if re.search("[&#]", query):
        raise ValueError("Browser cuts a query at & or #")
    scheme, _, host = server.address.partition("://")
    dbms = f"{scheme}://{quote(server.username, safe='')}@{host}"
    fields = {"dbms": dbms, "db": server.database, "cmd": "edit", "arg": query}
    if server.database is None:
        del fields["db"]  # Browser then opens the user's home database
    return f"{address}?{urlencode(fields, quote_via=quote)}"


def write_files(folder: Path) -> tuple[Path, Path]:
    """Writes the style and the favourites, and returns their paths."""
    contents = {STYLE: browser_kit.STYLE.read_bytes(), FAVOURITES: _favourites()}
    try:
        for name, content in contents.items():
            replace_file(folder / name, content)
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}. Choose another folder with --out.") from None
    return folder / STYLE, folder / FAVOURITES


def _favourites() -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, text in browser_kit.favourites().items():
            archive.writestr(f"oecplan/{name}.cypher", text)
    return buffer.getvalue()
