"""Chooses the Neo4j server, connects to it, and words its failures for people."""

import logging
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import TYPE_CHECKING, Any
from urllib.parse import unquote

from ..core.errors import DatabaseError
from ..core.progress import QUIET, Progress
from ..cypher.loader import statement
from .server.address import Server, ServerUnavailable
from .server.tls import explain_encryption
from .server.uri import check_uri
from .server.version import check_agent

if TYPE_CHECKING:
    import neo4j

__all__ = ["Server", "ServerUnavailable", "database_errors", "find_server", "named_server", "open_driver"]

CONNECT_TIMEOUT_S = 5
LOGIN_TIMEOUT_S = 20
LOCAL_LOGIN_TIMEOUT_S = 120  # the first login to a new server is slow on a busy machine
RETRY_TIME_S = 5

# Without a handler, the driver prints each failure and retry before our own message.
logging.getLogger("neo4j").addHandler(logging.NullHandler())


def named_server() -> Server | None:
    """The server that the NEO4J_* variables name. They take precedence over a login written in the URI."""
    uri = os.environ.get("NEO4J_URI", "").strip()
    if not uri:
        return None
    username = password = ""
    if login := re.fullmatch(r"([\w+]+://)?(.*)@(.*)", uri, re.DOTALL):
        uri = (login[1] or "") + login[3]
        username, _, password = login[2].partition(":")
    check_uri(uri)
    return Server(
        uri=uri,
        username=os.environ.get("NEO4J_USERNAME") or unquote(username) or "neo4j",
        password=os.environ.get("NEO4J_PASSWORD") or unquote(password),
        database=os.environ.get("NEO4J_DATABASE") or None,
    )


def find_server(progress: Progress = QUIET) -> Server:
    """The server that NEO4J_URI names, or else the local one, which is started if it is not running.

    Args:
        progress: Told of the download and the start.

    Raises:
        DatabaseError: The local server cannot be fetched or started.
    """
    if server := named_server():
        return server
    from .server.local import LocalServer

    local = LocalServer()
    was_running = local.is_running()
    server = local.start(progress)
    if not was_running:
        _note_start(server.uri, progress)
    return server


def begin_starting_server(progress: Progress = QUIET) -> None:
    """Lets the local server start while other work goes on. `find_server` waits for it, and reports any fault."""
    from .server.local import LocalServer

    with suppress(DatabaseError):
        if not named_server() and (uri := LocalServer().begin_starting(progress)):
            _note_start(uri, progress)


def _note_start(uri: str, progress: Progress) -> None:
    progress.note(f"Started a local Neo4j at {uri}. It is left running; `oecplan db stop` stops it.")


def open_driver(server: Server) -> "neo4j.Driver":
    """A driver that has logged in, reached the database and found the server new enough. The caller closes it."""
    import neo4j

    check_uri(server.uri)
    if_local: dict[str, Any] = {"resolver": partial(_resolve_if_listening, server)} if server.managed else {}
    with database_errors(server):
        driver = neo4j.GraphDatabase.driver(
            server.uri,
            auth=(server.username, server.password) if server.password else None,
            connection_timeout=CONNECT_TIMEOUT_S,
            connection_acquisition_timeout=LOCAL_LOGIN_TIMEOUT_S if server.managed else LOGIN_TIMEOUT_S,
            max_transaction_retry_time=RETRY_TIME_S,
            telemetry_disabled=True,
            **if_local,
        )
        try:
            check_agent(server, _greet(driver, server))
        except BaseException:
            driver.close()
            raise
    return driver


def _greet(driver: "neo4j.Driver", server: Server) -> str:
    """Returns how the server names itself. Unlike `get_server_info`, this also finds a wrong database name."""
    import neo4j

    try:
        # No other setting is sent, since an old server might refuse it before it has told its version.
        with driver.session(database=server.database, default_access_mode=neo4j.READ_ACCESS) as session:
            return session.run(statement("store/ping")).consume().server.agent
    except ValueError:  # how the driver reports a host name that does not resolve
        raise DatabaseError(_unreachable(server)) from None
    except neo4j.exceptions.ServiceUnavailable:
        if not server.managed and (cause := explain_encryption(server.uri)):
            raise DatabaseError(f"Cannot reach Neo4j at {server.address}. {cause}") from None
        raise


def _resolve_if_listening(server: Server, address: "neo4j.Address") -> list["neo4j.Address"]:
    """The driver asks before each new connection. It would go on retrying a local server that has stopped."""
    from .server.process import is_closed

    if is_closed(address.host, int(address.port)):
        raise DatabaseError(_unreachable(server))
    return [address]


@contextmanager
def database_errors(server: Server) -> Iterator[None]:
    """Turns the driver's failures into DatabaseError."""
    from neo4j.exceptions import DriverError, Neo4jError

    try:
        yield
    except (DriverError, Neo4jError) as error:
        raise DatabaseError(_explain(server, error)) from None


def _unreachable(server: Server) -> str:
    if server.managed:
        return f"Cannot reach the local Neo4j at {server.address}. `oecplan db status` shows its state and its log."
    return (
        f"Cannot reach Neo4j at {server.address}. Check that it is running, and that NEO4J_URI has its host, its Bolt "
        "port (usually 7687) and the right scheme (neo4j+s:// if it encrypts). Unset NEO4J_URI to use the local server."
    )


def _explain(server: Server, error: Exception) -> str:
    from neo4j import exceptions

    code = (error.code or "") if isinstance(error, exceptions.Neo4jError) else ""
    timed_out = isinstance(error, exceptions.ConnectionAcquisitionTimeoutError)
    if timed_out or isinstance(error, exceptions.ServiceUnavailable | exceptions.SessionExpired):
        return _unreachable(server)
    if isinstance(error, exceptions.AuthError) or code.endswith("AuthenticationRateLimit"):
        if server.managed:
            return (
                "The local Neo4j refused its stored password. If you changed it, write the new one into the "
                "password file that `oecplan db status` names."
            )
        if not server.password:
            return f"Neo4j at {server.address} needs a password. Set NEO4J_PASSWORD."
        return (
            f"Neo4j at {server.address} refused the password of user {server.username!r}. "
            "Check NEO4J_USERNAME and NEO4J_PASSWORD."
        )
    if code.endswith("DatabaseNotFound"):
        if server.database is None:
            return (
                f"Neo4j at {server.address} has no home database for user {server.username!r}. "
                "Set NEO4J_DATABASE to one that exists."
            )
        return (
            f"Neo4j at {server.address} has no database {server.database!r}. "
            "Set NEO4J_DATABASE to one that exists, or unset it to use your home database."
        )
    detail = (error.message if isinstance(error, exceptions.Neo4jError) else None) or str(error)
    if server.password:
        detail = detail.replace(server.password, "***")
    return f"Neo4j at {server.address} failed: {detail}"
