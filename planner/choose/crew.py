"""Who does the work of a choice: this process, workers on this machine, or a Dask cluster.

A job's result depends on nothing but the job, so where it runs never changes the choice.
"""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from ...core.errors import OecplanError
from ...core.progress import Progress
from ..budget import Budget
from ..cores import usable_cores
from ..sweep.cluster import Cluster
from ..sweep.code import check_code, describe_code
from ..sweep.pool import Pool
from ..sweep.task import Failure

R = TypeVar("R")

ALONE_S = 2.0  # of work before any worker is started, which takes about as long
WORKERS_SHARE = 0.85  # of the time that is left, so that a worker's best so far arrives before it is given up


@dataclass(frozen=True)
class _Errand:
    place: int
    job: Callable[[Budget], Any]
    time_limit_s: float | None
    gap_pct: float
    code: str = field(default_factory=describe_code)  # the sender's


class _Answer(NamedTuple):
    result: Any
    was_cut_short: bool


def _run_errand(errand: _Errand) -> _Answer:
    check_code(errand.code)
    budget = Budget(errand.time_limit_s, errand.gap_pct)
    return _Answer(errand.job(budget), budget.has_cut_short)


class Crew:
    """Close it to end its workers.

    Args:
        jobs: How many workers to run on this machine at most. By default, one for each core.
        scheduler: The address of a Dask scheduler, to use its workers instead.
        progress: Given the warnings.
    """

    def __init__(self, jobs: int | None, scheduler: str | None, progress: Progress) -> None:
        jobs = jobs or usable_cores()
        self._workers = Pool(jobs) if scheduler is None else Cluster(scheduler, progress)
        self._alone_s = 0.0 if scheduler is not None else ALONE_S if jobs > 1 else math.inf  # that are left
        self._is_remote = scheduler is not None
        self._progress = progress
        self.has_cut_short = False  # whether any worker's job has run out of time

    def close(self) -> None:
        self._workers.close()

    def run(self, jobs: Sequence[Callable[[Budget], R]], budget: Budget) -> Iterator[tuple[int, R]]:
        """Each job's place and its result, in any order. Those that the budget has no time for are left out."""
        done = 0
        while done < len(jobs) and (self._alone_s > 0 or (done + 1 == len(jobs) and not self._is_remote)):
            if budget.spent:
                return
            began = time.monotonic()
            result = jobs[done](budget)
            self._alone_s -= time.monotonic() - began
            yield done, result
            done += 1
        errands = (_errand(place, jobs[place], budget) for place in range(done, len(jobs)) if not budget.spent)
        for errand, answer in self._workers.run(_run_errand, errands, lambda: budget.spent):
            if not isinstance(answer, Failure):
                self.has_cut_short |= answer.was_cut_short
                yield errand.place, answer.result
            elif answer.died:
                self._progress.warn(f"{answer.message} Its work is done again in this process.")
                yield errand.place, errand.job(budget)
            else:
                raise OecplanError(answer.message)


def _errand(place: int, job: Callable[[Budget], Any], budget: Budget) -> _Errand:
    left_s = budget.left_s
    return _Errand(place, job, None if math.isinf(left_s) else WORKERS_SHARE * left_s, budget.gap_pct)
