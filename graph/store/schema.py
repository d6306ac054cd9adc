"""The schema's version, constraints and indexes."""

import re

from neo4j.exceptions import ClientError

from ...core.errors import DatabaseError
from ...cypher.loader import statements
from .database import Database, text
from .writer import transact

VERSION = 1


def check_version(version: object) -> None:
    if version != VERSION:
        raise DatabaseError(
            f"This database holds oecplan data of schema version {version!r}, and this release knows version "
            f"{VERSION}. Nothing was changed. Upgrade oecplan, or name another database with NEO4J_URI."
        )


def prepare(database: Database) -> None:
    """Writes nothing to a database that is ready, or to one of another version."""
    versions = database.column("schema_version")
    for version in versions:
        check_version(version)
    wanted = {re.findall(r"\boec_\w+", line)[0]: line for line in statements("store/schema_create")}
    present = set(database.column("schema_indexes"))
    missing = [name for name in wanted if name not in present]
    if missing:
        try:
            transact(database, [(wanted[name], {}) for name in missing])
        except ClientError:
            # Another first run may be making the same ones. One at a time, each waits its turn.
            for name in missing:
                _create(database, wanted[name])
        database.read("schema_await", names=missing)
    if not versions:
        transact(database, [(text("schema_mark"), {"version": VERSION})])


def _create(database: Database, line: str) -> None:
    try:
        transact(database, [(line, {})])
    except ClientError as error:
        if "AlreadyExists" not in (error.code or ""):
            raise
