"""Timelines worked by hand. A raw image takes 8 s to send and 300 s to process, and its result 0.8 s to send."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

from oecplan.graph.build import build_graph
from oecplan.graph.edits import Edit, apply_edits
from oecplan.graph.plan import ByCycles, Plan, Route, Step, Timing
from oecplan.planner.verify import InvalidPlan, find_breaches, verify
from tests.support.missions import make_mission

CONTACTS = [(0, 1, 0, 1000), *((node, station, 0, 2400) for node in (0, 1) for station in ("north", "south"))]


def run(start_s, node=0, core=0, seconds=300):
    return Step(int(start_s // 600), "process", node, node), Timing(start_s, start_s + seconds, core=core)


def hop(start_s, seconds=8):
    return Step(int(start_s // 600), "transmit", 0, 1), Timing(start_s, start_s + seconds)


def land(start_s, seconds=8, node=0, station=0):
    return Step(int(start_s // 600), "downlink", node, -1), Timing(start_s, start_s + seconds, station)


def route(*steps, group=0, count=1):
    return Route(group, count, tuple(step for step, _ in steps), tuple(timing for _, timing in steps))


def timeline(routes, planner="gsesh"):
    return Plan(planner, tuple(routes), (), by_cycles=ByCycles(0, 0.0, None))


def kinds(*routes, contacts=CONTACTS, groups=None, taken_s=None, antennas=None, edit=None, planner="gsesh", **settings):
    mission = make_mission(contacts, groups or [(0, 0, sum(each.count for each in routes))], **settings)
    stations = tuple(replace(station, antennas=antennas) for station in mission.stations)
    mission = replace(mission, stations=stations, taken_s=taken_s and np.array(taken_s, dtype=float))
    graph = build_graph(mission)
    graph = edit(graph) if edit else graph
    return {breach.kind for breach in find_breaches(graph, timeline(routes, planner), mission)}


LONG = {"periodic": True, "groups": [(0, 0, 2, 9)]}  # the horizon lasts 2,400 s
RAW, DONE = route(land(0)), route(run(0), land(300, 0.8))

# Each makes a timeline that just keeps one rule, and breaks it when `d` is above 0.
EDGES = [
    ("order", lambda d: kinds(route(run(0), land(300 - d, 0.8)))),
    ("order", lambda d: kinds(route(land(50 - d, 16), count=2), taken_s=[10, 50])),
    ("order", lambda d: kinds(route(land(10)), route(land(50 - d)), taken_s=[10, 50])),
    ("order", lambda d: kinds(route(land(600 - d)), groups=[(0, 1, 1)])),
    ("deadline", lambda d: kinds(route(land(592 + d)), groups=[(0, 0, 1, 0)])),
    ("deadline", lambda d: kinds(route(land(2392 + d)), groups=[(0, 0, 1, 9)])),
    ("deadline", lambda d: kinds(route(land(2992 + d)), groups=[(0, 3, 1, 1)], periodic=True)),
    ("contact", lambda d: kinds(route(hop(992 + d), land(1100, node=1)))),
    ("contact", lambda d: kinds(route(land(100 - d)), contacts=[(0, "north", 100, 200), (0, "south", 0, 200)])),
    ("contact", lambda d: kinds(route(land(92 + d)), contacts=[(0, "north", 0, 100), (0, "north", 100, 200)])),
    ("contact", lambda d: kinds(RAW, route(hop(3392 + d), land(3500, node=1)), **LONG)),
    ("duration", lambda d: kinds(route(land(0, 8 - d)))),
    ("duration", lambda d: kinds(route(land(0, 16 + d), count=2))),
    ("duration", lambda d: kinds(route(land(20, 4 + d)), contacts=[(0, "north", 0, 99, 40), (0, "north", 9, 30)])),
    ("duration", lambda d: kinds(route(run(0, seconds=1200 - d), land(1200, 0.8)), alpha=0.5)),
    ("link", lambda d: kinds(route(hop(0), land(20, node=1)), route(hop(8 - d), land(40, node=1)))),
    ("link", lambda d: kinds(route(hop(0), land(20, node=1)), route(hop(2408 - d), land(2440, node=1)), **LONG)),
    ("downlink", lambda d: kinds(RAW, route(land(8 - d, station=1)))),
    ("downlink", lambda d: kinds(RAW, route(land(4808 - d, station=1)), **LONG)),
    ("antenna", lambda d: kinds(route(land(20)), route(hop(0), land(28 - d, node=1)), antennas=1)),
    ("antenna", lambda d: kinds(route(land(20)), route(hop(0), land(2428 - d, node=1)), antennas=1, **LONG)),
    ("core", lambda d: kinds(DONE, route(run(300 - d), land(700, 0.8)), cores=2)),
    ("core", lambda d: kinds(route(run(50), land(400, 0.8)), route(run(2150 + d), land(2500, 0.8)), **LONG)),
    ("outage", lambda d: kinds(route(run(100 + d), land(700, 0.8)), outages_s=(400.0, 450.0))),
    ("outage", lambda d: kinds(RAW, route(run(2150 + d), land(2600, 0.8)), outages_s=(50.0, 90.0), **LONG)),
    # The second image is taken as the first has left, or has shrunk to 16 Mb.
    ("memory", lambda d: kinds(RAW, route(land(50)), taken_s=[0, 8 - d], memory_mb=319.0)),
    ("memory", lambda d: kinds(DONE, route(land(400)), taken_s=[0, 300 - d], memory_mb=176.0)),
    ("memory", lambda d: kinds(route(land(50, 16), count=2), taken_s=[0, 50], memory_mb=320 - d)),
    (  # the receiver holds a block from the start of its transfer
        "memory",
        lambda d: kinds(
            route(hop(8 - d), land(50, node=1)),
            route(land(0, node=1), group=1),
            groups=[(0, 0, 1), (1, 0, 1)],
            memory_mb=160.0,
        ),
    ),
    # An image that waits for longer than the horizon meets its own next lap.
    (
        "memory",
        lambda d: kinds(route(land(2492 + d)), taken_s=[100], memory_mb=160.0, periodic=True, groups=[(0, 0, 1, 9)]),
    ),
    # 5 s of 10 W fall in cycle 0, then in cycle 1.
    ("energy", lambda d: kinds(route(land(595 - d)), power_w=50 / 600)),
    ("energy", lambda d: kinds(route(land(597 + d)), power_w=50 / 600)),
    ("energy", lambda d: kinds(RAW, route(land(2997 - d)), power_w=110 / 600, **LONG)),
    ("battery", lambda d: kinds(route(land(597)), battery_wh=(80 - d) / 3600, sunlit_s=0)),
]


@pytest.mark.parametrize(("kind", "check"), EDGES)
def test_a_rule_just_kept_and_just_broken(kind, check):
    assert check(0) == check(1e-8) == set()
    assert check(1e-4) == {kind}


def test_a_job_is_charged_in_proportion_to_time():
    # Two thirds of 18.256 J fall in cycle 0, which is 12.171 J.
    job = route(run(400), land(1200, 0.8))
    assert kinds(job, power_w=12.18 / 600) == set()
    assert kinds(job, power_w=12.16 / 600) == {"energy"}


def test_what_may_happen_at_once():
    assert kinds(DONE, route(run(0, core=1), land(301, 0.8)), cores=2) == set()
    assert kinds(RAW, route(hop(0), land(8, node=1)), route(land(8)), antennas=2) == set()
    assert kinds(route(hop(0), land(8, node=1, station=1)), route(land(8)), antennas=1) == set()


@pytest.mark.parametrize(
    ("kind", "broken"),
    [
        ("timing", replace(RAW, times=())),
        ("timing", replace(RAW, times=(Timing(600, 608, 0),))),
        ("timing", replace(RAW, times=(Timing(math.nan, 8, 0),))),
        ("timing", route(land(0, math.nan))),
        ("deadline", route(land(0, math.inf))),
        ("contact", route(land(0, station=None))),
        ("contact", route(land(0, station=-1))),
        ("core", route(run(0, core=1), land(300, 0.8))),
        ("core", route(run(0, core=None), land(300, 0.8))),
        ("path", route()),
        ("path", route(hop(0))),
        ("path", route(land(0, node=1))),
        ("path", route(land(0), land(8))),
        ("path", route(run(0), run(300, seconds=30), land(400, 0.8))),
        ("path", replace(RAW, steps=(Step(0, "transmit", 0, -1),))),
    ],
)
def test_a_broken_route(kind, broken):
    assert kinds(broken) == {kind}


def test_limits_lowered_in_the_graph_still_bind():
    def links(capacity_mb):
        return lambda graph: replace(
            graph, links=replace(graph.links, capacity_mb=np.full(len(graph.links), capacity_mb))
        )

    def processors(process_mb):
        return lambda graph: replace(graph, process_mb=np.full((2, 4), process_mb))

    halves = route(land(596))
    assert (kinds(halves, edit=links(80)), kinds(halves, edit=links(79.9))) == (set(), {"link"})
    assert kinds(halves, edit=lambda graph: replace(graph, links=graph.links.select(graph.links.cycle != 1))) == {
        "link"
    }
    halves = route(run(450), land(800, 0.8))
    assert (kinds(halves, edit=processors(80)), kinds(halves, edit=processors(79.9))) == (set(), {"processor"})


def test_memory_lowered_in_the_graph_binds_in_its_cycle_alone():
    def lowered(cycle, memory_mb):
        return lambda graph: apply_edits(graph, [Edit("memory_mb", cycle, 0, 0, memory_mb)])

    waiting = route(land(1192))  # held to the very end of cycle 1, in which nothing arrives
    assert kinds(waiting, edit=lowered(1, 160)) == kinds(waiting, edit=lowered(2, 0)) == set()
    assert kinds(waiting, edit=lowered(0, 159)) == kinds(waiting, edit=lowered(1, 159)) == {"memory"}
    assert kinds(waiting, edit=lowered(0, 160), memory_mb=159.0) == {"memory"}


def test_where_each_planner_may_process():
    away = route(hop(0), run(8, node=1), land(308, 0.8, node=1))
    assert kinds(away) == kinds(DONE, planner="fog") == kinds(RAW, planner="ag") == set()
    assert kinds(away, planner="fog") == kinds(DONE, planner="ag") == {"claim"}
    assert kinds(DONE, alpha=0.0) == {"duration"}


def test_times_are_never_left_unchecked():
    mission = make_mission(CONTACTS, [(0, 0, 1)])
    with pytest.raises(ValueError, match="mission"):
        verify(build_graph(mission), timeline([RAW]))
    with pytest.raises(InvalidPlan, match="not a timeline"):
        verify(build_graph(mission), Plan("ag", (RAW,), ()), mission)
    with pytest.raises(InvalidPlan, match="not the scenario's"):
        verify(build_graph(mission), timeline([RAW]), make_mission(CONTACTS, [(0, 0, 2)]))


def test_random_downlinks_against_a_count_of_every_second():
    rng = random.Random(0)
    for _ in range(60):
        taken_s = sorted(rng.randrange(600) for _ in range(5))
        starts_s = [rng.randrange(3) * 2400 + rng.randrange(600, 800) for _ in taken_s]
        held, busy = np.zeros(2400), np.zeros(2400)
        for since_s, start_s in zip(taken_s, starts_s, strict=True):
            np.add.at(held, np.arange(since_s, start_s + 8) % 2400, 160)
            np.add.at(busy, np.arange(start_s, start_s + 8) % 2400, 1)
        routes, clash = [route(land(start_s)) for start_s in starts_s], {"downlink"} if busy.max() > 1 else set()
        settings = {"periodic": True, "groups": [(0, 0, 5, 11)], "taken_s": taken_s}
        assert kinds(*routes, memory_mb=held.max(), **settings) == clash
        assert kinds(*routes, memory_mb=held.max() - 1, **settings) == clash | {"memory"}
