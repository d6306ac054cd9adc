"""Runs a command in a process of its own, which can be paused at a chosen point, killed, or denied disk space."""

import io
import multiprocessing
import os
import resource
import sys
import traceback
from contextlib import chdir, redirect_stderr, redirect_stdout
from importlib import import_module
from pathlib import Path

from tests.support.paths import ROOT

TIMEOUT_S = 180
# A process pauses when one of these calls has returned.
POINTS = {
    "transaction": ("oecplan.graph.store.writer", "transact"),
    "solve": ("oecplan.planner.run", "solve"),
    "rename": ("os", "replace"),
}
# What a writer can do without, so that several are in the middle of their work at once.
OMISSIONS = {
    "lock": ("oecplan.graph.store.store", "exclusively", lambda database, progress, work: work(database)),
    "sweep": ("oecplan.graph.store.lock", "sweep", lambda database, progress: None),
}

# Forks of one process with the libraries loaded start far sooner than new interpreters.
_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(
    [f"oecplan.{name}" for name in ("cli.main", "graph.store", "planner.run", "report.files")]
    + ["tests.support.preloaded"]
)


def _pause_after(point, count, pipe):
    module, name = import_module(POINTS[point][0]), POINTS[point][1]
    original, calls = getattr(module, name), []

    def pausing(*arguments, **options):
        value = original(*arguments, **options)
        calls.append(None)
        if len(calls) == count:
            pipe.send(None)
            if fault := pipe.recv():
                raise fault
        return value

    setattr(module, name, pausing)


def _run(pipe, arguments, environment, folder, pause, without, file_limit_bytes):
    from oecplan.cli.main import main

    os.environ.clear()
    os.environ.update(environment, PYTHONDONTWRITEBYTECODE="1")
    sys.dont_write_bytecode = True
    os.chdir(folder)
    if pause:
        _pause_after(*pause, pipe)
    if without:
        module, name, stand_in = OMISSIONS[without]
        setattr(import_module(module), name, stand_in)
    if file_limit_bytes is not None:
        resource.setrlimit(resource.RLIMIT_FSIZE, (file_limit_bytes, file_limit_bytes))
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        try:
            main(arguments)
        except SystemExit as stop:
            status = stop.code or 0
        except Exception:
            traceback.print_exc()
            status = "traceback"
    pipe.send((status, out.getvalue(), err.getvalue()))


class Command:
    """`pause` is a point and how many times to reach it. `without` is one of the omissions."""

    def __init__(self, *arguments, pause=None, without=None, file_limit_bytes=None):
        self._pipe, theirs = _CONTEXT.Pipe()
        settings = (theirs, list(map(str, arguments)), dict(os.environ), Path.cwd(), pause, without, file_limit_bytes)
        self.process = _CONTEXT.Process(target=_run, args=settings)
        with chdir(ROOT):  # where the first start finds what it preloads
            self.process.start()
        theirs.close()
        self._outcome, self._paused = None, False

    def wait(self):
        """Returns whether it has paused, as against ended."""
        if not self._paused and self._outcome is None:
            assert self._pipe.poll(TIMEOUT_S), "the command hangs"
            self._outcome = self._pipe.recv()
            self._paused = self._outcome is None
        return self._paused

    def resume(self, fault=None):
        assert self.wait(), self._outcome
        self._pipe.send(fault)
        self._paused = False
        return self

    def finish(self):
        """Returns the exit status, standard output and standard error."""
        assert not self.wait()
        self.process.join()
        return self._outcome

    def kill(self):
        self.process.kill()
        self.process.join()
