"""How long-running calls tell their caller what they are doing."""

import warnings


class OecplanWarning(UserWarning):
    """Something the user should know, which does not stop the work."""


class Progress:
    """Shows nothing, and turns warnings into Python warnings. Subclass it to display progress."""

    def stage(self, title: str, total: float | None = None) -> None:
        """A stage begins, which ends the one before. `total` is its size, if known."""

    def update(self, done: float | None = None, detail: str | None = None) -> None:
        """`done` of the stage's total is finished; `detail` is shown beside it."""

    def note(self, message: str) -> None:
        """A fact worth keeping on the screen."""

    def warn(self, message: str) -> None:
        warnings.warn(message, OecplanWarning, stacklevel=2)


class HeldWarnings(Progress):
    """Keeps warnings, for the caller to pass on or to drop."""

    def __init__(self) -> None:
        self.warnings: list[str] = []

    def warn(self, message: str) -> None:
        self.warnings.append(message)


QUIET = Progress()
