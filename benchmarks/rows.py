"""The benchmark's rows. Each function measures some work beside its baseline, and yields lines of the table."""

import tempfile
from contextlib import contextmanager
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from oecplan.graph.server.address import ServerUnavailable
from oecplan.graph.server.config import Ports
from oecplan.graph.server.local import LocalServer

from .agreement import same_passes, same_plan
from .choices import CHOICE_ROWS
from .fleets import FLEET_ROWS
from .lines import Line, gap_of, warm
from .measure import HERE, OECPLAN, REPEATS, TABLES, Skipped, median, plan, reference, run, script
from .missions import MISSION_ROWS
from .replanning import replan
from .timelines import TIMELINE_ROWS

PASSES_START = "2026-04-27T00:00:00+00:00"  # the day of the elements' epochs
MEMORY_LIMIT_MB = 4000
DATABASE_STAGES = ("load", "windows", "store")


@cache
def _heapq_script():
    return script("heapq_gsesh.py", TABLES)


@contextmanager
def _throwaway_server():
    """The home of a running server that has stored one small plan."""
    with tempfile.TemporaryDirectory() as home:
        server = LocalServer(Path(home), Ports(0, 0))
        try:
            server.start()
            plan("paper-small", "gsesh", home=home)
            yield home
        except ServerUnavailable as error:
            raise Skipped(str(error)) from None
        finally:
            server.stop()


def _stages(summary):
    return ", ".join(f"{stage} {summary['seconds'][stage]:.1f} s" for stage in DATABASE_STAGES)


