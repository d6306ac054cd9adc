"""The managed Neo4j server: one for each home folder, on loopback, shared by all commands."""

import json
import re
import secrets
import shutil
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path

import psutil

from ...core.errors import DatabaseError
from ...core.progress import QUIET, Progress
from . import process
from .address import Server, ServerUnavailable
from .config import HOST, USUAL_PORTS, Ports, free_ports, settings
from .fetch import fetch, pinned_jars
from .home import home_folder, locked, write_private
from .java import java_command, java_environment
from .site import with_setup

USERNAME = "neo4j"
DATABASE = "neo4j"
START_TIMEOUT_S = 600  # recovery after a crash replays the log
PORT_ATTEMPTS = 3
STARTING = "Starting Neo4j"


@dataclass(frozen=True)
class Status:
    """What is known of the local server. The pid and the ports are None unless it runs."""

    home: Path
    password_file: Path
    log_file: Path
    pid: int | None = None
    bolt_port: int | None = None
    http_port: int | None = None
    has_browser: bool = False
    ready: bool = False
    browser_is_set_up: bool = False  # with our style and favourites

    @property
    def running(self) -> bool:
        return self.pid is not None

    @property
    def uri(self) -> str | None:
        return f"bolt://{HOST}:{self.bolt_port}" if self.bolt_port else None

    @property
    def browser_url(self) -> str | None:
        return f"http://{HOST}:{self.http_port}/browser/" if self.has_browser else None


