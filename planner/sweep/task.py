"""What a worker is sent and what it sends back. A worker reads and writes no file of the user's."""

import time
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ...core.errors import OecplanError
from ...core.progress import HeldWarnings
from ...graph.build import build_graph
from ...graph.result import Result
from ...scenario.build import build_mission
from ...scenario.mission import Mission
from ...scenario.schema import Scenario
from ..catalog import DEFAULT_GAP_PCT
from ..solve import solve
from .code import check_code, describe_code


class Options(NamedTuple):
    """What holds for every point."""

    time_limit_s: float | None = None
    gap_pct: float = DEFAULT_GAP_PCT
    timeline: bool = False


@dataclass(frozen=True)
class Task:
    fingerprint: str
    source: Mission | Scenario  # a scenario only if it names no file
    planner: str
    options: Options
    code: str = field(default_factory=describe_code)  # the sender's


@dataclass(frozen=True)
class Answer:
    fingerprint: str
    summary: dict[str, Any] | None = None
    error: str | None = None
    warnings: tuple[str, ...] = ()


class Failure(NamedTuple):
    """In place of a result that a worker could not give."""

    message: str
    died: bool = False  # the worker did, so the task itself may be sound


def answer_to(task: Task, result: Answer | Failure) -> Answer:
    return Answer(task.fingerprint, error=result.message) if isinstance(result, Failure) else result


def run_task(task: Task) -> Answer:
    """Never raises: a fault in one point must not end the sweep."""
    progress = HeldWarnings()
    try:
        check_code(task.code)
        mission = task.source if isinstance(task.source, Mission) else build_mission(task.source, progress)
        began = time.perf_counter()
        graph = build_graph(mission).windowed()
        built = time.perf_counter()
        time_limit_s, gap_pct, timeline = task.options
        timeline_of = mission if timeline else None
        plan = solve(
            graph, task.planner, time_limit_s=time_limit_s, gap_pct=gap_pct, timeline_of=timeline_of, progress=progress
        )
        seconds = {"graph": round(built - began, 3), "solve": round(time.perf_counter() - built, 3)}
        summary = Result(mission, plan, seconds=seconds).summary()
    except Exception as error:
        return Answer(task.fingerprint, error=describe(error))
    return Answer(task.fingerprint, summary, warnings=tuple(progress.warnings))


def describe(error: BaseException) -> str:
    return str(error) if isinstance(error, OecplanError) else f"{type(error).__name__}: {error}"
