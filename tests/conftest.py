"""Fixtures for all tests. Their Neo4j is a real, throwaway one, and they never see the user's own."""

import os
import signal

import pytest

from oecplan.graph.connection import open_driver
from oecplan.graph.server import process
from oecplan.graph.server.config import Ports
from oecplan.graph.server.java import java_command
from oecplan.graph.server.local import LocalServer
from oecplan.graph.store import Store
from tests.support.chromium import open_page
from tests.support.processes import Command
from tests.support.servers import docker_answers, neo4j_container, start_or_skip
from tests.support.shared import find_fetched

# A test that uses one of these fixtures, directly or through another, gets the marker.
MARKERS = {
    "_local_server": "neo4j",
    "chromium_page": "browser",
    "fetched": "fetched",
    "launch": "slow",
}


@pytest.hookimpl(tryfirst=True)  # `-m` must see the markers
def pytest_collection_modifyitems(items):
    for item in items:
        for fixture, marker in MARKERS.items():
            if fixture in item.fixturenames:
                item.add_marker(marker)
    items.sort(key=_turn)


def _turn(item):
    """`managed_server` saves a start by taking over the server of `neo4j_server`, so its tests follow those.

    They take minutes, so the tests without a server come last and keep the other worker busy meanwhile.
    """
    if "managed_server" in item.fixturenames:
        return 1
    return 0 if "neo4j_server" in item.fixturenames else 2


def _isolate(patch, home):
    for name in [name for name in os.environ if name.startswith("NEO4J_")]:
        patch.delenv(name)
    patch.setenv("OECPLAN_HOME", str(home))


@pytest.fixture(scope="session", autouse=True)
def _isolated_session(tmp_path_factory):
    """Covers the fixtures that are set up before `_isolated_test`."""
    home = tmp_path_factory.mktemp("home")
    with pytest.MonkeyPatch.context() as patch:
        _isolate(patch, home)
        # These servers live for minutes, so Java's optimising compiler would only take a third of their CPU time.
        patch.setattr(process, "java_command", lambda jars: java_command(jars, "-XX:TieredStopAtLevel=1"))
        yield
    LocalServer(home).stop()


@pytest.fixture(scope="session", autouse=True)
def _ctrl_c():
    """A run started in the background inherits an ignored SIGINT, which the planners would leave ignored."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


@pytest.fixture(autouse=True)
def _isolated_test(monkeypatch, tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    _isolate(monkeypatch, home)
    yield
    if (home / "neo4j").exists():
        LocalServer(home).stop()


@pytest.fixture(scope="session")
def _local_server(tmp_path_factory):
    local = LocalServer(tmp_path_factory.mktemp("neo4j"), Ports(0, 0))
    yield local
    local.stop()


@pytest.fixture(scope="session")
def neo4j_server(_local_server):
    if docker_answers():
        with neo4j_container() as server:
            yield server
        return
    server = start_or_skip(_local_server)
    open_driver(server).close()  # the slow first login, which a named server gets less time for
    yield server


@pytest.fixture
def managed_server(_local_server, _isolated_test, monkeypatch):
    """A running LocalServer in OECPLAN_HOME, which the test may stop, kill and start."""
    monkeypatch.setenv("OECPLAN_HOME", str(_local_server.home))
    start_or_skip(_local_server)
    return _local_server


@pytest.fixture
def neo4j_env(neo4j_server, _isolated_test, monkeypatch):
    """Names the throwaway server in the environment, and returns it."""
    monkeypatch.setenv("NEO4J_URI", neo4j_server.uri)
    monkeypatch.setenv("NEO4J_USERNAME", neo4j_server.username)
    monkeypatch.setenv("NEO4J_PASSWORD", neo4j_server.password)
    monkeypatch.setenv("NEO4J_DATABASE", neo4j_server.database)
    return neo4j_server


@pytest.fixture
def launch(tmp_path, monkeypatch):
    """Starts commands in `tmp_path` as `tests.support.processes.Command`s, none of which outlives the test."""
    monkeypatch.chdir(tmp_path)
    commands = []

    def start(*arguments, **options):
        commands.append(Command(*arguments, **options))
        return commands[-1]

    yield start
    for command in commands:
        command.kill()


@pytest.fixture
def store(neo4j_env):
    with Store(neo4j_env) as opened:
        yield opened


@pytest.fixture
def chromium_page():
    """Opens a page: `with chromium_page(width, height) as page`."""
    return open_page


@pytest.fixture
def fetched():
    """Finds a public file beside the checkout: `fetched("tle/planet.tle")`."""
    return find_fetched