class LocalServer:
    """The server whose data is in `home` (default: OECPLAN_HOME). It tries `ports` first."""

    def __init__(self, home: Path | None = None, ports: Ports = USUAL_PORTS) -> None:
        self.home = (home or home_folder()).expanduser().resolve()
        self._ports = ports
        self._folder = self.home / "neo4j"
        self._password_file = self._folder / "password"
        self._state_file = self._folder / "server.json"
        self._log_file = self._folder / "logs" / "console.log"

    def start(self, progress: Progress = QUIET) -> Server:
        """Returns once the server answers, having fetched and launched it if need be."""
        with self._exclusive(progress):
            status = self.status()
            if not (status.ready and self._password()):
                self._bring_up(progress)
                status = self.status()
            if status.uri is None:
                raise self._failure("stopped as soon as it had started")
            return Server(status.uri, USERNAME, self._password(), DATABASE, status.browser_url, managed=True)

    def begin_starting(self, progress: Progress = QUIET) -> str | None:
        """Launches a server that has run before, without waiting for it. Returns its URI if it did."""
        if not self._password_file.exists() or self.is_running():
            return None
        with self._exclusive(progress):
            if self.is_running():
                return None
            self._spawn(self._fetch_jars(progress), free_ports(self._ports), progress)
            return self.status().uri

    def stop(self, progress: Progress = QUIET) -> bool:
        """Stops the server and keeps its data. Returns whether it was running."""
        if not self.is_running():
            return False
        with self._exclusive(progress):
            if running := process.find(self._folder):
                progress.stage("Stopping Neo4j")
                process.end(running)
        return True

    def is_running(self) -> bool:
        return process.find(self._folder) is not None

    def status(self) -> Status:
        paths = (self.home, self._password_file, self._log_file)
        running = process.find(self._folder)
        if not running:
            return Status(*paths)
        if not (state := self._state()):
            return Status(*paths, running.pid)
        ports, has_browser, is_set_up = state
        return Status(*paths, running.pid, ports.bolt, ports.http, has_browser, self._is_ready(running), is_set_up)

    @contextmanager
    def _exclusive(self, progress: Progress) -> Iterator[None]:
        try:
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            with locked(self._folder / "server.lock", progress):
                yield
        except OSError as error:
            raise DatabaseError(
                f"Cannot run the local Neo4j in {self.home}: {error}. "
                "Set OECPLAN_HOME to a folder that you can write to, or pass --no-db."
            ) from None

    def _bring_up(self, progress: Progress) -> None:
        if running := process.find(self._folder):  # after `begin_starting`, or a start that was interrupted
            progress.stage(STARTING)
            if self._password() and self._state() and self._wait(running):
                return
            process.end(running)
        self._launch(progress)

    def _state(self) -> tuple[Ports, bool, bool] | None:
        """The ports of the last launch, whether it had Browser, and whether that was set up."""
        try:
            state = json.loads(self._state_file.read_text(encoding="utf-8"))
            return Ports(int(state["bolt"]), int(state["http"])), bool(state["browser"]), bool(state.get("set_up"))
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def _fetch_jars(self, progress: Progress) -> list[Path]:
        jar_folders = [fetch("Neo4j", pinned_jars("neo4j"), progress)]
        try:
            jar_folders.append(fetch("Browser", pinned_jars("browser"), progress))
        except ServerUnavailable:
            progress.warn("Neo4j Browser could not be downloaded. The server runs without it until its next start.")
        return jar_folders

    def _spawn(self, jar_folders: list[Path], ports: Ports, progress: Progress) -> psutil.Process:
        for name in ("conf", "logs", "web"):  # without web/, the Browser on the class path is not served
            (self._folder / name).mkdir(exist_ok=True)
        write_private(self._folder / "conf" / "neo4j.conf", settings(ports))
        if not self._password():
            self._forget_users(progress)
            self._create_password(jar_folders)
        neo4j, *browser = jar_folders
        site = with_setup(browser[0]) if browser else None
        write_private(self._state_file, json.dumps(asdict(ports) | {"browser": bool(browser), "set_up": bool(site)}))
        return process.launch(self._folder, [neo4j, site] if site else jar_folders, self._log_file)

    def _launch(self, progress: Progress) -> None:
        jar_folders = self._fetch_jars(progress)
        progress.stage(STARTING)
        ports = free_ports(self._ports)
        for _ in range(PORT_ATTEMPTS):
            if self._wait(self._spawn(jar_folders, ports, progress)):
                return
            if not re.search("BindException|already in use", self._log()):
                break
            ports = free_ports(Ports(0, 0))  # another program took a port while the server was loading
        raise self._failure("did not start")

    def _password(self) -> str:
        if not self._password_file.exists():
            return ""
        return self._password_file.read_text(encoding="utf-8-sig", errors="replace").strip()

    def _forget_users(self, progress: Progress) -> None:
        """Neo4j takes a new password only with a new system database, which holds the users but no graph."""
        data = self._folder / "data"
        old = [path for path in (data / "databases/system", data / "transactions/system") if path.exists()]
        if old:
            progress.warn("The local Neo4j's password file was missing, so it gets a new password. Its data is kept.")
        for path in old:
            kept = data / f"former-system-{path.parent.name}"
            shutil.rmtree(kept, ignore_errors=True)
            path.rename(kept)

    def _create_password(self, jar_folders: list[Path]) -> None:
        password = secrets.token_hex(16)
        arguments = self._folder / "admin-arguments"  # a file, because anyone can read a process's arguments
        write_private(arguments, f"org.neo4j.cli.AdminTool dbms set-initial-password {password}\n")
        try:
            result = subprocess.run(
                [*java_command(jar_folders, "-XX:TieredStopAtLevel=1"), f"@{arguments.name}"],
                cwd=self._folder,
                env=java_environment(self._folder),
                stdin=subprocess.DEVNULL,
                capture_output=True,
            )
        finally:
            arguments.unlink()
        if result.returncode:
            self._log_file.write_bytes((result.stdout + result.stderr).replace(password.encode(), b"***"))
            raise self._failure("could not be given a password")
        write_private(self._password_file, password + "\n")

    def _log(self) -> str:
        return self._log_file.read_text(encoding="utf-8", errors="replace") if self._log_file.exists() else ""

    def _is_ready(self, running: psutil.Process) -> bool:
        """Whether this very process holds both ports. The HTTP one opens last."""
        state = self._state()
        if state is None or process.is_closed(HOST, state[0].http):  # far cheaper than a list of its sockets
            return False
        return {state[0].bolt, state[0].http} <= process.listening_ports(running)

    def _wait(self, running: psutil.Process) -> bool:
        """Waits until the server is ready (True) or has ended (False)."""
        deadline = time.monotonic() + START_TIMEOUT_S
        while process.is_alive(running):
            if self._is_ready(running):
                return True
            if time.monotonic() > deadline:
                process.end(running)
                raise self._failure(f"was not ready after {START_TIMEOUT_S} s")
            time.sleep(0.1)
        return False

    def _failure(self, what: str) -> DatabaseError:
        return DatabaseError(
            f"The local Neo4j {what}. Its log is {self._log_file}. "
            "To go on without it, pass --no-db, or set NEO4J_URI to use another server."
        )
