"""Finding out early that a disk will not take our output."""

import tempfile
from pathlib import Path


def probe_folder(folder: Path) -> None:
    """Raises OSError unless a file can be written there. Leaves nothing behind."""
    with tempfile.TemporaryFile(dir=folder) as probe:
        probe.write(bytes(256))  # a full disk still takes an empty file
