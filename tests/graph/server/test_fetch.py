"""Downloads, from a Maven repository of two files on loopback."""

import hashlib
import threading
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from jgo.maven import MavenContext

from oecplan.graph.connection import ServerUnavailable, find_server
from oecplan.graph.server.fetch import Jar, fetch, pinned_jars

CONTENT = {"a-1.jar": b"first" * 100, "b-2-linux.jar": b"second" * 100}
JARS = [
    Jar(hashlib.sha256(CONTENT["a-1.jar"]).hexdigest(), "org.example", "a", "1"),
    Jar(hashlib.sha256(CONTENT["b-2-linux.jar"]).hexdigest(), "org.example", "b", "2", "linux"),
]


class Repository(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path.rpartition("/")[2]
        if name not in self.server.files:
            return self.send_error(404)
        self.server.served.append(name)
        body = self.server.files[name]
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[:10] if name in self.server.cut else body)

    def log_message(self, *_):
        pass


@pytest.fixture
def repository(monkeypatch, tmp_path):
    with ThreadingHTTPServer(("127.0.0.1", 0), Repository) as server:
        server.files, server.served, server.cut = dict(CONTENT), [], set()
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        remotes = {"test": f"http://127.0.0.1:{server.server_port}"}
        monkeypatch.setattr("jgo.maven.MavenContext", lambda **options: MavenContext(remote_repos=remotes, **options))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("PATH", str(tmp_path))
        monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
        yield server
        server.shutdown()


def content(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_simultaneous_fetches_download_each_jar_once(repository, tmp_path):
    with ThreadPoolExecutor(3) as pool:
        (folder,) = set(pool.map(lambda _: fetch("demo", JARS), range(3)))
    assert folder.parent == tmp_path / "cache" / "oecplan"
    assert content(folder) == CONTENT
    assert sorted(repository.served) == sorted(CONTENT)


def test_an_interrupted_download_is_resumed(repository, tmp_path):
    repository.cut = {"b-2-linux.jar"}
    with pytest.raises(ServerUnavailable, match="Check the network"):
        fetch("demo", JARS)
    assert {path.suffix for path in (tmp_path / "cache" / "oecplan").iterdir()} <= {".partial", ".lock"}
    repository.cut, repository.served = set(), []
    assert content(fetch("demo", JARS)) == CONTENT
    assert repository.served == ["b-2-linux.jar"]


def test_a_jar_with_the_wrong_sum_is_refused(repository):
    repository.files["a-1.jar"] = b"something else"
    with pytest.raises(ServerUnavailable, match=r"a-1\.jar does not match its SHA-256"):
        fetch("demo", JARS)


def test_a_damaged_cache_is_mended(repository):
    (fetch("demo", JARS) / "a-1.jar").write_bytes(b"")
    assert content(fetch("demo", JARS)) == CONTENT


def test_a_broken_maven_is_no_obstacle(repository, tmp_path):
    (tmp_path / "mvn").write_text("#!/bin/sh\nexit 1\n")
    (tmp_path / "mvn").chmod(0o755)
    assert content(fetch("demo", JARS)) == CONTENT


def test_an_unusable_cache_names_the_remedy(repository, tmp_path):
    (tmp_path / "cache").write_text("a file")
    with pytest.raises(ServerUnavailable, match="XDG_CACHE_HOME"):
        fetch("demo", JARS)


def test_no_server_is_available_if_neo4j_cannot_be_had(repository):
    with pytest.raises(ServerUnavailable, match="not found"):
        find_server()


def test_pinned_jars_do_not_overwrite_each_other():
    names = [jar.filename for jar in pinned_jars("neo4j")]
    assert "neo4j-5.26.30.jar" in names
    assert len(set(names)) == len(names)
