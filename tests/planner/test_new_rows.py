"""Stations, stages, priorities, a frozen past and shorter slots are new rows of the tables, and no new solver code."""

import random
from collections import Counter

import pytest

from oecplan.graph.paths import arcs_of
from oecplan.graph.problem import LAND, PROCESS, STORE, TRANSMIT
from oecplan.planner.budget import Budget
from oecplan.planner.catalog import PLANNERS
from oecplan.planner.reach import NEVER, earliest_landing
from oecplan.planner.running import run_planner
from oecplan.planner.solution import score_of
from tests.support.problems import Arc, Demand, Sketch


@pytest.fixture(params=["gsesh", "ilp", "optimal"])
def planner(request):
    return request.param


@pytest.fixture(autouse=True)
def _unaided(monkeypatch):
    """Or else the exact solver would cover for column generation."""
    monkeypatch.setattr("oecplan.planner.optimal.solve.close_gap", lambda *_: None)


def planned(sketch, planner):
    """The planner's score and bound, once its paths have been followed through the tables."""
    problem = sketch.problem()
    solution = run_planner(problem, PLANNERS[planner], Budget())
    arcs, demands = problem.arcs, problem.demands
    arc_mb = Counter()
    for demand, path, services in solution.bookings:
        slot, stage = demands.slot[demand], demands.stage[demand]
        for arc in arcs_of(path).tolist():
            assert arcs.tail[arc] == slot
            arc_mb[arc] += services * demands.load_mb[demand, stage, arcs.kind[arc]]
            slot = arcs.head[arc]
            stage += arcs.kind[arc] == PROCESS
        assert (arcs.kind[arc], stage <= demands.last_stage[demand]) == (LAND, True)
    taken = problem.resources.used.copy()
    for use in problem.uses.rows():
        taken[use.resource] += arc_mb[use.arc] * use.per_mb
    assert (taken <= problem.resources.capacity).all()
    return score_of(problem, solution.bookings), solution.bound


def test_two_satellites_share_a_stations_antenna(planner):
    # At 10 Mbps an image takes 10 s. North has 30 s for both satellites, and S1 also has 10 s with South.
    north, south = (("north", 0.1),), (("south", 0.1),)
    arcs = [Arc(LAND, 0, 0, uses=north), Arc(LAND, 1, 1, uses=north), Arc(LAND, 1, 1, uses=south)]
    demands = [Demand(0, 2, (100,)), Demand(1, 5, (100,))]
    assert planned(Sketch([(0, 0), (1, 0)], arcs, demands, {"north": 30, "south": 10}), planner)[0] == (4, 0)


def test_an_image_travels_between_two_stages(planner):
    # S0 can only filter, and S1 can only detect. The raw image does not fit the link between them.
    arcs = [Arc(PROCESS, 0, 0, 10), Arc(TRANSMIT, 0, 1, 40), Arc(PROCESS, 1, 1, 50), Arc(LAND, 1, 1, 40)]
    demands = [Demand(0, 1, sizes_mb=(100, 40, 1), work_mb=(10, 50))]
    assert planned(Sketch([(0, 0), (1, 0)], arcs, demands), planner)[0] == (1, 60)


def test_the_ground_does_the_stages_that_are_left(planner):
    arcs = [Arc(PROCESS, 0, 0, 25), Arc(LAND, 0, 0)]
    demands = [Demand(0, 3, sizes_mb=(100, 40, 1), work_mb=(10, 50))]
    assert planned(Sketch([(0, 0)], arcs, demands), planner)[0] == (3, 20)


def test_one_urgent_image_outweighs_two_others(planner):
    demands = [Demand(0, 2, (50,)), Demand(0, 1, (100,), value=5)]
    assert planned(Sketch([(0, 0)], [Arc(LAND, 0, 0, 100)], demands), planner)[0] == (5, 0)


def test_a_frozen_past_leaves_less_room_and_some_images_half_done(planner):
    # 80 of 100 J are spent. The half-done image needs 10 J to finish and 1 J to land, and the new one cannot go.
    power = (("power", 1),)
    arcs = [Arc(PROCESS, 0, 0, uses=power), Arc(LAND, 0, 0, uses=power)]
    stages = {"sizes_mb": (100, 40, 1), "work_mb": (30, 10)}
    sketch = Sketch([(0, 0)], arcs, [Demand(0, 1, **stages), Demand(0, 1, **stages, stage=1)], {"power": 100})
    assert planned(sketch, planner)[0] == (2, 50)
    sketch.used["power"] = 80
    assert planned(sketch, planner)[0] == (1, 10)


@pytest.mark.parametrize(("relay_first", "delivered"), [(True, 1), (False, 0)])
def test_shorter_slots_keep_the_order_of_contacts(planner, relay_first, delivered):
    slots = [(0, 0), (1, 0), (0, 300), (1, 300)]
    contacts = [Arc(TRANSMIT, 0, 1), Arc(LAND, 3, 3)] if relay_first else [Arc(LAND, 1, 1), Arc(TRANSMIT, 2, 3)]
    sketch = Sketch(slots, [Arc(STORE, 0, 2), Arc(STORE, 1, 3), *contacts], [Demand(0, 1, (100,))])
    assert planned(sketch, planner)[0] == (delivered, 0)
    assert earliest_landing(sketch.problem(), 0.0).tolist() == [0 if delivered else NEVER]


def random_sketch(seed):
    """All five at once, on two satellites."""
    rng = random.Random(seed)
    starts_s = sorted([0, 600, *rng.sample([200, 800], rng.randint(0, 1))])
    slots = [(satellite, start_s) for start_s in starts_s for satellite in (0, 1)]
    arcs = []
    for slot, (satellite, _) in enumerate(slots):
        power = ((f"power {satellite}", 1),)
        if slot + 2 < len(slots):
            arcs.append(Arc(STORE, slot, slot + 2, rng.choice([4, 20])))
        if rng.random() < 0.5:
            arcs.append(Arc(TRANSMIT, slot, slot + 1 - 2 * satellite, rng.choice([4, 12]), power))
        if rng.random() < 0.6:
            arcs.append(Arc(PROCESS, slot, slot, rng.choice([3, 8]), power))
        for station in "north", "south":
            if rng.random() < 0.25:
                arcs.append(Arc(LAND, slot, slot, rng.choice([4, 12]), (*power, (station, 2))))
    demands = []
    for count in 1, 2:
        sizes_mb, work_mb = rng.choice([((8, 1), (5,)), ((8, 4, 1), (2, 3)), ((4,), ())])
        stage = rng.randint(0, len(work_mb) // 2)
        demands.append(Demand(rng.randrange(4), count, sizes_mb, work_mb, rng.choice([1, 1, 3]), stage))
    limits = {name: rng.choice([12, 20, 40]) for name in ("power 0", "power 1", "north", "south")}
    return Sketch(slots, arcs, demands, limits, {"power 0": rng.choice([0, 5])})


def test_random_tables_against_brute_force():
    beats_gsesh = 0
    for seed in range(80):
        sketch = random_sketch(seed)
        best = sketch.optimum()
        greedy, _ = planned(sketch, "gsesh")
        found, bound = planned(sketch, "optimal")
        assert planned(sketch, "ilp") == (best, best), seed
        assert greedy <= found <= best, seed
        assert bound.value >= best[0] and bound.merit >= best[1], seed
        beats_gsesh += found > greedy
    assert beats_gsesh >= 3
