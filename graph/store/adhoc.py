"""Runs a user's own Cypher."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from neo4j import GqlStatusObject, SummaryCounters
from neo4j.exceptions import ClientError

from ...core.errors import InputError
from ...cypher.reading import find_ending
from .database import Database

# The kinds of client error that the statement is to blame for, unlike a wrong password or a missing database.
STATEMENT_ERRORS = tuple(f"Neo.ClientError.{kind}." for kind in ("Statement", "Schema", "Procedure"))
# By the driver's name for each count: what it counts, and what was done to that.
COUNTS = {
    "nodes_created": ("node", "created"),
    "nodes_deleted": ("node", "deleted"),
    "relationships_created": ("relationship", "created"),
    "relationships_deleted": ("relationship", "deleted"),
    "properties_set": ("property value", "set"),
    "labels_added": ("label", "added"),
    "labels_removed": ("label", "removed"),
    "indexes_added": ("index definition", "added"),
    "indexes_removed": ("index definition", "removed"),
    "constraints_added": ("constraint", "added"),
    "constraints_removed": ("constraint", "removed"),
    "system_updates": ("system update", "made"),
}


class Rows(NamedTuple):
    columns: list[str]
    rows: list[list[Any]]  # the driver's values: nodes, paths and temporal values stay what they are


class Reply(NamedTuple):
    table: Rows
    counts: dict[str, int]  # those of COUNTS that are not 0
    notices: list[GqlStatusObject]  # the server's warnings, if they were asked for


def check_statement(text: str) -> None:
    """Refuses what no server should be sent."""
    if not text.strip():
        raise InputError("The statement is empty. Try one such as: MATCH (n) RETURN count(n)")
    if ending := find_ending(text):
        raise InputError(
            f"{ending} is refused, even with --write, as it could end the lock of a command that is storing a plan. "
            "To stop a command, press Ctrl-C where it runs. To end any other transaction, use Neo4j Browser."
        )


def run_statement(
    database: Database, text: str, parameters: Mapping[str, Any], *, write: bool, notices: bool = False
) -> Reply:
    check_statement(text)
    try:
        # Not a managed transaction: a retry could apply a user's write twice.
        with database.session(write=write, notices=notices) as session:
            try:
                result = session.run(text, dict(parameters))
            except (OverflowError, TypeError, ValueError) as error:  # from the driver, as it packs them
                raise InputError(f"Neo4j cannot take the statement or one of its parameters: {error}.") from error
            table = Rows(list(result.keys()), [list(record) for record in result])
            summary = result.consume()
    except ClientError as error:
        code = error.code or ""
        if code.endswith(".AccessMode"):
            raise InputError("This query would change the database. Add --write to allow that.") from error
        if code.endswith(".ParameterMissing"):
            raise InputError(f"Neo4j refused the query: {error.message}. Give each as --param NAME=VALUE.") from error
        if code.startswith(STATEMENT_ERRORS):
            raise InputError(f"Neo4j refused the query: {error.message}") from error
        raise
    statuses = summary.gql_status_objects if notices else ()
    return Reply(table, _counts(summary.counters), [status for status in statuses if status.is_notification])


def _counts(counters: SummaryCounters) -> dict[str, int]:
    return {name: getattr(counters, name) for name in COUNTS if getattr(counters, name)}
