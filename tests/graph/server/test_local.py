"""The local server's life. A launch takes seconds, so each one here meets several mishaps."""

import socket
import stat
import subprocess
import sys
import urllib.request
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from typer.testing import CliRunner

from oecplan.cli.db import app
from oecplan.core.progress import Progress
from oecplan.graph.connection import ServerUnavailable, find_server, open_driver
from oecplan.graph.server import local as local_module
from oecplan.graph.server import process
from oecplan.graph.server.config import Ports, free_ports
from oecplan.graph.server.local import LocalServer
from oecplan.scenario.errors import DatabaseError
from tests.support.servers import start_or_skip


class Messages(Progress):
    def __init__(self):
        self.text = ""

    def note(self, message):
        self.text += message

    warn = note


def test_busy_ports_are_avoided_and_free_ones_kept():
    spare = free_ports(Ports(0, 0)).http
    with socket.create_server(("127.0.0.1", 0)) as busy:
        taken = busy.getsockname()[1]
        ports = free_ports(Ports(taken, spare))
    assert ports.bolt not in (0, taken, spare)
    assert ports.http == spare


def test_the_server_of_another_home_is_left_alone(tmp_path):
    sleeper = [sys.executable, "-c", "input()", process.ENTRY_POINT, f"--home-dir={tmp_path}/other/neo4j"]
    with subprocess.Popen(sleeper, stdin=subprocess.PIPE) as other:
        assert LocalServer(tmp_path / "other").status().pid == other.pid
        assert not LocalServer(tmp_path).status().running
        assert not LocalServer(tmp_path).stop()
        assert other.poll() is None
        other.kill()


@pytest.mark.parametrize("command", ["status", "stop"])
def test_commands_on_a_stopped_server_create_nothing(command):
    result = CliRunner().invoke(app, [command])
    assert result.exit_code == 0
    assert "not running" in result.output
    assert not list(LocalServer().home.iterdir())


def test_a_home_that_is_a_file_names_the_remedy(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(DatabaseError, match="OECPLAN_HOME") as caught:
        LocalServer(tmp_path / "file").start()
    assert not isinstance(caught.value, ServerUnavailable)


@pytest.mark.neo4j
def test_life_of_a_server(tmp_path, monkeypatch):
    monkeypatch.setenv("OECPLAN_HOME", str(tmp_path / "my [données]"))
    monkeypatch.setenv("LC_ALL", "C")
    local = LocalServer(ports=Ports(0, 0))
    try:
        first = start_twice_while_the_port_is_taken(local, monkeypatch)
        check_privacy(local, first)
        with open_driver(first) as driver:
            driver.execute_query("CREATE (:Kept {answer: 42})")
        second = restart_after_a_crash_without_password_or_browser(local, monkeypatch)
        assert second.password != first.password
        with open_driver(second) as driver:
            assert driver.execute_query("MATCH (n:Kept) RETURN n.answer").records[0][0] == 42
        assert "Stopped" in CliRunner().invoke(app, ["stop"]).output
        assert "Stopped." in local.status().log_file.read_text(encoding="utf-8")
        assert not local.status().running
    finally:
        local.stop()


def start_twice_while_the_port_is_taken(local, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as rival, monkeypatch.context() as patch:
        # The first probe reports the rival's port as free, as if it were taken a moment later.
        lost = [Ports(rival.getsockname()[1], free_ports(Ports(0, 0)).http)]
        patch.setattr(local_module, "free_ports", lambda wanted: lost.pop() if lost else free_ports(wanted))
        with ThreadPoolExecutor(2) as pool:
            first, second = pool.map(start_or_skip, [local, LocalServer(local.home)])
        assert first == second
        assert local.status().bolt_port != rival.getsockname()[1]
    return first


def check_privacy(local, server):
    status = local.status()
    java = psutil.Process(status.pid)
    addresses = {each.laddr.ip for each in java.net_connections() if each.status == psutil.CONN_LISTEN}
    assert {address.removeprefix("::ffff:") for address in addresses} == {"127.0.0.1"}
    assert stat.S_IMODE(status.password_file.stat().st_mode) == 0o600
    shown = CliRunner().invoke(app, ["status"]).output
    assert server.uri in shown and str(status.password_file) in shown
    assert server.password not in shown + repr(server) + str(java.cmdline()) + str(java.environ())
    files = [path for path in local.home.rglob("*") if path.is_file()]
    assert [path for path in files if server.password.encode() in path.read_bytes()] == [status.password_file]
    if server.browser_url:
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(server.browser_url) as page:
            assert b"<title>Neo4j Browser</title>" in page.read()
            assert "https:" not in page.headers["Content-Security-Policy"]


def restart_after_a_crash_without_password_or_browser(local, monkeypatch):
    status = local.status()
    java = psutil.Process(status.pid)
    java.kill()
    java.wait(60)
    assert not local.status().running
    status.password_file.unlink()
    fetch = local_module.fetch

    def fetch_all_but_browser(name, *arguments):
        if name == "Browser":
            raise ServerUnavailable("not found")
        return fetch(name, *arguments)

    monkeypatch.setattr(local_module, "fetch", fetch_all_but_browser)
    monkeypatch.setattr(local_module, "free_ports", lambda _: free_ports(Ports(0, 0)))
    messages = Messages()
    server = find_server(messages)
    assert server.managed and server.browser_url is None
    for words in ("Browser could not be downloaded", "new password", "left running", "oecplan db stop"):
        assert words in messages.text
    return server
