"""Runs tasks on a Dask cluster."""

import time
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import closing
from importlib import import_module
from typing import Any, TypeVar

from ...core.errors import InputError, OecplanError
from ...core.progress import Progress
from ...scenario.names import quoted
from .task import Answer, Failure, Task, answer_to, describe, run_task

T = TypeVar("T")
R = TypeVar("R")

_LOST = "The Dask scheduler went away or cancelled the work. Run the same command again; a sweep then resumes."
_KILLED = "Each Dask worker that took this point died. See their logs; if they ran out of memory, give them more."
_MIN_IN_FLIGHT = 16  # enough for an adaptive cluster to see the demand
_POLL_S = 0.01


class Cluster:
    """A connection to the scheduler at `address`. Closing it withdraws the tasks, and leaves the cluster up."""

    def __init__(self, address: str, progress: Progress) -> None:
        try:
            self._distributed: Any = import_module("distributed")
        except ImportError:
            raise InputError("--scheduler needs Dask. Install oecplan with its extra: oecplan[dask].") from None
        try:
            self._client = self._distributed.Client(address, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                f"No Dask scheduler answers at {quoted(address)}: {error}. Give its address as tcp://HOST:PORT."
            ) from error
        if not (threads := sum(self._client.nthreads().values())):
            progress.warn("The Dask cluster has no workers yet. The work waits for one.")
        self._in_flight = max(_MIN_IN_FLIGHT, 2 * threads)

    def run(
        self, function: Callable[[T], R], tasks: Iterable[T], give_up: Callable[[], bool] = lambda: False
    ) -> Iterator[tuple[T, R | Failure]]:
        """Each task with its result, as they are ready. Once `give_up` says so, the rest are dropped."""
        # Dask blames a worker's death on every task that it held, so those get a second try, each alone.
        suspects = []
        for task, result in self._completed(function, tasks, self._in_flight, give_up):
            if isinstance(result, Failure) and result.died:
                suspects.append(task)
            else:
                yield task, result
        yield from self._completed(function, suspects, 1, give_up)

    def close(self) -> None:
        self._client.close()

    def _completed(
        self, function: Callable[[T], R], tasks: Iterable[T], at_once: int, give_up: Callable[[], bool]
    ) -> Iterator[tuple[T, R | Failure]]:
        sent: dict[Any, T] = {}  # by future; Dask withdraws a task once its future is dropped

        def collect(most_left: int) -> Iterator[tuple[T, R | Failure]]:
            while True:
                for future in [future for future in sent if future.done()]:
                    yield sent.pop(future), self._result(future)
                self._check_connection()
                if len(sent) <= most_left or give_up():
                    return
                time.sleep(_POLL_S)

        for task in tasks:
            if give_up():
                return
            self._check_connection()
            sent[self._client.submit(function, task, pure=False)] = task
            yield from collect(at_once - 1)
        yield from collect(0)

    def _check_connection(self) -> None:
        if self._client.status in ("closing", "closed"):
            raise OecplanError(_LOST)

    def _result(self, future: Any) -> Any:
        try:
            return future.result()
        except CancelledError as error:
            raise OecplanError(_LOST) from error
        except self._distributed.KilledWorker:
            return Failure(_KILLED, died=True)
        except Exception as error:
            return Failure(describe(error))


def run_on_cluster(tasks: Iterable[Task], address: str, progress: Progress) -> Generator[Answer, None, None]:
    """A sweep's answers, as they are ready. Closing the generator withdraws the tasks."""
    with closing(Cluster(address, progress)) as cluster:
        for task, result in cluster.run(run_task, tasks):
            yield answer_to(task, result)
