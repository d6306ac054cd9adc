"""Sessions on one database, and reads by statement name."""

from dataclasses import dataclass
from typing import Any

from neo4j import READ_ACCESS, WRITE_ACCESS, Driver, ManagedTransaction, NotificationMinimumSeverity, Session

from ...cypher.loader import statement


def text(name: str) -> str:
    return statement(f"store/{name}")


@dataclass(frozen=True)
class Database:
    driver: Driver
    name: str | None

    def session(self, *, write: bool) -> Session:
        return self.driver.session(
            database=self.name,
            default_access_mode=WRITE_ACCESS if write else READ_ACCESS,
            # On a cluster, a read must see what was written before it.
            bookmark_manager=self.driver.execute_query_bookmark_manager,
            # The driver would log a warning for every label that is not in use yet.
            notifications_min_severity=NotificationMinimumSeverity.OFF,
            fetch_size=10_000,
        )

    def read(self, name: str, /, **parameters: Any) -> list[list[Any]]:
        def work(transaction: ManagedTransaction) -> list[list[Any]]:
            return [list(record) for record in transaction.run(text(name), parameters)]

        with self.session(write=False) as session:
            return session.execute_read(work)

    def column(self, name: str, /, **parameters: Any) -> list[Any]:
        return [row[0] for row in self.read(name, **parameters)]
