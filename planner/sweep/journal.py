"""The finished points of a folder's sweeps, one JSON object a line, so that a sweep can resume."""

import json
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from filelock import FileLock, Timeout

from ...core.disk import probe_folder
from ...core.errors import InputError, OecplanError
from .points import Point

JOURNAL = ".sweep-journal.jsonl"


class Journal:
    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self.summaries: dict[str, dict[str, Any]] = {}  # by fingerprint
        file.seek(0)
        content = file.read()
        for line in content.splitlines():
            with suppress(ValueError, KeyError, TypeError):  # a line that a crash cut short
                entry = json.loads(line)
                if isinstance(entry["summary"], dict):
                    self.summaries[entry["fingerprint"]] = entry["summary"]
        if content and not content.endswith(b"\n"):
            file.write(b"\n")

    def record(self, point: Point) -> None:
        entry = {"fingerprint": point.fingerprint, "point": point.label, "summary": point.summary, "error": point.error}
        try:
            self._file.write(json.dumps(entry).encode() + b"\n")
            os.fsync(self._file.fileno())
        except OSError as error:
            raise OecplanError(
                f"Cannot write to {self._file.name}: {error.strerror}. Make room there, and run the sweep again."
            ) from error


@contextmanager
def open_journal(folder: Path) -> Iterator[Journal]:
    """The operating system drops the lock when its process ends, however that happens."""
    with ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            probe_folder(folder)
            stack.enter_context(FileLock(folder / ".sweep.lock", timeout=0))
            journal = Journal(stack.enter_context((folder / JOURNAL).open("a+b", buffering=0)))
        except Timeout:
            raise InputError(f"Another sweep is running in {folder}. Wait for it, or choose another --out.") from None
        except FileExistsError:
            raise InputError(f"Cannot write to {folder}: it is not a folder. Choose another --out.") from None
        except OSError as error:
            raise InputError(f"Cannot write to {folder}: {error.strerror}. Choose another --out.") from error
        yield journal
