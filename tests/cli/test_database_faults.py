"""Commands and servers that are killed, and commands that meet: real processes on a real Neo4j."""

import itertools
import json
import shlex
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest

from oecplan.cypher.loader import statement
from oecplan.graph.build import build_graph
from oecplan.graph.connection import find_server
from oecplan.graph.server import process
from oecplan.graph.store import Store
from oecplan.graph.store.scenarios import scenario_id
from oecplan.report.files import read_folder
from tests.support.commands import invoke
from tests.support.equality import assert_same_graph
from tests.support.folders import contents, write_scenario
from tests.support.paths import ROOT
from tests.support.stored import census, relay
from tests.support.wire import Wire

LIBRARY = [path.stem for path in (ROOT / "cypher/library").glob("*.cypher")]
SOLVED = ("solve", 1)


def query(text, parameters=None, **options):
    with Store(find_server()) as store:
        return store.query(text, parameters, **options).rows


class Scenario:
    """A new scenario, as a file in the working folder."""

    def __init__(self):
        self.mission = relay()
        self.id = scenario_id(self.mission)
        self.plan = ["plan", write_scenario(self.mission, Path(self.mission.name)), "--planner", "gsesh", "--json"]

    def plans(self):
        return [id for (id,) in query("MATCH (p:OecPlan {scenario: $id}) RETURN p.id", {"id": self.id})]

    def size(self):
        with Store(find_server()) as store:
            return census(store, self.mission)

    def close_a_link(self):
        edge = "(:OecNode {scenario: $id, name: 'S0', cycle: 0})-[e:TRANSMIT]->({name: 'S1'})"
        query(f"MATCH {edge} SET e.capacity_mb = 0", {"id": self.id}, write=True)


class Witness:
    """A plan made before the fault. Every other scenario here differs from its own only in name."""

    def __init__(self, capsys):
        self._capsys, self.scenario = capsys, Scenario()
        self.id = json.loads(self.run(*self.scenario.plan, "--out", "witness"))["plan"]
        self.files, self.plan = contents(Path("witness")), read_folder("witness").plan
        self.size, self.processors = self.scenario.size(), self.run("query", "who-processes")

    def run(self, *arguments):
        status, out, err = invoke(self._capsys, *arguments)
        assert status == 0, err
        return out

    def check(self, scenario):
        """The witness is unchanged, and each plan of the scenario shows whole or not at all."""
        self.run("export", self.id, "--out", "exported")
        assert contents(Path("exported")) == self.files
        listed = [row["plan"] for row in json.loads(self.run("plans", "--json")) if row["scenario_id"] == scenario.id]
        assert self.run("query", "who-processes") == self.processors  # of the latest plan
        for id in listed:
            self.run("export", id, "--out", "exported")
            assert read_folder("exported").plan == self.plan
        for (id,) in query("MATCH (d:OecDraft) WHERE NOT d.id IN $whole RETURN d.id", {"whole": listed}):
            if id != scenario.id:
                self.check_hidden(id)

    def check_hidden(self, id):
        for command in (
            ["export", id, "--out", "hidden"],
            ["explain", id, "--service", 0],
            ["compare", id, self.id],
            ["query", "who-processes", "--param", f"plan={id}"],
        ):
            assert invoke(self._capsys, *command)[:2] == (2, "")
        values = {"plan": id, "baseline": self.id, "limit": 9, "service": 0, "satellite": "S0"}
        with Store(find_server()) as store:
            assert not any(store.query(statement(f"library/{name}"), values).rows for name in LIBRARY)

    def check_recovery(self, scenario):
        """The next run succeeds, and leaves just what a run without a fault would."""
        id = json.loads(self.run(*scenario.plan))["plan"]
        assert query("MATCH (d:OecDraft) RETURN d.id") == []
        with Store(find_server()) as store:
            assert store.load_result(id).plan == store.load_result(self.id).plan == self.plan
            for other in set(scenario.plans()) - {id}:
                store.delete_plan(other)
        assert scenario.size() == self.size


