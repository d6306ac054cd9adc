"""A limit on each processor's large jobs, for problems in which jobs come in several sizes.

Room for 11.2 large jobs holds only 11, and small ones besides. With a limit on the total work alone, the relaxation
would do 11.2 wherever the small sizes add up to that, whether or not there is any small job to do.
"""

from dataclasses import replace

import numpy as np

from ...core.arrays import Floats, Ints, totals
from ...graph.problem import NO_TALLY, PROCESS, Problem, Resources, Tallies


def with_tallies(problem: Problem) -> Problem:
    """With a resource more for each processor, if some stage's jobs are at most half the usual size."""
    if not problem.demands.have_own_stages:
        return problem
    jobs_mb, job_mb = problem.demands.load_mb[:, :, PROCESS], usual_job_mb(problem)
    if not ((jobs_mb > 0) & (2 * jobs_mb <= job_mb)).any():
        return problem
    arcs = np.flatnonzero(problem.arcs.kind == PROCESS)
    tallies = problem.resources.select(problem.own_resource[arcs])
    tallies = replace(tallies, capacity=np.full(len(arcs), np.inf), used=np.zeros(len(arcs)))
    resource = np.full(len(problem.arcs), NO_TALLY)
    resource[arcs] = len(problem.resources) + np.arange(len(arcs))
    resources = Resources.concatenate([problem.resources, tallies])
    return replace(problem, resources=resources, tallies=Tallies(job_mb, resource))


def usual_job_mb(problem: Problem) -> float:
    """The size of the jobs that together are the most work. 1 if there are none."""
    jobs_mb = problem.demands.load_mb[:, :, PROCESS]
    sizes_mb, size = np.unique(jobs_mb, return_inverse=True)
    work_mb = totals(size.ravel(), (jobs_mb * problem.demands.count[:, None]).ravel(), len(sizes_mb))
    return float(sizes_mb[work_mb.argmax()]) if work_mb.any() else 1.0


def list_tallies(problem: Problem) -> tuple[Ints, Ints]:
    """The tallies, and the processor of each."""
    arcs = np.flatnonzero(problem.tally_of != NO_TALLY)
    return problem.tally_of[arcs], problem.own_resource[arcs]


def fold_prices(problem: Problem, price: Floats) -> Floats:
    """The prices of the problem's own resources, with each tally's added to that of its processor."""
    tallies, processors = list_tallies(problem)
    folded = price[: len(price) - len(tallies)].copy()
    folded[processors] += price[tallies]
    return folded
