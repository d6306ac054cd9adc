"""Runs a user's own Cypher."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from neo4j.exceptions import ClientError

from ...core.errors import InputError
from .database import Database

# The kinds of client error that the statement is to blame for, unlike a wrong password or a missing database.
STATEMENT_ERRORS = tuple(f"Neo.ClientError.{kind}." for kind in ("Statement", "Schema", "Procedure"))


class Rows(NamedTuple):
    columns: list[str]
    rows: list[list[Any]]  # the driver's values: nodes, paths and temporal values stay what they are


def run_query(database: Database, text: str, parameters: Mapping[str, Any], *, write: bool) -> Rows:
    if not text.strip():
        raise InputError("The query is empty. Give a Cypher statement.")
    try:
        # Not a managed transaction: a retry could apply a user's write twice.
        with database.session(write=write) as session:
            result = session.run(text, dict(parameters))
            return Rows(list(result.keys()), [list(record) for record in result])
    except ClientError as error:
        code = error.code or ""
        if code.endswith(".AccessMode"):
            raise InputError("This query would change the database. Add --write to allow that.") from error
        if code.startswith(STATEMENT_ERRORS):
            raise InputError(f"Neo4j refused the query: {error.message}") from error
        raise
