"""A writer whose lock an administrator ends, on a real Neo4j."""

import pytest

from oecplan.core.progress import Progress
from oecplan.graph.build import build_graph
from oecplan.graph.connection import open_driver
from oecplan.graph.result import Result
from oecplan.graph.store import writer
from tests.support.stored import PLAN, census, relay

# While a writer reports progress between its batches, the lock's is the only transaction that is open and idle.
HOLDERS = """SHOW TRANSACTIONS YIELD transactionId AS id, currentQuery, activeLockCount
    WHERE currentQuery = '' AND activeLockCount > 0 RETURN id"""


class Administrator(Progress):
    """Ends the lock at the stage or update that is named, and notes at each later one whether somebody holds it."""

    def __init__(self, driver, moment, meanwhile=lambda: None):
        self._driver, self._moment, self._meanwhile = driver, moment, meanwhile
        self.ended, self.held, self.stages, self.notes = False, [], [], []

    def stage(self, title, total=None):
        self.stages.append(title)
        self._look(title)

    def update(self, done=None, detail=None):
        self._look((self.stages[-1], done))

    def note(self, message):
        self.notes.append(message)

    def end_lock(self):
        (holder,) = self._holders()
        self._driver.execute_query("TERMINATE TRANSACTION $id", id=holder)
        self.ended = True
        self._meanwhile()

    def _look(self, moment):
        if self.ended:
            self.held.append(bool(self._holders()))
        elif moment == self._moment:
            self.end_lock()

    def _holders(self):
        return [record["id"] for record in self._driver.execute_query(HOLDERS).records]


@pytest.fixture
def driver(neo4j_env):
    with open_driver(neo4j_env) as opened:
        yield opened


@pytest.fixture
def mission(store):
    stored = relay()
    store.save_scenario(stored, build_graph(stored))
    return stored


def plans_of(store, mission):
    return [row["plan"] for row in store.list_plans() if row["scenario"] == mission.name]


def test_a_writer_takes_its_lock_again_and_goes_on(store, driver, mission):
    administrator = Administrator(driver, ("Storing the plan", 1))
    saved = store.save_plan(Result(mission, PLAN), administrator)
    assert administrator.held == [True, True] and administrator.stages == ["Storing the plan"]
    assert "lost its lock" in administrator.notes[0]
    assert store.load_result(saved.plan_id).plan == PLAN


def test_it_begins_again_if_another_writer_came_between(store, driver, mission):
    bare = census(store, mission)
    administrator = Administrator(driver, ("Storing the plan", 2), lambda: store.save_plan(Result(mission, PLAN)))
    store.save_plan(Result(mission, PLAN), administrator)
    assert all(administrator.held) and administrator.stages.count("Storing the plan") == 2
    for plan in (plans := plans_of(store, mission)):
        assert store.load_result(plan).plan == PLAN
        store.delete_plan(plan)
    assert (len(plans), census(store, mission)) == (2, bare)


def test_a_plan_that_was_published_unanswered_is_not_stored_twice(store, driver, mission, monkeypatch):
    administrator = Administrator(driver, None, lambda: store.save_scenario(mission, build_graph(mission)))
    transact = writer.transact

    def publish_twice(database, calls, turn=None):
        if "CREATE (p:OecPlan" in calls[0][0] and not administrator.ended:
            transact(database, calls, turn)
            administrator.end_lock()
        transact(database, calls, turn)

    monkeypatch.setattr(writer, "transact", publish_twice)
    saved = store.save_plan(Result(mission, PLAN), administrator)
    assert administrator.ended and plans_of(store, mission) == [saved.plan_id]


def test_a_graph_that_was_read_without_the_lock_is_read_again(store, driver, mission):
    scenario, listener = store.save_scenario(mission, build_graph(mission)), Administrator(driver, None)
    store.fetch_graph(scenario, listener)
    administrator = Administrator(driver, listener.stages[0])
    store.fetch_graph(scenario, administrator)
    assert administrator.stages == 2 * listener.stages
