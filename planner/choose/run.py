"""The run from a scenario to the best few of its stations or processors, and their stored plan."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import pairwise
from numbers import Integral
from typing import TYPE_CHECKING

from ...core.clock import timed
from ...core.errors import DatabaseError, InputError
from ...core.progress import QUIET, Progress
from ...core.wording import counted
from ...graph.build import build_graph
from ...graph.doubts import doubt_hardware
from ...graph.figures import as_value
from ...graph.result import Result
from ...scenario.doubts import doubt_scenario
from ...scenario.limits import MAX_NAME_LENGTH
from ...scenario.load import Source
from ...scenario.mission import Mission
from ...scenario.names import listed
from ..budget import Budget
from ..catalog import DEFAULT_GAP_PCT, check_stops
from ..sources import find_mission
from ..storing import Outcome, find_again, reach_server, store_result
from ..sweep.run import check_workers
from ..warmup import compile_kernels
from .candidates import Candidates, Processors, Stations, Subset
from .ceiling import find_ceiling
from .crew import Crew
from .dossiers import Dossiers, beats
from .effort import Effort
from .result import Choice, Step
from .search import Search
from .trial import Trial

if TYPE_CHECKING:
    from ...graph.connection import Server

CHOOSING = 0.8  # of the time limit; the rest is for the bound and the steps


def choose(
    source: Source | Mission,
    *,
    stations: int | None = None,
    processors: int | None = None,
    overrides: Sequence[str] = (),
    time_limit_s: float | None = None,
    gap_pct: float = DEFAULT_GAP_PCT,
    jobs: int | None = None,
    scheduler: str | None = None,
    use_db: bool = True,
    progress: Progress = QUIET,
) -> Choice:
    """Chooses the stations to rent, or the satellites to carry a processor, and plans with them.

    Args:
        source: A scenario file, the name of a bundled example or of a stored scenario, or a mission.
        stations: How many of the scenario's stations to keep.
        processors: Or else, how many of the satellites that have cores keep them.
        overrides: Changes to a scenario file, such as "satellite.alpha=13".
        time_limit_s: When the whole search must end with the best choice so far.
        gap_pct: How many points from its bounds a plan is good enough. A smaller gap also makes estimates finer.
        jobs: How many workers to run on this machine. By default, one for each core.
        scheduler: The address of a Dask scheduler, to use its workers instead.
        use_db: Whether to store the chosen plan in Neo4j.
        progress: Told of each stage, and given the warnings.

    Returns:
        The names that are `chosen`, the `result` of planning with them, and what each of them adds.
        Its `outcome` has a `store_error` if the plan is good but could not be stored.

    Raises:
        InputError: The scenario or an argument is wrong.
        DatabaseError: Neo4j failed before the search began.
    """
    kind, count = _what_to_choose(stations, processors)
    check_stops(time_limit_s, gap_pct)
    check_workers(jobs, scheduler)
    seconds: dict[str, float] = {}
    with timed(seconds, "scenario"):
        mission, scenario = find_mission(source, overrides, use_db, progress)
        if scenario is None and not isinstance(source, Mission):
            progress.note("A choice starts from the scenario as it was stored. Edits to its graph do not count.")
            mission = _renamed(mission, f" with {counted(count, kind.noun)}")
        candidates = kind(mission)
        _check_count(candidates, count)
        doubts = doubt_scenario(mission, scenario) + doubt_hardware(mission, build_graph(mission).windowed())
        for doubt in doubts + _doubt_prices(candidates):
            progress.warn(doubt)
    server = _reach(progress) if use_db else None
    with closing(Crew(jobs, scheduler, progress)) as crew:
        with timed(seconds, "compile"):
            compile_kernels(progress)
        budget = Budget(time_limit_s, gap_pct)
        with timed(seconds, "solve"), budget.catching_interrupt():
            choice = _search(candidates, count, crew, budget, progress)
    if choice.stopped:
        cause = "Interrupted" if choice.stopped == "interrupted" else "The time limit cut the search short"
        progress.warn(f"{cause}. This is the best choice so far.")
    result = replace(choice.result, seconds=seconds)
    return replace(choice, outcome=_store(result, server, progress) if server else Outcome(result))


def _search(candidates: Candidates, count: int, crew: Crew, budget: Budget, progress: Progress) -> Choice:
    # Workers need neither the map nor each image's second.
    light = type(candidates)(replace(candidates.mission, geography=None, taken_s=None))
    eased = light.eased(count)
    problem = Trial(eased, eased.everyone).plannable
    objective, effort = problem.objective, Effort.of(problem)
    dossiers = Dossiers(light, objective)
    search = Search(dossiers, count, effort, crew, progress)
    best = search.find_best(budget.share(CHOOSING))
    score = dossiers[best].score

    progress.stage(f"Finding the bound with every {candidates.noun}")
    ceiling = find_ceiling(eased, objective, score, dossiers[best].legacies, effort, budget.share(0.4))
    progress.stage(f"Finding what each {candidates.noun} adds")
    chain = search.build_up(best, budget)

    results = {
        subset: Result(candidates.only(subset), planned.plan)
        for subset in chain
        if (planned := dossiers[subset].planned)
    }
    return Choice(
        Outcome(results[best]),
        candidates.noun,
        tuple(candidates.names[place] for place in best),
        len(candidates.names),
        search.subsets,
        search.method,
        proven_best=not beats(ceiling, score) or search.is_proven_best(best),
        stopped=budget.why_spent if budget.has_cut_short or budget.interrupted or crew.has_cut_short else None,
        value_bound=as_value(ceiling.value * objective.value_unit),
        objective_bound=objective.figure(ceiling),
        steps=tuple(_steps(candidates, chain, results)),
    )


def _steps(candidates: Candidates, chain: Sequence[Subset], results: Mapping[Subset, Result]) -> Iterator[Step]:
    for before, subset in pairwise([(), *chain]):
        added = next((candidates.names[place] for place in subset if place not in before), None)
        yield Step(len(subset), added, results[subset].summary() if subset in results else None)


def _what_to_choose(stations: int | None, processors: int | None) -> tuple[type[Candidates], int]:
    if stations is not None and processors is not None:
        raise InputError("--stations and --processors cannot be chosen together. Drop one, and choose it afterwards.")
    if stations is None and processors is None:
        raise InputError("There is nothing to choose. Give --stations K or --processors K, such as --stations 3.")
    kind, count = (Processors, processors) if stations is None else (Stations, stations)
    if not isinstance(count, Integral) or count < 1:
        without = " To plan with none: oecplan plan --set satellite.cores=0" if kind is Processors else ""
        raise InputError(f"--{kind.noun}s is {count!r}. Give a whole number, 1 or more.{without}")
    return kind, int(count)


def _renamed(mission: Mission, suffix: str) -> Mission:
    """A stored name stands for the newest scenario that has it, which must stay the one with every candidate."""
    return replace(mission, name=mission.name[: MAX_NAME_LENGTH - len(suffix)] + suffix)


def _check_count(candidates: Candidates, count: int) -> None:
    have = len(candidates.names)
    if count <= have:
        return
    if isinstance(candidates, Stations):
        what, more = counted(have, "station"), "add to ground.stations"
    else:
        what, more = f"{counted(have, 'satellite')} with cores", "raise satellite.cores"
    remedy = f"Give {have:,} or fewer, or {more}" if have else more.capitalize()
    raise InputError(f"--{candidates.noun}s is {count:,}, but the scenario has {what}. {remedy}.")


def _doubt_prices(candidates: Candidates) -> list[str]:
    mission = candidates.mission
    free = [repr(station.name) for station in mission.stations if station.price_per_min is None]
    if not (isinstance(candidates, Stations) and mission.objective == "cost" and free):
        return []
    return [
        f'objective is "cost", but there is no price_per_min for {listed(free)}. That counts as free, so the choice '
        "will favour it. Give each station one, or set ground.price_per_min."
    ]


def _reach(progress: Progress) -> "Server | None":
    """Logs in too, since a wrong password should show before the search and not after it."""
    from ...graph.store import Store

    if server := reach_server(progress):
        Store(server).close()
    return server


def _store(result: Result, server: "Server", progress: Progress) -> Outcome:
    from ...graph.store import Store

    try:
        server = find_again(server, progress)
        with Store(server) as store, timed(result.seconds, "load"):
            store.save_scenario(result.mission, result.graph, progress=progress)
    except DatabaseError as error:
        return Outcome(result, store_error=error)
    return store_result(result, server, progress)
