"""Compiles the kernels on another core, while this process waits for Neo4j."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from subprocess import DEVNULL, Popen

from ..core.progress import Progress

COMPILING = "Compiling the search loops, once after each installation"


@contextmanager
def compiling_in_background(progress: Progress) -> Iterator[Callable[[], None]]:
    """Yields a function that waits until the compiling is done. Leaving the block stops it.

    It takes a process of its own, since a thread that is compiling cannot be stopped. If that process fails,
    nothing is lost but time: this one then compiles for itself.
    """
    command = [sys.executable, "-P", "-m", f"{__package__}.warmup"]  # -P keeps the working folder off its path
    try:
        child = Popen(command, stdin=DEVNULL, stdout=DEVNULL, stderr=DEVNULL)
    except OSError:
        yield lambda: None
        return

    def wait() -> None:
        if child.poll() is None:
            progress.stage(COMPILING)
            child.wait()

    with child:
        try:
            yield wait
        finally:
            child.kill()
