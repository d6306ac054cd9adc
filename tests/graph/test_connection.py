import socket
import traceback
from dataclasses import replace

import pytest

from oecplan.cypher.loader import statement
from oecplan.graph.connection import Server, ServerUnavailable, database_errors, find_server, named_server, open_driver
from oecplan.graph.server.version import check_agent
from oecplan.graph.store import Store
from oecplan.report.browser import link
from oecplan.scenario.errors import DatabaseError
from tests.support.commands import invoke
from tests.support.paths import ROOT
from tests.support.servers import NEO4J_IMAGE
from tests.support.stored import plan_through, relay
from tests.support.wire import Wire

SECRET = "s3cret-word"


def failure(call, *arguments):
    with pytest.raises(DatabaseError) as caught:
        call(*arguments)
    assert not isinstance(caught.value, ServerUnavailable)
    assert SECRET not in "".join(traceback.format_exception(caught.value))
    return str(caught.value)


def test_a_password_alone_names_no_server(monkeypatch):
    monkeypatch.setenv("NEO4J_URI", " ")
    monkeypatch.setenv("NEO4J_PASSWORD", SECRET)
    assert named_server() is None


@pytest.mark.parametrize(("written", "meant"), [(SECRET, SECRET), ("p%40ss", "p@ss"), ("a@b/c#d:e", "a@b/c#d:e")])
def test_a_login_is_taken_out_of_the_uri(monkeypatch, written, meant):
    monkeypatch.setenv("NEO4J_URI", f"neo4j+s://reader:{written}@localhost:7687")
    assert named_server() == Server("neo4j+s://localhost:7687", "reader", meant, None)
    assert meant not in repr(named_server())


@pytest.mark.parametrize(
    "uri",
    [
        "localhost:7687",
        "http://localhost:7474",
        "bolt://",
        "bolt://localhost:99999",
        "bolt://[::1",
        "bolt://localhost/movies",
        f"bolt://neo4j:{SECRET}",
        f"neo4j:{SECRET}@localhost",
        f"bolt://localhost?password={SECRET}",
        f"neo4j://localhost?policy=europe&Password={SECRET}",
        "neo4j://localhost?database=movies",
        "bolt://localhost?policy=europe",
        "neo4j://localhost?policy",
        "neo4j://localhost?policy=a&policy=b",
        "neo4j://localhost?address=elsewhere",
        "neo4j://localhost?policy=europe#top",
    ],
)
def test_a_malformed_uri_is_explained(monkeypatch, uri):
    monkeypatch.setenv("NEO4J_URI", uri)
    assert "NEO4J_URI is malformed" in failure(find_server)


@pytest.mark.parametrize("scheme", ["bolt", "neo4j"])
def test_an_unreachable_server(scheme):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        server = Server(f"{scheme}://127.0.0.1:{closed.getsockname()[1]}", "neo4j", SECRET, "neo4j")
        assert "Check that it is running" in failure(open_driver, server)


def test_a_server_that_never_answers(monkeypatch):
    monkeypatch.setattr("oecplan.graph.connection.LOGIN_TIMEOUT_S", 0.2)
    monkeypatch.setattr("oecplan.graph.server.tls.TIMEOUT_S", 0.2)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        server = Server(f"bolt://127.0.0.1:{silent.getsockname()[1]}", "neo4j", SECRET, "neo4j")
        assert "Cannot reach" in failure(open_driver, server)


def test_the_named_server_is_used(neo4j_env):
    server = find_server()
    assert (server.uri, server.managed) == (neo4j_env.uri, False)
    with open_driver(server) as driver:
        assert driver.execute_query("RETURN 6 * 7").records[0][0] == 42


@pytest.mark.parametrize(
    ("change", "advice"),
    [
        ({"password": SECRET}, "Check NEO4J_USERNAME and NEO4J_PASSWORD"),
        ({"password": ""}, "Set NEO4J_PASSWORD"),
        ({"database": "absent"}, "Set NEO4J_DATABASE"),
    ],
)
def test_each_refusal_has_its_own_advice(neo4j_env, change, advice):
    assert advice in failure(open_driver, replace(find_server(), **change))