@pytest.fixture
def witness(neo4j_env, launch, capsys):
    return Witness(capsys)


def kill_after(launch, transactions, *arguments):
    """Returns False if the command ends before so many transactions."""
    command = launch(*arguments, pause=("transaction", transactions))
    if not command.wait():
        assert command.finish()[0] == 0, command.finish()[2]
        return False
    command.kill()
    return True


def test_plan_is_killed_after_every_other_transaction(launch, witness):
    seen = set()
    for transactions in itertools.count(2, 2):
        scenario = Scenario()
        if not kill_after(launch, transactions, *scenario.plan):
            break
        seen.add((len(query("MATCH (s:OecScenario {id: $id}) RETURN 1", {"id": scenario.id})), len(scenario.plans())))
        witness.check(scenario)
        witness.check_recovery(scenario)
    assert seen == {(0, 0), (1, 0), (1, 1)}


def test_delete_is_killed_after_every_other_transaction(launch, witness):
    for transactions in itertools.count(2, 2):
        scenario = Scenario()
        witness.run(*scenario.plan)
        if not kill_after(launch, transactions, "delete", *scenario.plans(), "--scenario", scenario.id, "--yes"):
            break
        witness.check(scenario)
        witness.check_recovery(scenario)
    assert transactions > 6  # a claim, a withdrawal and a deletion at least, for the plan and for the scenario
    assert scenario.size() == (0, 0)


@contextmanager
def about_to_commit(launch, name, *arguments):
    """A command that has run the named statement, and whose commit is still on the wire."""
    with Wire(find_server().uri, statement(f"store/{name}")) as wire:
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("NEO4J_URI", wire.uri)
            command = launch(*arguments)
        wire.await_commit()
        yield command, wire


@pytest.mark.parametrize(
    ("name", "fate"),
    [
        ("write_edges", Wire.deliver_commit),
        ("window_edges", Wire.lose_commit),
        ("write_steps", Wire.lose_commit),
        ("publish_plan", Wire.deliver_commit),
    ],
)
def test_the_connection_breaks_at_a_commit_and_the_plan_is_stored_once(launch, witness, name, fate):
    scenario = Scenario()
    with about_to_commit(launch, name, *scenario.plan) as (command, wire):
        wire.cut()
        fate(wire)
        status, out, err = command.finish()
    assert status == 0, err
    assert (scenario.plans(), scenario.size()) == ([json.loads(out)["plan"]], witness.size)
    witness.check(scenario)


@pytest.mark.parametrize(("fate", "plans"), [(Wire.lose_commit, 0), (Wire.deliver_commit, 1)])
def test_plan_is_killed_inside_its_last_transaction(launch, witness, fate, plans):
    scenario = Scenario()
    with about_to_commit(launch, "publish_plan", *scenario.plan) as (command, wire):
        command.kill()
        fate(wire)
    assert len(scenario.plans()) == plans
    witness.check(scenario)
    witness.check_recovery(scenario)


def test_a_killed_reload_leaves_no_gap_in_the_graph(launch, witness):
    scenario = witness.scenario
    for transactions in itertools.count(2, 2):
        assert kill_after(launch, transactions, *scenario.plan, "--reload")
        reloading = query("MATCH (d:OecDraft {id: $id}) RETURN 1", {"id": scenario.id})
        witness.check(scenario)
        with Store(find_server()) as store:
            assert_same_graph(store.fetch_graph(scenario.id), build_graph(scenario.mission).windowed())
        assert scenario.size() == witness.size
        if not reloading:
            break
    assert transactions > 3


def test_two_commands_plan_one_new_scenario(launch, witness):
    scenario = Scenario()
    outcomes = [command.finish() for command in [launch(*scenario.plan), launch(*scenario.plan)]]
    assert [status for status, _, _ in outcomes] == [0, 0]
    assert sorted(json.loads(out)["plan"] for _, out, _ in outcomes) == sorted(scenario.plans())
    witness.check_recovery(scenario)


