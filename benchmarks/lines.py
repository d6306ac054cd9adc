"""A line of the benchmark's table, and what all rows need to make one."""

from functools import cache
from typing import NamedTuple

from .measure import plan


class Line(NamedTuple):
    work: str
    measured: object = ""
    baseline: object = ""
    result: str = ""
    target: str = ""
    met: bool | None = None  # None where there is no target


@cache
def warm(planner, *options):
    """Fills numba's cache and Python's."""
    plan("paper-small", planner, *options)


def gap_of(summary):
    """Points of saving between a plan and its bound, and the words for them."""
    saving, bound = summary["saving_pct"], summary["saving_bound_pct"]
    if bound is None:
        return float("inf"), f"saving {saving:.3f}%, no bound, {summary['rejected']:,} rejected"
    proof = "proven optimal" if summary["status"] == "optimal" else f"{bound - saving:.3f} points below its bound"
    return bound - saving, f"saving {saving:.3f}%, {proof}, {summary['rejected']:,} rejected"
