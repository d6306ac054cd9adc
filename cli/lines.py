"""Progress as plain lines, for a log."""

import time

from ..core.progress import Progress
from .messages import say


class Lines(Progress):
    """For logs: a line for each stage, and a sign of life in a long one."""

    PAUSE_S = 15.0

    def __init__(self) -> None:
        self._title = ""
        self._total: float | None = None
        self._said_at = time.monotonic()

    def stage(self, title: str, total: float | None = None) -> None:
        self._title, self._total, self._said_at = title, total, time.monotonic()
        say(title)

    def update(self, done: float | None = None, detail: str | None = None) -> None:
        if time.monotonic() - self._said_at >= self.PAUSE_S:
            self._said_at = time.monotonic()
            share = f"{done / self._total:.0%}" if done is not None and self._total else None
            say(" ".join(filter(None, [self._title, share, detail])))

    def note(self, message: str) -> None:
        say(message)

    def warn(self, message: str) -> None:
        say(message, "Warning", "bold yellow")