def test_a_scenario_that_is_deleted_during_the_solve_is_stored_again(launch, witness):
    scenario = Scenario()
    solver = launch(*scenario.plan, pause=SOLVED)
    assert solver.wait()
    witness.run("delete", "--scenario", scenario.id, "--yes")
    assert scenario.size() == (0, 0)
    status, out, err = solver.resume().finish()
    assert (status, "stored again" in err, scenario.plans()) == (0, True, [json.loads(out)["plan"]])
    assert scenario.size() == witness.size
    witness.check(scenario)


def test_a_plan_keeps_the_edit_that_a_reload_undid_during_its_solve(launch, witness):
    witness.scenario.close_a_link()
    solver = launch(*witness.scenario.plan, "--out", "edited", pause=SOLVED)
    assert solver.wait()
    witness.run(*witness.scenario.plan, "--reload")
    status, out, _ = solver.resume().finish()
    witness.run("export", json.loads(out)["plan"], "--out", "exported")
    assert (status, contents(Path("exported"))) == (0, contents(Path("edited")))
    assert [edit.value for edit in read_folder("exported").edits] == [0]


def crash(local):
    java = psutil.Process(local.status().pid)
    java.kill()
    process.end(java)


def import_command(outcome):
    """Checks how a plan ends when its server has gone, and returns the arguments of the command that it prints."""
    status, out, err = outcome
    assert (status, json.loads(out)["plan"], "Cannot reach" in err) == (3, None, True)
    program, *arguments = shlex.split(err.partition("To store it: ")[2])
    assert program == "oecplan"
    return arguments


def paused(command):
    assert command.wait()
    return command


def test_the_server_is_killed_at_work(managed_server, launch, capsys):
    """A start takes many seconds, so one crash meets three solves and three writers, who would otherwise take turns."""
    witness = Witness(capsys)
    unsaved, named, patient, half_deleted, half_graph, half_plan = (Scenario() for _ in range(6))
    for scenario in half_deleted, half_plan:
        witness.run(*scenario.plan)
    solvers = [
        paused(launch(*arguments, pause=SOLVED)) for arguments in (unsaved.plan, [*named.plan, "--out=-my plan"])
    ]
    outlasting = paused(launch(*patient.plan, pause=SOLVED))
    deleter = paused(launch("delete", *half_deleted.plans(), "--yes", pause=("transaction", 4), without="lock"))
    graph_writer = paused(launch(*half_graph.plan, pause=("transaction", 3), without="lock"))
    plan_writer = paused(launch(*half_plan.plan, pause=("transaction", 3), without="sweep"))  # its graph is stored

    crash(managed_server)
    deleter.kill()
    status, out, err = graph_writer.resume().finish()
    assert (status, out, "Cannot reach" in err) == (3, "", True)
    *imports, import_of_half_plan = [import_command(each.resume().finish()) for each in (*solvers, plan_writer)]

    managed_server.start()  # on other ports
    assert len(query("MATCH (d:OecDraft) RETURN DISTINCT d.id")) == 3
    assert half_deleted.plans() == []
    assert half_graph.size() > (0, 0)
    assert (len(half_plan.plans()), half_plan.size() > witness.size) == (1, True)
    for scenario in half_deleted, half_graph, half_plan:
        witness.check(scenario)

    witness.run(*import_of_half_plan)
    for scenario in half_deleted, half_graph, half_plan:
        witness.check_recovery(scenario)
    status, out, _ = outlasting.resume().finish()
    assert (status, patient.plans()) == (0, [json.loads(out)["plan"]])
    for scenario, arguments in zip((unsaved, named), imports, strict=True):
        assert witness.run(*arguments).split() == scenario.plans()
        witness.check(scenario)
