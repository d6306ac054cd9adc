"""What every call shares: its temporary files, and how it speaks."""

import inspect
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from ..cli.lines import Lines
from ..cli.messages import printable
from ..core.errors import OecplanError
from ..core.progress import OecplanWarning, Progress
from .flags import without_flags
from .inputs import Inputs

# How those stages begin that can take minutes on the smallest scenario, when silence would look like a hang.
_DELAYS = ("Downloading", "Compiling", "Waiting")


class Call(NamedTuple):
    inputs: Inputs
    progress: Progress


class _Voice(Lines):
    """Notes go to standard error, and so do the stages if they are wanted. Warnings are Python's."""

    def __init__(self, inputs: Inputs, verbose: bool) -> None:
        super().__init__()
        self._inputs, self._verbose = inputs, verbose

    def stage(self, title: str, total: float | None = None) -> None:
        if self._verbose or title.startswith(_DELAYS):
            super().stage(title, total)

    def update(self, done: float | None = None, detail: str | None = None) -> None:
        if self._verbose:
            super().update(done, detail)

    def note(self, message: str) -> None:
        super().note(reworded(message, self._inputs))

    def warn(self, message: str) -> None:
        warnings.warn(printable(reworded(message, self._inputs)), OecplanWarning, stacklevel=_level_of_caller())


@contextmanager
def calling(verbose: bool = False) -> Iterator[Call]:
    with tempfile.TemporaryDirectory(prefix="oecplan-") as folder:
        inputs = Inputs(Path(folder).resolve())
        try:
            yield Call(inputs, _Voice(inputs, verbose))
        except OecplanError as error:
            error.args = (reworded(str(error), inputs),)
            raise


def reworded(message: str, inputs: Inputs) -> str:
    """In the caller's terms, who gave no flags and wrote no files."""
    return without_flags(inputs.without_files(message))


def _level_of_caller() -> int:
    """How far up the user's own line is, which a warning should point to."""
    level, frame = 0, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith(("oecplan.", "contextlib")):
        level, frame = level + 1, frame.f_back
    return level
