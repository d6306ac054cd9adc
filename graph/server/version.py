"""Which versions of Neo4j can run oecplan's statements."""

import re

from ...core.errors import DatabaseError
from .address import Server

OLDEST = (5, 26)  # the first in which a statement can take labels and types as parameters
NEEDED = f"oecplan needs Neo4j {OLDEST[0]}.{OLDEST[1]} or later, which includes those numbered by year from 2025.01"


def check_agent(server: Server, agent: str) -> None:
    """`agent` is how the server names itself: Neo4j/5.26.30, Neo4j/5.27-aura or Neo4j/2026.08.1.

    One that gives no version is let through, as it may well work.
    """
    version = re.search(r"(\d+)\.(\d+)", agent)
    if version and (int(version[1]), int(version[2])) < OLDEST:
        raise DatabaseError(
            f"The server at {server.address} is {agent}, and {NEEDED}. Nothing was changed. "
            "Upgrade it, or unset NEO4J_URI to use the local server."
        )
