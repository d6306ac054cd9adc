"""The one way in which the store writes: numbered batches under a draft.

A draft node marks a scenario or plan as unfinished. It counts the batches, in the transaction of each, so a batch
that the driver sends again is applied once. It also holds its writer's token, so a writer that was taken for dead
can add nothing more.

The server gives a transaction one core. So batches go in *lanes* side by side, each with a draft node of its own.
"""

import secrets
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, as_completed
from itertools import islice
from typing import Any, TypeAlias

from neo4j import ManagedTransaction

from .database import Database, text

BATCH_ROWS = 10_000
LANES = 2

Call: TypeAlias = tuple[str, dict[str, Any]]  # a statement and its parameters


class Overtaken(Exception):
    """The writer lost its lock, and another may have had a turn since. So its work must begin again."""


def check_lock(database: Database) -> None:
    """Before a step that rests on what was read under the lock, and that no draft guards."""
    if not database.keep_lock():
        raise Overtaken


def transact(database: Database, calls: Sequence[Call], turn: dict[str, Any] | None = None) -> None:
    """Runs the calls in one transaction, with retries. Without a draft's `turn` they must be idempotent."""

    def work(transaction: ManagedTransaction) -> None:
        if turn is not None:
            draft = transaction.run(text("draft_advance"), turn).single()
            if draft is None:
                raise Overtaken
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
        self._batches = [0] * LANES
        check_lock(database)
        transact(database, [(text("draft_claim"), self._names | {"lanes": LANES})])

    def commit(self, *calls: Call) -> None:
        """Runs the named statements as one batch."""
        self._database.keep_lock()  # if it was lost, the token tells whether another writer came between
        self.send(calls, lane=0)

    def send(self, calls: Sequence[Call], lane: int) -> None:
        """One batch, in any thread. Only the thread that took the lock may see to it."""
        self._batches[lane] += 1
        whole = [(text(name), {"id": self._names["id"], **parameters}) for name, parameters in calls]
        transact(self._database, whole, {**self._names, "lane": lane, "batch": self._batches[lane]})

    def commit_side_by_side(self, batches: Iterable[Sequence[Call]]) -> None:
        """For batches that only create, and so seldom wait for each other. The next is made while the server works."""
        pool = ThreadPoolExecutor(LANES)
        running: dict[Future[None], int] = {}  # with their lanes
        try:
            for batch in batches:
                lane = len(running)
                if lane == LANES:
                    finished = next(as_completed(running))
                    finished.result()
                    lane = running.pop(finished)
                self._database.keep_lock()
                running[pool.submit(self.send, batch, lane)] = lane
            for future in running:
                future.result()
        finally:
            pool.shutdown(wait=False)  # Ctrl-C must not wait for the server, and the draft guards what is under way

    def create(self, name: str, rows: Iterable[Any], /, **parameters: Any) -> None:
        """As `write`, for a statement that only creates."""
        self.commit_side_by_side([(name, {"rows": batch, **parameters})] for batch in in_batches(rows))

    def write(self, name: str, rows: Iterable[Any], /, **parameters: Any) -> None:
        """Passes the rows to the named statement as `$rows`, a batch at a time."""
        for batch in in_batches(rows):
            self.commit((name, {"rows": batch, **parameters}))

    def close(self) -> None:
        transact(self._database, [(text("draft_drop"), self._names)])


def in_batches(rows: Iterable[Any]) -> Iterator[list[Any]]:
    remaining = iter(rows)
    while batch := list(islice(remaining, BATCH_ROWS)):
        yield batch
