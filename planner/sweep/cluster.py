"""Runs tasks on a Dask cluster."""

from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from importlib import import_module
from typing import Any

from ...core.errors import InputError, OecplanError
from ...core.progress import Progress
from ...scenario.names import quoted
from .task import Answer, Task, describe, run_task

_LOST = "The Dask scheduler went away or cancelled the work. Run the same command again to resume."
_KILLED = "Each Dask worker that took this point died. See their logs; if they ran out of memory, give them more."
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
        # Dask blames a worker's death on every task that it held, so those get a second try, each alone.
        suspects = []
        for task, future in _completed(distributed, client, tasks, max(_MIN_IN_FLIGHT, 2 * threads)):
            if future.status == "error" and isinstance(future.exception(), distributed.KilledWorker):
                suspects.append(task)
            else:
                yield _answer(distributed, task, future)
        for task, future in _completed(distributed, client, suspects, 1):
            yield _answer(distributed, task, future)


def _completed(distributed: Any, client: Any, tasks: Iterable[Task], at_once: int) -> Iterator[tuple[Task, Any]]:
    running, sent = distributed.as_completed(loop=client.loop), {}
    for task in tasks:
        if client.status in ("closing", "closed"):
            raise OecplanError(_LOST)
        future = client.submit(run_task, task, pure=False)
        sent[future.key] = task
        running.add(future)
        while running.has_ready() or running.count() >= at_once:
            future = next(running)
            yield sent.pop(future.key), future
    for future in running:
        yield sent.pop(future.key), future


def _answer(distributed: Any, task: Task, future: Any) -> Answer:
    try:
        answer: Answer = future.result()
    except CancelledError as error:
        raise OecplanError(_LOST) from error
    except distributed.KilledWorker:
        return Answer(task.fingerprint, error=_KILLED)
    except Exception as error:
        return Answer(task.fingerprint, error=describe(error))
    return answer
