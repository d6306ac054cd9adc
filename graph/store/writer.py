"""The one way in which the store writes: numbered batches under a draft.

A draft node marks a scenario or plan as unfinished. It counts the batches, in the transaction of each, so a batch
that the driver sends again is applied once. It also holds its writer's token, so a writer that was taken for dead
can add nothing more.
"""

import secrets
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any, TypeAlias

from neo4j import ManagedTransaction

from ...core.errors import DatabaseError
from .database import Database, text

BATCH_ROWS = 10_000

Call: TypeAlias = tuple[str, dict[str, Any]]  # a statement and its parameters


def transact(database: Database, calls: Sequence[Call], turn: dict[str, Any] | None = None) -> None:
    """Runs the calls in one transaction, with retries. Without a draft's `turn` they must be idempotent."""

    def work(transaction: ManagedTransaction) -> None:
        if turn is not None:
            draft = transaction.run(text("draft_advance"), turn).single()
            if draft is None:
                raise DatabaseError(
                    f"Writing {turn['id']} was cut short: this command lost its lock on the database, and another "
                    "cleared the unfinished work. Run the command again."
                )
            if draft["done"] >= turn["batch"]:
                return
        for statement, parameters in calls:
            transaction.run(statement, parameters).consume()

    database.execute(work, write=True)


class Draft:
    """Work in progress on the scenario or plan `id`, which every statement receives as `$id`."""

    def __init__(self, database: Database, id: str) -> None:
        self._database = database
        self._names = {"id": id, "token": secrets.token_hex(8)}
        self._batches = 0
        transact(database, [(text("draft_claim"), self._names)])

    def commit(self, *calls: Call) -> None:
        """Runs the named statements as one batch."""
        self._batches += 1
        whole = [(text(name), {"id": self._names["id"], **parameters}) for name, parameters in calls]
        transact(self._database, whole, {**self._names, "batch": self._batches})

    def write(self, name: str, rows: Iterable[Any], /, **parameters: Any) -> None:
        """Passes the rows to the named statement as `$rows`, a batch at a time."""
        remaining = iter(rows)
        while batch := list(islice(remaining, BATCH_ROWS)):
            self.commit((name, {"rows": batch, **parameters}))

    def close(self) -> None:
        transact(self._database, [(text("draft_drop"), self._names)])
