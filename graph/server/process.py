"""Launches, recognises and ends the server's process."""

import os
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import psutil

from .java import java_command, java_environment

ENTRY_POINT = "org.neo4j.server.CommunityEntryPoint"
STOP_TIMEOUT_S = 120
REFUSAL_TIMEOUT_S = 3  # Windows takes 2 s to refuse


def launch(home: Path, jar_folders: Sequence[Path], log: Path) -> psutil.Process:
    """Starts a server that outlives this process and its terminal."""
    arguments = [ENTRY_POINT, f"--home-dir={home}", f"--config-dir={home / 'conf'}", "--console-mode"]
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.DETACHED_PROCESS | subprocess.CREATE_NEW_PROCESS_GROUP
    with log.open("wb") as output:
        child = subprocess.Popen(
            java_command(jar_folders) + arguments,
            cwd=home,
            env=java_environment(home),
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            start_new_session=os.name == "posix",
            creationflags=flags,
        )
    process = psutil.Process(child.pid)
    threading.Thread(target=child.wait, daemon=True).start()  # leaves no zombie in a long-lived caller
    return process


def find(home: Path) -> psutil.Process | None:
    """The server of this home. It is known by its arguments, since a stored pid can be lost or reused."""
    for pid in psutil.pids():
        with suppress(psutil.Error):
            process = psutil.Process(pid)
            arguments = process.cmdline()
            if ENTRY_POINT in arguments and f"--home-dir={home}" in arguments and _is_ours(process):
                return process
    return None


def _is_ours(process: psutil.Process) -> bool:
    return process.username() == psutil.Process().username()


def is_alive(process: psutil.Process) -> bool:
    try:
        # The main thread can be gone while the others still hold the ports and the store's lock.
        return process.is_running() and (process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1)
    except psutil.Error:
        return False


def end(process: psutil.Process) -> None:
    """Asks the server to shut down, and kills it if it will not. Its log keeps committed data either way."""
    for signal in (process.terminate, process.kill):
        with suppress(psutil.NoSuchProcess):
            signal()
        deadline = time.monotonic() + STOP_TIMEOUT_S
        while is_alive(process) and time.monotonic() < deadline:
            time.sleep(0.05)


def is_closed(host: str, port: int) -> bool:
    """Whether it is certain that nothing listens there."""
    try:
        socket.create_connection((host, port), REFUSAL_TIMEOUT_S).close()
    except OSError as error:
        return isinstance(error, ConnectionRefusedError)
    return False


def listening_ports(process: psutil.Process) -> set[int]:
    try:
        return {each.laddr.port for each in process.net_connections("tcp") if each.status == psutil.CONN_LISTEN}
    except psutil.Error:
        return set()