def test_a_failure_in_the_middle_of_work(neo4j_server):
    with (
        open_driver(neo4j_server) as driver,
        pytest.raises(DatabaseError, match="by zero"),
        database_errors(neo4j_server),
    ):
        driver.execute_query("RETURN 1 / $zero", zero=0)


def test_the_database_is_unnamed_unless_it_is_set(neo4j_env, monkeypatch):
    field = b"\x82db"  # Bolt: a text of two bytes
    with Wire(neo4j_env.uri) as wire:
        monkeypatch.setenv("NEO4J_URI", wire.uri)
        monkeypatch.delenv("NEO4J_DATABASE")
        plan_through(find_server(), relay())
        assert b"OecPlan" in b"".join(wire.requests) and field not in b"".join(wire.requests)
        monkeypatch.setenv("NEO4J_DATABASE", "neo4j")
        Store(find_server()).close()
        assert field + b"\x85neo4j" in wire.requests[-1]


def test_a_routing_context_reaches_the_server(neo4j_env, monkeypatch):
    with Wire(neo4j_env.uri) as wire:
        monkeypatch.setenv("NEO4J_URI", wire.uri.replace("bolt", "neo4j") + "/?policy=europe")
        monkeypatch.delenv("NEO4J_DATABASE")
        with Store(find_server()) as store:
            assert store.query("RETURN 6 * 7").rows == [[42]]
        assert b"\x86policy\x86europe" in wire.requests[0]


def test_a_link_to_browser_has_no_routing_context_and_no_unnamed_database():
    server = Server("neo4j://example.org?policy=europe", "me", SECRET, None)
    assert link("page", server, "q") == "page?dbms=neo4j%3A%2F%2Fme%40example.org&cmd=edit&arg=q"


@pytest.mark.parametrize("version", ["5.26.0", "5.26.30", "5.27-aura", "2025.01.0", "2026.10.1", "2026.08-aura", "dev"])
def test_versions_that_work(version):
    assert check_agent(Server("bolt://localhost", "neo4j", SECRET, None), f"Neo4j/{version}") is None


@pytest.mark.parametrize("version", ["3.5.35", "4.4.41", "5.3.0", "5.9.0", "5.14-aura", "5.24.2", "5.25.1"])
def test_versions_that_are_too_old(version):
    message = failure(check_agent, Server("bolt://localhost", "neo4j", SECRET, None), f"Neo4j/{version}")
    assert f"is Neo4j/{version}, and oecplan needs Neo4j 5.26 or later" in message


def test_an_old_server_is_refused_before_anything_is_written(neo4j_env, monkeypatch, capsys):
    with Wire(neo4j_env.uri, swap=(b"Neo4j/5.26", b"Neo4j/5.24")) as wire:
        monkeypatch.setenv("NEO4J_URI", wire.uri)
        status, out, err = invoke(capsys, "plan", "paper-small", "--planner", "gsesh")
    assert (status, out) == (3, "")
    assert "needs Neo4j 5.26 or later" in " ".join(err.split())
    (sent,) = wire.requests
    assert statement("store/ping").encode() in sent and b"Oec" not in sent


def test_a_local_server_that_has_stopped_is_not_tried_again(neo4j_server, caplog):
    with Wire(neo4j_server.uri) as wire:
        store = Store(replace(neo4j_server, uri=wire.uri, managed=True))
    with store:
        assert "Cannot reach the local Neo4j" in failure(store.list_plans)
    assert caplog.text.count("will be retried") <= 1  # the driver first finds its old connection broken


def test_compose_runs_the_tested_version_and_states_what_a_password_cannot_hold():
    compose = (ROOT / "docker-compose.yml").read_text(encoding="utf-8")
    assert f"image: {NEO4J_IMAGE}" in compose
    assert "at least 8 characters, with no /}" in compose
    assert "cannot hold `/`" in (ROOT / "docs/database.md").read_text(encoding="utf-8")
