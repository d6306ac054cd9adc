"""Writing to a disk that may be full or closed to us. Callers word the OSError for their users."""

import os
import tempfile
from pathlib import Path


def probe_folder(folder: Path) -> None:
    """Raises OSError unless a file can be written there. Leaves nothing behind."""
    with tempfile.TemporaryFile(dir=folder) as probe:
        probe.write(bytes(256))  # a full disk still takes an empty file


def replace_file(path: Path, content: bytes) -> None:
    """Writes the file, and makes its folder. An old file stays until the new one is whole."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".oecplan-", dir=path.parent) as staging:
        draft = Path(staging, path.name)
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())  # some file systems report a full disk only now
        draft.replace(path)
