import pytest

from oecplan.graph.build import build_graph
from oecplan.graph.size import stored_size
from tests.support.commands import invoke
from tests.support.folders import write_scenario
from tests.support.stored import census, relay


@pytest.mark.parametrize("periodic", [False, True])
def test_the_size_is_what_neo4j_holds(store, periodic):
    mission = relay(periodic=periodic)
    graph = build_graph(mission)
    store.save_scenario(mission, graph)
    assert stored_size(mission, graph) == census(store, mission)


def test_check_tells_the_size(capsys, tmp_path):
    """Two satellites and the ground, in 4 cycles and 3 layers, are 36 nodes, with 27 STORE and 24 PROCESS or FINISH.

    The scenario, its satellites, station and group add 5 nodes. Each of 3 contacts adds a CONTACT and two TRANSMIT,
    and the group a STARTS_AT.
    """
    _, out, _ = invoke(capsys, "check", write_scenario(relay(), tmp_path / "relay"))
    assert "41 nodes and 61 relationships" in out
