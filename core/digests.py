"""Digests of source code, for whatever must not outlive a change to it."""

import hashlib
from collections.abc import Iterable
from pathlib import Path


def digest_of_files(paths: Iterable[Path]) -> str:
    """A short digest of the files' text, wherever they are installed and whatever ends their lines."""
    digest = hashlib.sha256()
    for path in paths:
        text = path.read_text(encoding="utf-8")
        digest.update(f"{path.name} {len(text)} {text}".encode())
    return digest.hexdigest()[:12]
