"""The terminal: results on standard output, progress and messages on standard error."""

import errno
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich import progress as bars
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from ..scenario.progress import Progress

# Control characters but tab and newline, overrides of the writing direction, and lone surrogates.
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError(errno.EPIPE, "Broken pipe")  # for `main` to end the run


# Markup is off, so that a user's text prints as it is. Style with `Text` or `style=`.
out: Console = _Console(markup=False, emoji=False, highlight=False)
err: Console = _Console(markup=False, emoji=False, highlight=False, stderr=True)


def printable(text: str) -> str:
    """The text, with anything that would steer a terminal spelled out."""
    return _UNPRINTABLE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def print_table(table: Table) -> None:
    """A table on standard output, without the spaces that pad its lines to one length."""
    for segments in out.render_lines(table, pad=False):
        line = Text.assemble(*((segment.text, segment.style or "") for segment in segments))
        line.rstrip()
        out.print(line, soft_wrap=True)


def say(message: str, label: str = "", style: str = "") -> None:
    """A message on standard error. It is not wrapped, so that its paths and commands can be copied."""
    err.print(Text.assemble((f"{label}: " if label else "", style), printable(message)), soft_wrap=True)


class _Lines(Progress):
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


class _Bars(_Lines):
    """For terminals: a bar for the running stage, which leaves a line with its time when it ends."""

    def __init__(self, display: bars.Progress) -> None:
        super().__init__()
        self._display = display

    def stage(self, title: str, total: float | None = None) -> None:
        self.end_stage()
        self._display.add_task(printable(title), total=total, detail="")

    def update(self, done: float | None = None, detail: str | None = None) -> None:
        for task in self._display.task_ids:
            self._display.update(task, completed=done)
            if detail is not None:
                self._display.update(task, detail=printable(detail))

    def end_stage(self) -> None:
        for task in self._display.tasks:
            self._display.remove_task(task.id)
            err.print(f"{task.description} ({task.elapsed or 0:.1f} s)", style="dim")


@contextmanager
def show_progress() -> Iterator[Progress]:
    """Progress on standard error. Print results after the block has ended."""
    if not err.is_interactive:
        yield _Lines()
        return
    with bars.Progress(
        bars.SpinnerColumn("line" if err.options.ascii_only else "dots"),
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(bar_width=20),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
        bars.TextColumn("{task.fields[detail]}", style="dim", markup=False, table_column=Column(overflow="ellipsis")),
        console=err,
        transient=True,
        redirect_stdout=False,
    ) as display:
        progress = _Bars(display)
        yield progress
        progress.end_stage()
