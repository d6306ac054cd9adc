"""The planners, each as a small record. This module loads no solver, so that `--help` stays quick."""

import math
from dataclasses import dataclass
from difflib import get_close_matches

from ..core.errors import InputError


@dataclass(frozen=True)
class Planner:
    name: str
    # Where its function is, as "module:name" within this package. It takes a Problem, this record, a Budget and
    # a Progress, and returns a Solution.
    function: str
    source_may_process: bool = True  # the satellite that took the image
    others_may_process: bool = True
    optimises: bool = False  # it improves on gsesh until it has a proof, its time is up, or Ctrl-C is pressed
    scales: bool = False  # and can do so on a graph several times the size

    def may_process(self, satellite: int, source: int) -> bool:
        """Whether `satellite` may process an image that `source` took."""
        return self.source_may_process if satellite == source else self.others_may_process


GSESH = Planner("gsesh", "heuristics.gsesh:plan_gsesh")
PLANNERS = {
    planner.name: planner
    for planner in (
        Planner("optimal", "optimal.solve:plan_optimal", optimises=True, scales=True),
        Planner("ilp", "ilp.solve:plan_ilp", optimises=True),
        GSESH,
        Planner("fog", GSESH.function, others_may_process=False),
        Planner("ag", GSESH.function, source_may_process=False, others_may_process=False),
    )
}
DEFAULT_PLANNER = "optimal"
DEFAULT_GAP_PCT = 0.1


def find_planner(name: str) -> Planner:
    """Raises InputError if there is none of that name."""
    if name not in PLANNERS:
        guess = "".join(f" Did you mean {near!r}?" for near in get_close_matches(name.lower(), PLANNERS, 1))
        raise InputError(f"There is no planner {name!r}.{guess} Choose one of {', '.join(PLANNERS)}.")
    return PLANNERS[name]


def check_stops(time_limit_s: float | None, gap_pct: float) -> None:
    """Raises InputError unless a search could stop at these."""
    if time_limit_s is not None and not 0 < time_limit_s < math.inf:
        raise InputError(f"The time limit is {time_limit_s:g} s. Give a number above 0, or leave it out.")
    if not 0 <= gap_pct <= 100:
        raise InputError(f"The gap is {gap_pct:g}. Give percentage points from 0 to 100, such as {DEFAULT_GAP_PCT}.")


def planner_of(name: str) -> Planner:
    """Of a plan that has been read. It may come from a planner of the user's own, which is held to no rule."""
    return PLANNERS.get(name, Planner(name, function=""))
