"""The errors, at the import path that users' programs know."""

from ..core.errors import DatabaseError, InputError, OecplanError

__all__ = ["DatabaseError", "InputError", "OecplanError"]
