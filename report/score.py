"""Verifies anyone's routes, and sets their figures beside those of `gsesh` and `optimal`."""

import time
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from ..core.errors import InputError
from ..core.progress import QUIET, Progress
from ..graph.result import Result
from ..planner.catalog import DEFAULT_GAP_PCT, check_stops
from ..planner.warmup import compile_reach
from ..scenario.load import Source, load_mission
from ..scenario.mission import Mission
from .scoring.hints import find_hints
from .scoring.judging import PlacedBreach, judge, start_result
from .scoring.origin import read_submission
from .scoring.yardsticks import OPTIMAL, plan_yardsticks, with_bounds

_BOUNDS = ("saving_bound_pct", "delivered_bound", "delivered_value_bound", "objective_bound")
_BY_CYCLES = ("by_cycles_delivered", "by_cycles_saving_pct", "by_cycles_saving_bound_pct")
_OF_ANY_ROUTES = ("scenario", "planner", "services", "timeline", "offered_value", "objective")


@dataclass(frozen=True, eq=False)
class Scorecard:
    path: Path  # of the file that was scored
    blank: Result  # what it was scored on, with no routes
    result: Result | None  # None if there is a breach. It has only those bounds that hold for it.
    breaches: list[PlacedBreach]
    hints: list[str]  # likely causes of the breaches
    yardsticks: dict[str, Result] = field(default_factory=dict)  # by planner
    seconds: dict[str, float] = field(default_factory=dict)  # by stage

    @property
    def valid(self) -> bool:
        return not self.breaches

    def summary(self) -> dict[str, Any]:
        """What `oecplan score --json` prints: a plan's summary with the bounds of `optimal`, and the verdict."""
        yardsticks = {planner: result.summary() for planner, result in self.yardsticks.items()}
        figures = self._figures()
        bound_applies = figures["objective_bound"] is not None if OPTIMAL in yardsticks else None
        return {
            **figures,
            **dict.fromkeys(_BY_CYCLES),
            **{key: yardsticks.get(OPTIMAL, {}).get(key) for key in _BOUNDS},
            "seconds": dict(self.seconds),
            "objective_bound_applies": bound_applies,
            "file": str(self.path),
            "edits": len(self.blank.edits),
            "valid": self.valid,
            "breaches": [asdict(breach) | {"lines": list(breach.lines)} for breach in self.breaches],
            "hints": list(self.hints),
            "yardsticks": yardsticks,
        }

    def _figures(self) -> dict[str, Any]:
        """Routes that break a rule have the same keys, and no figures."""
        if self.result is not None:
            return self.result.summary()
        unknown = {key: value if key in _OF_ANY_ROUTES else None for key, value in self.blank.summary().items()}
        return unknown | {"products": {}, "stations": {}}


def score_routes(
    source: Source | Mission,
    routes: str | Path,
    *,
    overrides: Sequence[str] = (),
    time_limit_s: float | None = None,
    gap_pct: float = DEFAULT_GAP_PCT,
    compare: bool = True,
    progress: Progress = QUIET,
) -> Scorecard:
    """Verifies routes from any scheduler and, if they keep every rule, compares them with the planners'.

    Args:
        source: A scenario file, a folder that holds one, the name of a bundled example, or a mission.
        routes: A CSV file with the columns of routes.csv or of timeline.csv, or a folder that holds one.
        overrides: Changes to a scenario file, such as "satellite.alpha=13".
        time_limit_s: When `gsesh` and `optimal`, together, must end with their best plans so far.
        gap_pct: How many points from its bounds the plan of `optimal` is good enough.
        compare: Whether to run those planners. Without them there are no bounds.
        progress: Told of each stage, and given the warnings.

    Returns:
        `valid`, the `breaches`, the routes as a `result`, the planners' results as `yardsticks`, and `summary()`.

    Raises:
        InputError: The scenario or an argument is wrong, or the file cannot be read as routes of that scenario.
    """
    check_stops(time_limit_s, gap_pct)
    if overrides and isinstance(source, Mission):
        raise InputError("Overrides change a scenario file, and a mission is not one. Give them to load_mission.")
    began = time.perf_counter()
    mission = source if isinstance(source, Mission) else load_mission(source, overrides, progress)
    loaded = time.perf_counter()
    progress.stage("Reading the routes")
    submission = read_submission(routes, mission, progress)
    compile_reach(progress)
    progress.stage("Verifying the routes")
    blank = start_result(mission, submission)
    result, breaches = judge(blank, submission)
    verified = time.perf_counter()
    seconds = {"scenario": round(loaded - began, 3), "verify": round(verified - loaded, 3)}
    hints = find_hints(submission.sheet, breaches, mission)
    card = Scorecard(submission.sheet.path, blank, result, breaches, hints, seconds=seconds)
    if result is None or not compare:
        return card
    yardsticks = plan_yardsticks(result, time_limit_s, gap_pct, progress)
    if OPTIMAL in yardsticks:
        result = with_bounds(result, yardsticks[OPTIMAL])
    seconds["compare"] = round(time.perf_counter() - verified, 3)
    return replace(card, result=result, yardsticks=yardsticks)
