"""Where a Neo4j server is, and how to log in to it."""

from dataclasses import dataclass, field

from ...core.errors import DatabaseError


@dataclass(frozen=True)
class Server:
    uri: str
    username: str
    password: str = field(repr=False)
    database: str | None  # None for the user's home database
    browser_url: str | None = None
    managed: bool = False  # the local server, as against one that the user named

    def __post_init__(self) -> None:
        # The driver's own error for such a password would quote it.
        if any("\ud800" <= character <= "\udfff" for character in self.password):
            raise DatabaseError("The Neo4j password is not valid UTF-8 text. Set NEO4J_PASSWORD again.")

    @property
    def address(self) -> str:
        """The URI without its routing context, for messages and links."""
        return self.uri.partition("?")[0].rstrip("/")


class ServerUnavailable(DatabaseError):
    """No server is named, and the local one cannot be fetched."""