def gsesh():
    scenario = TABLES
    with tempfile.TemporaryDirectory() as folder:
        plan(scenario, "gsesh", "--out", folder)
        # In pairs, since a shared machine's speed drifts by more than the margin to this target.
        pairs = [(median(plan, scenario, "gsesh"), script("heapq_gsesh.py", scenario)) for _ in range(REPEATS)]
        ours, baseline = sorted(pairs, key=lambda pair: pair[1].wall_s / pair[0].wall_s)[REPEATS // 2]
        same = same_plan(Path(folder), baseline.json)
    ratio = baseline.wall_s / ours.wall_s
    result = f"{ratio:.1f}× faster, {'same plan' if same else 'ANOTHER PLAN'}"
    target = "10×, same plan"
    yield Line("`gsesh` on `paper-tables`", ours, f"heapq script: {baseline}", result, target, same and ratio >= 10)


def optimal():
    scenario = TABLES
    warm("optimal")
    ours, baseline = median(plan, scenario, "optimal"), _heapq_script()
    ratio, (gap, words) = baseline.wall_s / ours.wall_s, gap_of(ours.json)
    result, met = f"{ratio:.1f}× faster; {words}", ratio >= 5 and gap <= 0.1
    yield Line("`optimal` on `paper-tables`", ours, f"heapq script: {baseline}", result, "5×, 0.1 points", met)


def alphas():
    scenario = TABLES
    warm("optimal")
    for alpha, points, known_pct in (5, 0.001, 28.256), (12, 0.011, 65.995), (13, 0.274, 70.7), (20, 0.001, 28.256):
        ours = plan(scenario, "optimal", "--set", f"satellite.alpha={alpha}")
        found, (gap, words) = ours.json, gap_of(ours.json)
        met = found["rejected"] == 0 and gap <= points
        # A plan that saves known_pct exists, so a lower bound than that would be wrong.
        met = met and found["saving_bound_pct"] >= known_pct and found["saving_pct"] >= known_pct
        yield Line(
            f"`optimal` on `paper-tables`, α = {alpha}",
            ours,
            "",
            words,
            f"{known_pct}%, {points} points, none rejected",
            met,
        )


def passes():
    inputs = reference("data/tle/planet.tle"), reference("data/stations/ksat.geojson"), PASSES_START
    ours, baseline = median(script, "passes.py", "oecplan", *inputs), script("passes.py", "skyfield", *inputs)
    ratio, (same, words) = baseline.wall_s / ours.wall_s, same_passes(ours.json, baseline.json)
    work, result = "passes of 136 satellites over 36 stations for a day", f"{ratio:.1f}× faster; {words}"
    yield Line(work, ours, f"Skyfield `find_events`: {baseline}", result, "10×, same passes", same and ratio >= 10)
    if find_spec("brahe") is None:
        raise Skipped("the comparison with brahe needs `pip install brahe`")
    baseline = median(script, "passes.py", "brahe", *inputs)
    _, words = same_passes(ours.json, baseline.json)
    yield Line(
        work, ours, f"brahe `location_accesses`: {baseline}", f"{baseline.wall_s / ours.wall_s:.1f}× faster; {words}"
    )


def database():
    warm("optimal")
    baseline = median(plan, "paper", "optimal")
    with _throwaway_server() as home:
        for state, limit_s in ("new", 15), ("already stored", 5):
            ours = plan("paper", "optimal", home=home)
            # The stages are a floor, or a baseline that happened to be slow would hide them.
            more_s = max(ours.wall_s - baseline.wall_s, sum(ours.json["seconds"][stage] for stage in DATABASE_STAGES))
            work, result = f"`paper` through Neo4j, graph {state}", f"{more_s:.1f} s more: {_stages(ours.json)}"
            yield Line(work, ours, f"`--no-db`: {baseline}", result, f"{limit_s} s more", more_s <= limit_s)


def planet_database():
    warm("gsesh")
    scenario = reference("cases/planet-day/scenario.toml")
    baseline = plan(scenario, "gsesh")
    with _throwaway_server() as home:
        for state in "just started", "in use":
            ours = plan(scenario, "gsesh", "--set", f"name={state}", home=home)
            result = f"{ours.wall_s - baseline.wall_s:.1f} s more: {_stages(ours.json)}"
            yield Line(f"`gsesh` on `planet-day` through Neo4j, server {state}", ours, f"`--no-db`: {baseline}", result)


def help_text():
    ours = median(run, OECPLAN, "--help")
    yield Line("`oecplan --help`", ours, target="0.4 s", met=ours.wall_s < 0.4)


def scaling():
    warm("gsesh")
    baseline = median(plan, "paper", "gsesh")
    for what, setting in ("horizon", "time.cycles=2870"), ("services", "services.per_second=10"):
        ours = median(plan, "paper", "gsesh", "--set", setting)
        time, memory = ours.wall_s / baseline.wall_s, ours.peak_mb / baseline.peak_mb
        work = f"`gsesh` on ten times the {what} of `paper`"
        result = f"{time:.1f}× the time, {memory:.1f}× the memory; {ours.json['services']:,} services"
        yield Line(work, ours, f"`paper`: {baseline}", result, "12× each", max(time, memory) <= 12)


def _oneweb(planner):
    """The arguments of `plan` for the 651 satellites."""
    elements, stations = reference("data/tle/oneweb_lox.tle"), reference("data/stations/ksat.geojson")
    warm(planner)
    files = "--set", f"constellation.elements={elements}", "--set", f"ground.stations={stations}"
    return HERE / "oneweb.toml", planner, *files


def _fits(ours, limit_s):
    return ours.json["services"] >= 1_000_000 and ours.wall_s <= limit_s and ours.peak_mb < MEMORY_LIMIT_MB


def oneweb_gsesh():
    ours = plan(*_oneweb("gsesh"))
    found = ours.json
    result = f"{found['services']:,} services; saving {found['saving_pct']:.3f}%, {found['rejected']:,} rejected"
    yield Line("`gsesh` on 651 satellites", ours, "", result, "120 s, 4 GB", _fits(ours, 120))


def oneweb_optimal():
    ours = plan(*_oneweb("optimal"))
    gap, words = gap_of(ours.json)
    yield Line("`optimal` on 651 satellites", ours, "", words, "600 s, 1 point, 4 GB", _fits(ours, 600) and gap <= 1)


def oneweb_database():
    arguments = _oneweb("gsesh")
    with _throwaway_server() as home:
        stored, variables = plan(*arguments, home=home), {"OECPLAN_HOME": home}
        id = stored.json["plan"]
        met = bool(id) and stored.peak_mb < MEMORY_LIMIT_MB
        yield Line("`gsesh` on 651 satellites through Neo4j", stored, "", _stages(stored.json), "stored, 4 GB", met)
        yield Line("`export` of that plan", run(OECPLAN, "export", id, "--out", f"{home}/out", variables=variables))
        yield Line("`delete` of that plan", run(OECPLAN, "delete", id, "--yes", variables=variables))


ROWS = {
    "gsesh": gsesh,
    "optimal": optimal,
    "alphas": alphas,
    **TIMELINE_ROWS,
    "passes": passes,
    "database": database,
    "planet-database": planet_database,
    "help": help_text,
    "scaling": scaling,
    "oneweb-gsesh": oneweb_gsesh,
    "oneweb-optimal": oneweb_optimal,
    "oneweb-database": oneweb_database,
    **FLEET_ROWS,
    **MISSION_ROWS,
    **CHOICE_ROWS,
    "replan": replan,
}
