"""Plans a scenario at every point of a grid, in memory."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import closing
from pathlib import Path

from ...core.errors import InputError
from ...core.progress import QUIET, Progress
from ...scenario.build import Geometry, build_geometry, build_mission, geometry_key
from ...scenario.load import Source
from ..catalog import DEFAULT_GAP_PCT, DEFAULT_PLANNER, check_stops, find_planner
from ..cores import usable_cores
from ..warmup import compile_kernels
from .cluster import run_on_cluster
from .grid import parse_grid
from .journal import open_journal
from .points import Point, file_digest, list_points
from .pool import run_locally
from .result import Sweep
from .task import Answer, Options, Task, describe


class _WarnOnce(Progress):
    """Passes on each warning once, and none of the stages, which would repeat at every point."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._said: set[str] = set()

    def warn(self, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            self._progress.warn(message)


def run_sweep(
    source: Source,
    vary: Sequence[str],
    folder: str | Path,
    *,
    planners: Sequence[str] = (),
    overrides: Sequence[str] = (),
    time_limit_s: float | None = None,
    gap_pct: float = DEFAULT_GAP_PCT,
    timeline: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = QUIET,
) -> Sweep:
    """Plans a scenario at every combination of some settings.

    Args:
        source: A scenario file, or the name of a bundled example.
        vary: The keys to vary with their values, such as "satellite.alpha=0..50".
        folder: Holds the journal. Points that are already in it are not planned again.
        planners: Each is run on every setting. By default, `optimal`.
        overrides: Changes to the scenario, such as "satellite.alpha=13".
        time_limit_s: For each point.
        gap_pct: How many points from its bounds a plan of `optimal` is good enough.
        timeline: Whether to make each plan a schedule in seconds.
        jobs: How many workers to run on this machine. By default, one for each core.
        scheduler: The address of a Dask scheduler, to use its workers instead.
        progress: Told of each stage, and given the warnings.

    Returns:
        Every point, with its summary or its error.
    """
    planners = list(dict.fromkeys(planners or [DEFAULT_PLANNER]))
    check_stops(time_limit_s, gap_pct)
    for planner in planners:
        find_planner(planner)
    check_workers(jobs, scheduler)
    options = Options(time_limit_s and float(time_limit_s), float(gap_pct), timeline)
    axes, warnings = parse_grid(vary, overrides, len(planners)), _WarnOnce(progress)
    points = list_points(source, axes, planners, overrides, options, warnings)
    with open_journal(Path(folder)) as journal:
        waiting: dict[str, list[Point]] = defaultdict(list)
        for point in points:
            point.summary = journal.summaries.get(point.fingerprint)
            if point.scenario and point.summary is None:
                waiting[point.fingerprint].append(point)
        total = len(waiting)

        def finish(answer: Answer) -> None:
            for point in waiting.pop(answer.fingerprint):
                point.summary, point.error = answer.summary, answer.error
                journal.record(point)
            for message in answer.warnings:
                warnings.warn(message)
            progress.update(total - len(waiting), point.label)

        if reused := sum(point.summary is not None for point in points):
            progress.note(f"Already done: {reused:,} of {len(points):,} points")
        if waiting:
            if scheduler is None:
                compile_kernels(progress, timeline=timeline)  # or else every worker would
            progress.stage(f"Planning {total:,} point{'s' * (total != 1)}", total)
            tasks = _tasks([alike[0] for alike in waiting.values()], options, finish, warnings)
            if scheduler is None:
                answers = run_locally(tasks, jobs or usable_cores())
            else:
                answers = run_on_cluster(tasks, scheduler, progress)
            with closing(answers):
                for answer in answers:
                    finish(answer)
    return Sweep(tuple(axis.key for axis in axes), tuple(points), reused)


def check_workers(jobs: int | None, scheduler: str | None) -> None:
    """Raises InputError unless these say where to run."""
    if jobs is not None and jobs < 1:
        raise InputError(f"--jobs is {jobs}. Give 1 or more, or leave it out to use every core.")
    if jobs is not None and scheduler is not None:
        raise InputError("--jobs counts processes on this machine, which --scheduler does not use. Drop one of them.")
    if scheduler is not None and not scheduler.strip():
        raise InputError("--scheduler is empty. Give its address as tcp://HOST:PORT.")


def _tasks(points: list[Point], options: Options, fail: Callable[[Answer], None], progress: Progress) -> Iterator[Task]:
    """Made as workers ask for them, so that one geometry at a time is in memory."""
    sharing: dict[Hashable, list[Point]] = defaultdict(list)
    for point in points:
        assert point.scenario is not None
        sharing[geometry_key(point.scenario)].append(point)
    for group in sharing.values():
        geometry: Geometry | None = None
        for point in group:
            assert point.scenario is not None
            if len(group) == 1 and not point.files:  # nothing to share, so the worker can do it all
                yield Task(point.fingerprint, point.scenario, point.planner, options)
                continue
            try:
                geometry = geometry or build_geometry(point.scenario, progress)
                mission = build_mission(point.scenario, progress, geometry)
                for path, digest in point.files.items():
                    if file_digest(path) != digest:
                        geometry = None
                        raise InputError(f"{path} changed during the sweep. Run the sweep again.")
            except Exception as error:
                fail(Answer(point.fingerprint, error=describe(error)))
            else:
                yield Task(point.fingerprint, mission, point.planner, options)
