"""Writers take turns, and each begins by clearing what a dead one left.

The lock is an open transaction, which the server ends when its connection does. So whoever takes the lock may treat
every draft as abandoned, with no clock or heartbeat to trust.

A live writer can lose the lock too: its connection breaks, or an administrator ends the transaction. It looks before
every batch, and takes the lock again. It goes on if its draft is untouched, and otherwise begins again.
"""

from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from typing import TypeVar

from neo4j.exceptions import DriverError, Neo4jError

from ...core.errors import DatabaseError
from ...core.progress import Progress
from .database import Database, text
from .schema import VERSION, check_version
from .writer import Draft, Overtaken

ATTEMPTS = 3

T = TypeVar("T")


def exclusively(database: Database, progress: Progress, work: Callable[[Database], T]) -> T:
    """Runs `work` under the lock, on the database that it is given. It must be safe to run again after any part."""
    for _ in range(ATTEMPTS):
        with closing(_Lock(database, progress)) as lock, suppress(Overtaken):
            lock.take()
            locked = replace(database, keep_lock=lock.keep)
            sweep(locked, progress)
            return work(locked)
    raise DatabaseError(
        f"This command was cut short {ATTEMPTS} times, as it kept losing its lock on the database. "
        "Check the connection, and whether something ends the server's open transactions. Then run the command again."
    )


class _Lock:
    def __init__(self, database: Database, progress: Progress) -> None:
        self._database, self._progress = database, progress
        self._session = database.session(write=True)

    def take(self) -> None:
        if self._database.read("draft_list"):
            self._progress.stage("Waiting for other writers")
        self._begin()

    def keep(self) -> bool:
        """Whether it was still held. It is held afterwards in any case."""
        with suppress(DriverError, Neo4jError):
            self._transaction.run(text("lock_check")).consume()
            return True
        self._progress.note("This command lost its lock on the database, and takes it again before it goes on.")
        self.close()
        self._database.read("schema_version")  # unlike the lock's transaction, this is retried while the server is away
        self._session = self._database.session(write=True)
        self._begin()
        return False

    def close(self) -> None:
        """Rolls back. If the connection is gone, so is the lock."""
        with suppress(DriverError, Neo4jError):
            self._session.close()

    def _begin(self) -> None:
        self._transaction = self._session.begin_transaction(timeout=0)  # 0 lifts the server's time limit
        check_version(self._transaction.run(text("lock"), version=VERSION).single(strict=True)["version"])


def sweep(database: Database, progress: Progress, title: str = "Clearing an unfinished write") -> None:
    for id, _ in database.read("draft_list"):
        draft = Draft(database, id)
        # Asked after the claim, since the dead writer's last batch may have been the one that publishes.
        if [id, False] in database.read("draft_list"):
            progress.stage(title)
            draft.write("delete_steps", database.column("owned_steps", id=id))
            draft.write("delete_nodes", database.column("owned_nodes", id=id))
        draft.close()
