"""The errors that users are meant to read. Each message names the cause and the remedy."""


class OecplanError(Exception):
    """A failure with a message fit for a person. The command line exits with `exit_status`."""

    exit_status = 1


class InputError(OecplanError):
    """A file, key or argument is wrong."""

    exit_status = 2


class DatabaseError(OecplanError):
    """Neo4j could not be reached, refused us, or failed."""

    exit_status = 3
