"""Downloads, from a Maven repository of two files on loopback."""

import hashlib
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from jgo.maven import MavenContext

from oecplan.graph.connection import ServerUnavailable, find_server
from oecplan.graph.server.download import Downloader, DownloadError
from oecplan.graph.server.fetch import Jar, fetch, pinned_jars

CONTENT = {"a-1.jar": b"first" * 100, "b-2-linux.jar": b"second" * 100}
JARS = [
    Jar(hashlib.sha256(CONTENT["a-1.jar"]).hexdigest(), "org.example", "a", "1"),
    Jar(hashlib.sha256(CONTENT["b-2-linux.jar"]).hexdigest(), "org.example", "b", "2", "linux"),
]
PATHS = {"/org/example/a/1/a-1.jar", "/org/example/b/2/b-2-linux.jar"}


def status(code, retry_after=None):
    def answer(handler, body):
        handler.send_response(code)
        if retry_after is not None:
            handler.send_header("Retry-After", retry_after() if callable(retry_after) else retry_after)
        handler.end_headers()

    return answer


def sending(kept=None, *, with_length=True):
    def answer(handler, body):
        handler.send_response(200)
        if with_length:
            handler.send_header("Content-Length", str(len(body)))
        handler.end_headers()
        handler.wfile.write(body[:kept])

    return answer


def hang_up(handler, body):
    handler.close_connection = True


def babble(handler, body):
    handler.wfile.write(b"not HTTP\r\n")


def stall(handler, body):
    handler.rfile.read(1)  # until the client gives up


class Repository(BaseHTTPRequestHandler):
    """Gives a file's `faults` in turn, and then the file. Every checksum file is empty."""

    def do_GET(self):
        name = self.path.rpartition("/")[2]
        if name.endswith(".sha1"):
            return sending()(self, b"")
        if self.path not in PATHS:
            return self.send_error(404)
        self.server.served.append(name)
        faults = self.server.faults.get(name)
        answer = faults.pop(0) if faults else sending()
        answer(self, self.server.files[name])

    def log_message(self, *_):
        pass


@pytest.fixture
def waits(monkeypatch):
    """The seconds of each wait, which is skipped."""
    asked = []
    monkeypatch.setattr(Downloader, "pause", lambda self, seconds: asked.append(seconds) or True)
    return asked


@pytest.fixture
def repository(monkeypatch, tmp_path, waits):
    with ThreadingHTTPServer(("127.0.0.1", 0), Repository) as server:
        server.files, server.served, server.faults = dict(CONTENT), [], {}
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
    repository.faults["b-2-linux.jar"] = [sending(10)] * 6
    with pytest.raises(ServerUnavailable, match=r"broke during b-2-linux\.jar\. Check the network"):
        fetch("demo", JARS)
    assert {path.suffix for path in (tmp_path / "cache" / "oecplan").iterdir()} <= {".partial", ".lock"}
    repository.served = []
    assert content(fetch("demo", JARS)) == CONTENT
    assert repository.served == ["b-2-linux.jar"]


@pytest.mark.parametrize(
    "fault",
    [*map(status, (408, 429, 500, 502, 503, 504)), hang_up, babble, sending(10), sending(10, with_length=False)],
)
def test_a_passing_fault_is_waited_out(repository, waits, fault):
    repository.faults["a-1.jar"] = [fault] * 3
    assert content(fetch("demo", JARS)) == CONTENT
    assert waits == [1, 2, 4]
    assert repository.served.count("b-2-linux.jar") == 1


def test_a_stalled_answer_is_asked_for_again(repository, monkeypatch):
    monkeypatch.setattr("oecplan.graph.server.download.TIMEOUT_S", 0.2)
    repository.faults["a-1.jar"] = [stall]
    assert content(fetch("demo", JARS)) == CONTENT


@pytest.mark.parametrize("code", [429, 503])
@pytest.mark.parametrize(
    ("retry_after", "wait_s"),
    [
        ("7", 7),
        (lambda: formatdate(time.time() + 40, usegmt=True), pytest.approx(35, abs=5)),
        ("Wed, 21 Oct 2015 07:28:00 GMT", 1),
        ("Fri, 01 Jan 99999 00:00:00 GMT", 1),
        ("86400", 60),
        *((nonsense, 1) for nonsense in ("", "soon", "-5", "1.5", "nan")),
    ],
)
def test_the_server_says_how_long_to_wait(repository, waits, code, retry_after, wait_s):
    repository.faults["a-1.jar"] = [status(code, retry_after)]
    assert content(fetch("demo", JARS)) == CONTENT
    assert waits == [wait_s]


@pytest.mark.parametrize(("code", "expected"), [(503, [1, 2, 4, 8, 16]), (403, [])])
def test_a_lasting_refusal_is_named(repository, waits, code, expected):
    repository.faults["a-1.jar"] = [status(code)] * 99
    with pytest.raises(ServerUnavailable, match=rf"a-1\.jar was refused \(HTTP {code}\)"):
        fetch("demo", JARS)
    assert waits == expected


@pytest.mark.parametrize("proxy", ["http://me:s3cret@127.0.0.1:{port}", "http://me:s3cret@127.0.0.1:port"])
def test_a_machine_without_a_connection_does_not_wait(repository, waits, monkeypatch, proxy):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setenv("no_proxy", "")
        monkeypatch.delenv("NO_PROXY", raising=False)
        monkeypatch.setenv("http_proxy", proxy.format(port=closed.getsockname()[1]))
        with pytest.raises(ServerUnavailable, match="no connection") as caught:
            fetch("demo", JARS)
    assert waits == []
    assert "s3cret" not in str(caught.value)


def test_a_connection_that_is_lost_midway_is_waited_for(repository, waits):
    downloader, url = Downloader(), f"http://127.0.0.1:{repository.server_port}/{JARS[0].repository_path}"
    assert downloader.download(url, JARS[0].sha256) == CONTENT["a-1.jar"]
    repository.shutdown()
    repository.server_close()
    with pytest.raises(DownloadError, match="no connection"):
        downloader.download(url, JARS[0].sha256)
    assert waits == [1, 2, 4, 8, 16]


def test_cancelling_ends_a_wait():
    downloader = Downloader()
    assert downloader.pause(0)
    downloader.cancel()
    assert not downloader.pause(3600)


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
