"""Progress and messages on standard error. A log gets plain lines, so a script does not wait for Rich to load."""

import re
import sys
import time
from contextlib import AbstractContextManager, nullcontext

from ..scenario.progress import Progress

# Control characters but tab and newline, overrides of the writing direction, and lone surrogates.
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """The text, with anything that would steer a terminal spelled out."""
    return _UNPRINTABLE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def _on_terminal() -> bool:
    return bool(sys.stderr) and sys.stderr.isatty()  # it is None if the shell closed it


def say(message: str, label: str = "", style: str = "") -> None:
    """It is not wrapped, so that its paths and commands can be copied."""
    label, message = f"{label}: " if label else "", printable(message)
    if _on_terminal():
        from rich.text import Text

        from .console import err

        err.print(Text.assemble((label, style), message), soft_wrap=True)
    elif sys.stderr:
        print(label + message, file=sys.stderr, flush=True)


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


def show_progress() -> AbstractContextManager[Progress]:
    """Print results after the block has ended."""
    if _on_terminal():
        from .bars import show_bars
        from .console import err

        if err.is_interactive:
            return show_bars()
    return nullcontext(Lines())
