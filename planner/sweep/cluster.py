"""Runs tasks on a Dask cluster."""

from collections.abc import Generator, Iterable
from concurrent.futures import CancelledError
from importlib import import_module
from typing import Any

from ...scenario.errors import InputError, OecplanError
from ...scenario.names import quoted
from ...scenario.progress import Progress
from .task import Answer, Task, describe, run_task

_LOST = "The Dask scheduler went away or cancelled the work. Run the same command again to resume."
_MIN_IN_FLIGHT = 16  # enough for an adaptive cluster to see the demand


def run_on_cluster(tasks: Iterable[Task], address: str, progress: Progress) -> Generator[Answer, None, None]:
    """Answers come as they are ready. Closing the generator withdraws the tasks, and leaves the cluster up."""
    try:
        distributed = import_module("distributed")
    except ImportError:
        raise InputError("--scheduler needs Dask. Install oecplan with its extra: oecplan[dask].") from None
    try:
        client = distributed.Client(address, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"No Dask scheduler answers at {quoted(address)}: {error}. Give its address as tcp://HOST:PORT."
        ) from error
    with client:
        if not (threads := sum(client.nthreads().values())):
            progress.warn("The Dask cluster has no workers yet. The sweep waits for one.")
        running = distributed.as_completed(loop=client.loop)
        fingerprints = {}
        for task in tasks:
            if client.status in ("closing", "closed"):
                raise OecplanError(_LOST)
            future = client.submit(run_task, task, pure=False)
            fingerprints[future.key] = task.fingerprint
            running.add(future)
            while running.has_ready() or running.count() >= max(_MIN_IN_FLIGHT, 2 * threads):
                yield _answer(next(running), fingerprints)
        for future in running:
            yield _answer(future, fingerprints)


def _answer(future: Any, fingerprints: dict[str, str]) -> Answer:
    try:
        answer: Answer = future.result()
    except CancelledError as error:
        raise OecplanError(_LOST) from error
    except Exception as error:  # such as KilledWorker
        return Answer(fingerprints[future.key], error=describe(error))
    return answer
