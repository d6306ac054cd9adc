"""Writing to a disk that may be full or closed to us. Callers word the OSError for their users.

`tempfile` is of no use here: on Windows it takes a denied folder for a name in use, and tries two billion others.
"""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


def probe_folder(folder: Path) -> None:
    """Raises OSError unless a file can be written there. Leaves nothing behind."""
    with _draft_path(folder) as probe, probe.open("xb") as file:
        file.write(bytes(256))  # a full disk still takes an empty file


def replace_file(path: Path, content: bytes) -> None:
    """Writes the file, and makes its folder. An old file stays until the new one is whole."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with _draft_path(path.parent) as draft:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())  # some file systems report a full disk only now
        draft.replace(path)


@contextmanager
def _draft_path(folder: Path) -> Iterator[Path]:
    """An unused name in the folder. A file that is left under it is removed."""
    path = folder / f".oecplan-{secrets.token_hex(8)}"
    try:
        yield path
    finally:
        with suppress(OSError):
            path.unlink()
