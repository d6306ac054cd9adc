"""Progress bars, for a terminal."""

from collections.abc import Iterator
from contextlib import contextmanager

from rich import progress as bars
from rich.table import Column

from ..core.progress import Progress
from .console import err
from .lines import Lines
from .messages import printable


class _Bars(Lines):
    """A bar for the running stage, which leaves a line with its time when it ends."""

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
def show_bars() -> Iterator[Progress]:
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
