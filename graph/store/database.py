"""Sessions on one database, and reads by statement name."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar

from neo4j import READ_ACCESS, WRITE_ACCESS, Driver, ManagedTransaction, NotificationMinimumSeverity, Session
from neo4j.exceptions import IncompleteCommit

from ...cypher.loader import statement

COMMIT_RETRIES = 2

T = TypeVar("T")


def text(name: str) -> str:
    return statement(f"store/{name}")


@dataclass(frozen=True)
class Database:
    driver: Driver
    name: str | None
    # A writer's: makes sure that it holds the lock, and says whether it did so all the time since it last asked.
    keep_lock: Callable[[], bool] = field(default=lambda: True)

    def session(self, *, write: bool, notices: bool = False) -> Session:
        # Unasked, the driver would log a warning for every label that is not in use yet.
        severity = NotificationMinimumSeverity.WARNING if notices else NotificationMinimumSeverity.OFF
        return self.driver.session(
            database=self.name,
            default_access_mode=WRITE_ACCESS if write else READ_ACCESS,
            # On a cluster, a read must see what was written before it.
            bookmark_manager=self.driver.execute_query_bookmark_manager,
            notifications_min_severity=severity,
            fetch_size=10_000,
        )

    def execute(self, work: Callable[[ManagedTransaction], T], *, write: bool) -> T:
        """`work` must be idempotent: unlike the driver, this also tries again when a commit goes unanswered."""

        def attempt() -> T:
            with self.session(write=write) as session:
                return session.execute_write(work) if write else session.execute_read(work)

        for _ in range(COMMIT_RETRIES):
            with suppress(IncompleteCommit):
                return attempt()
        return attempt()

    def read(self, name: str, /, **parameters: Any) -> list[list[Any]]:
        def work(transaction: ManagedTransaction) -> list[list[Any]]:
            return [list(record) for record in transaction.run(text(name), parameters)]

        return self.execute(work, write=False)

    def column(self, name: str, /, **parameters: Any) -> list[Any]:
        return [row[0] for row in self.read(name, **parameters)]
