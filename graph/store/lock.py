"""Writers take turns, and each begins by clearing what a dead one left.

The lock is an open transaction, which the server ends when its connection does. So whoever holds the lock knows that
every draft is abandoned, with no clock or heartbeat to trust.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from neo4j.exceptions import DriverError, Neo4jError

from ...core.progress import Progress
from .database import Database, text
from .schema import VERSION, check_version
from .writer import Draft


@contextmanager
def exclusive(database: Database, progress: Progress) -> Iterator[None]:
    if database.read("draft_list"):
        progress.stage("Waiting for other writers")
    session = database.session(write=True)
    try:
        transaction = session.begin_transaction(timeout=0)  # 0 lifts the server's time limit
        check_version(transaction.run(text("lock"), version=VERSION).single(strict=True)["version"])
        sweep(database, progress)
        yield
    finally:
        # Closing rolls back. If the connection is gone, so is the lock.
        with suppress(DriverError, Neo4jError):
            session.close()


def sweep(database: Database, progress: Progress, title: str = "Clearing an unfinished write") -> None:
    for id, _ in database.read("draft_list"):
        draft = Draft(database, id)
        # Asked after the claim, since the dead writer's last batch may have been the one that publishes.
        if [id, False] in database.read("draft_list"):
            progress.stage(title)
            draft.write("delete_steps", database.column("owned_steps", id=id))
            draft.write("delete_nodes", database.column("owned_nodes", id=id))
        draft.close()
