"""Writers that die, repeat themselves or meet, on a real Neo4j."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, wait
from threading import Barrier

import pytest

from oecplan.core.progress import Progress
from oecplan.graph.build import build_graph
from oecplan.graph.result import Result
from oecplan.graph.store import writer
from oecplan.scenario.errors import DatabaseError, InputError
from tests.support.equality import assert_same_result
from tests.support.paths import ROOT
from tests.support.stored import PLAN, census, plan_through, relay

# Stores a scenario and a plan, and stops for a line of input once the named statement has been committed.
WRITER = """
import sys
from oecplan.graph.connection import named_server
from oecplan.graph.store import writer
from tests.support.stored import plan_through, relay

send = writer.Draft.send

def pausing(draft, calls, lane):
    send(draft, calls, lane)
    if calls[0][0] == sys.argv[2]:
        print("paused", flush=True)
        input()

writer.Draft.send = pausing
print(plan_through(named_server(), relay(sys.argv[1])).plan_id)
"""


@pytest.fixture
def paused_writer(neo4j_env):
    children = []

    def start(mission, after):
        command = [sys.executable, "-c", WRITER, mission.name, after]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        children.append(subprocess.Popen(command, cwd=ROOT, text=True, **pipes))
        assert children[-1].stdout.readline() == "paused\n"
        return children[-1]

    yield start
    for child in children:
        with child:
            child.kill()


# Nodes: the scenario, 36 in the layers, 2 satellites, a station, a group. Edges: 57 in the layers, 3 contacts, a start.
SCENARIO = (41, 61)
# Nodes: the plan, 2 routes, a rejection, and usage of 3 links, 3 memories, a processor, 4 budgets and the ground.
# Edges: 9 steps, 2 starts, and one to the scenario.
ONE_PLAN = (16, 12)


def whole(plans):
    return tuple(base + plans * each for base, each in zip(SCENARIO, ONE_PLAN, strict=True))


@pytest.mark.parametrize(
    ("after", "left"), [("write_groups", (0, 0)), ("write_steps", whole(0)), ("publish_plan", whole(1))]
)
def test_the_next_run_clears_what_a_killed_writer_left(store, paused_writer, after, left):
    earlier = plan_through(store.server, relay())
    mission = relay()
    paused_writer(mission, after).kill()
    assert census(store, mission) != left
    if after != "publish_plan":
        assert store.resolve_plan("latest") == earlier.plan_id
    if after == "write_groups":
        with pytest.raises(InputError):
            store.load_mission(mission.name)

    store.save_scenario(earlier.mission, earlier.graph)
    assert census(store, mission) == left
    assert_same_result(store.load_result(earlier.plan_id), earlier)
    saved = plan_through(store.server, mission)
    assert_same_result(store.load_result("latest"), saved)


def test_a_live_writer_is_waited_for(store, paused_writer):
    mission = relay()
    child = paused_writer(mission, "write_contacts")
    halfway = census(store, mission)
    with ThreadPoolExecutor() as pool:
        second = pool.submit(plan_through, store.server, mission)
        finished = wait([second], timeout=0.5).done
        meanwhile = census(store, mission)
        first, _ = child.communicate("\n")
    assert not finished
    assert meanwhile == halfway
    for plan in (first.strip(), second.result().plan_id):
        assert store.load_result(plan).plan == PLAN
    assert census(store, mission) == whole(2)


def test_writers_that_start_together_all_end_whole(store):
    store.query("DROP CONSTRAINT oec_plan", write=True)  # so that they also race to complete the schema
    store.query("MATCH (s:OecSchema) DELETE s", write=True)
    mission, together = relay(), Barrier(3)

    def run(_):
        together.wait()
        return plan_through(store.server, mission)

    with ThreadPoolExecutor(3) as pool:
        for saved in list(pool.map(run, range(3))):
            assert_same_result(store.load_result(saved.plan_id), saved)
    assert census(store, mission) == whole(3)


def test_a_batch_that_is_sent_twice_counts_once(store, monkeypatch):
    transact = writer.transact
    monkeypatch.setattr(writer, "transact", lambda *arguments: [transact(*arguments) for _ in range(2)])
    monkeypatch.setattr(writer, "BATCH_ROWS", 5)
    mission = relay()
    saved = plan_through(store.server, mission)
    assert census(store, mission) == whole(1)
    assert_same_result(store.load_result(saved.plan_id), saved)


def test_a_writer_that_lost_its_draft_publishes_nothing(store):
    class Overtaken(Progress):
        def update(self, done=None, detail=None):
            store.query("MATCH (d:OecDraft) SET d.token = 'another'", write=True)

    mission = relay()
    store.save_scenario(mission, build_graph(mission))
    with pytest.raises(DatabaseError, match="cut short"):
        store.save_plan(Result(mission, PLAN), Overtaken())
    store.save_scenario(mission, build_graph(mission))
    assert census(store, mission) == whole(0)


def test_the_draft_of_a_release_without_lanes_is_cleared(store):
    store.query("CREATE (:OecDraft {id: 'old', token: 'dead', batches: 3}), (:OecRoute {plan: 'old'})", write=True)
    plan_through(store.server, relay("after-an-old-draft"))
    assert store.query("MATCH (n:OecDraft|OecRoute) WHERE 'old' IN [n.id, n.plan] RETURN n")[1] == []
