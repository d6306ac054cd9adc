"""Chooses how progress is shown: bars on a terminal, and lines anywhere else."""

from contextlib import AbstractContextManager, nullcontext

from ..core.progress import Progress
from .lines import Lines
from .messages import on_terminal


def show_progress() -> AbstractContextManager[Progress]:
    """Print results after the block has ended."""
    if on_terminal():
        from .bars import show_bars
        from .console import err

        if err.is_interactive:
            return show_bars()
    return nullcontext(Lines())
