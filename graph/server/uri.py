"""Checks the form of NEO4J_URI."""

import re
from urllib.parse import SplitResult, parse_qsl, urlsplit

from ...core.errors import DatabaseError

SCHEMES = ("bolt", "bolt+s", "bolt+ssc", "neo4j", "neo4j+s", "neo4j+ssc")
# Other clients take these after the `?`. The driver would pass them on as routing context, to no effect.
_MISPLACED_KEYS = {"database", "db", "user", "username", "password"}
_BAD_HOST = "its host or port is not valid"


def check_uri(uri: str) -> None:
    """The message does not quote the URI, as a malformed one may hold a password anywhere."""
    try:
        fault = _find_fault(uri)
    except ValueError:
        fault = _BAD_HOST
    if fault:
        raise DatabaseError(
            f"NEO4J_URI is malformed: {fault}. Write it like bolt://localhost:7687 or neo4j://host?policy=europe."
        )


def _find_fault(uri: str) -> str | None:
    parts = urlsplit(uri)
    if parts.scheme not in SCHEMES:
        return "it must begin with bolt://, neo4j:// or, for encryption, neo4j+s://"
    if not parts.hostname or parts.port == 0 or re.search(r"[\s@]", uri):
        return _BAD_HOST
    if parts.path.strip("/") or parts.fragment:
        return "only a routing context may follow the port (the database goes in NEO4J_DATABASE)"
    return _find_context_fault(parts) if parts.query else None


def _find_context_fault(parts: SplitResult) -> str | None:
    pairs = parse_qsl(parts.query, keep_blank_values=True)
    keys = [key for key, _ in pairs]
    if any(key.lower() in _MISPLACED_KEYS for key in keys):
        return "the login and the database go in NEO4J_USERNAME, NEO4J_PASSWORD and NEO4J_DATABASE"
    if not parts.scheme.startswith("neo4j"):
        return "a routing context needs a scheme that routes, such as neo4j:// or neo4j+s://"
    if len(set(keys)) < len(keys) or not all(key and value for key, value in pairs):
        return "each key of its routing context needs exactly one value"
    if "address" in keys:
        return "the driver keeps the routing context's key 'address' for itself"
    return None
