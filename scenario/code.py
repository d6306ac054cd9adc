"""Digests of source code, for whatever must not outlive a change to it."""

import hashlib
from collections.abc import Iterable
from functools import cache
from importlib import import_module
from pathlib import Path

# The packages whose code decides a plan and its summary.
_PLANNING_PACKAGES = ("scenario", "graph", "planner")


def digest_of_files(paths: Iterable[Path]) -> str:
    """A short digest of the files' text, wherever they are installed and whatever ends their lines."""
    digest = hashlib.sha256()
    for path in paths:
        text = path.read_text(encoding="utf-8")
        digest.update(f"{path.name} {len(text)} {text}".encode())
    return digest.hexdigest()[:12]


@cache
def planning_code_digest() -> str:
    """Differs between two installations that may plan differently, even if they have one version number."""
    files: list[Path] = []
    for name in _PLANNING_PACKAGES:
        folder = Path(import_module(f"oecplan.{name}").__path__[0])
        files += sorted(folder.rglob("*.py"), key=Path.as_posix)
    return digest_of_files(files)
