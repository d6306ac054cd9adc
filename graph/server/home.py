"""The local server's folders, and safe ways to share files in them."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import platformdirs

from ...core.progress import Progress


def home_folder() -> Path:
    return Path(os.environ.get("OECPLAN_HOME") or platformdirs.user_data_dir("oecplan", appauthor=False))


def cache_folder() -> Path:
    if base := os.environ.get("XDG_CACHE_HOME"):
        return Path(base).expanduser().absolute() / "oecplan"
    return platformdirs.user_cache_path("oecplan", appauthor=False)


def write_private(path: Path, text: str) -> None:
    """Writes a file that only its owner can read, and that nobody sees half written."""
    draft = path.with_name(path.name + ".new")
    draft.unlink(missing_ok=True)
    with open(draft, "x", encoding="utf-8", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        file.write(text)
    draft.replace(path)


@contextmanager
def locked(path: Path, progress: Progress) -> Iterator[None]:
    """Holds a lock between processes. The system frees it if its holder dies."""
    from filelock import FileLock, Timeout

    path.parent.mkdir(parents=True, exist_ok=True)
    lock = FileLock(path)
    try:
        lock.acquire(timeout=0.5)
    except Timeout:
        progress.stage("Waiting for another oecplan command")
        lock.acquire()
    try:
        yield
    finally:
        lock.release()
