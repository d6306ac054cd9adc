import socket
import traceback
from dataclasses import replace

import pytest

from oecplan.graph.connection import Server, ServerUnavailable, database_errors, find_server, named_server, open_driver
from oecplan.scenario.errors import DatabaseError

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
    assert named_server() == Server("neo4j+s://localhost:7687", "reader", meant, "neo4j")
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
