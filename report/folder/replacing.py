"""Writes a plan folder's files without harming what is already there."""

import json
import os
import shutil
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ...core.disk import probe_folder
from ...core.errors import InputError, OecplanError

SUMMARY = "summary.json"
UNFINISHED = ".oecplan-unfinished"  # marks the files as ours while the folder has no summary
_STAGING = ".oecplan-staging"
# Every name that a plan folder may hold. Nothing else in it is touched.
FILE_NAMES = (
    "scenario.toml",
    "contacts.csv",
    "services.csv",
    "sunlight.csv",
    "captures.csv",
    "station_masks.csv",
    "geography.json",
    "routes.csv",
    "rejected.csv",
    "energy.csv",
    "prices.csv",
    "edits.csv",
    "past.json",
    "timeline.csv",
    "passes.csv",
    SUMMARY,
)
# What `choose` adds. These are ours only while the summary has the key CHOSEN, and otherwise the user's.
CHOICE_NAMES = ("choice.csv", "choice.png")
CHOSEN = "chosen"


def read_summary(folder: Path) -> dict[str, Any] | None:
    """The folder's summary, or None if it has none that oecplan wrote."""
    try:
        summary = json.loads((folder / SUMMARY).read_bytes())
    except (OSError, ValueError):
        return None
    return summary if isinstance(summary, dict) and {"format", "planner", "saving_pct"} <= summary.keys() else None


def holds_plan(folder: Path) -> bool:
    """Whether the folder has a plan's files, even if they are damaged or unfinished."""
    if read_summary(folder) is not None or os.path.lexists(folder / UNFINISHED):
        return True
    return all(os.path.lexists(folder / name) for name in ("scenario.toml", "routes.csv"))


def holds_choice(folder: Path) -> bool:
    return CHOSEN in (read_summary(folder) or {})


def check_writable(folder: Path | str) -> None:
    """Raise InputError unless a plan may be written to the folder. Leaves nothing behind."""
    folder = Path(folder)
    try:
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.is_symlink() or path.exists())
        if not nearest.is_dir():
            raise InputError(f"Cannot write to {folder}: {nearest} is not a folder. Choose another --out.")
        probe_folder(nearest)
        present = [name for name in FILE_NAMES if os.path.lexists(folder / name)]
        blocked = [name for name in present if (folder / name).is_dir()]
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}. Choose another --out.") from error
    if blocked:
        raise InputError(f"Cannot write to {folder}: its {blocked[0]} is a folder. Choose another --out.")
    if present and not (folder / UNFINISHED).exists() and read_summary(folder) is None:
        raise InputError(
            f"{folder} is not a plan folder, and writing one would replace its {', '.join(present)}. "
            f"Choose a new folder, such as --out {folder / 'plan'}."
        )


def free_bytes(folder: Path) -> int:
    """The room on the disk where the folder is or would be."""
    return shutil.disk_usage(next(path for path in (folder, *folder.absolute().parents) if path.exists())).free


def replace_files(folder: Path, texts: Mapping[str, str]) -> None:
    """Make `texts` the folder's plan files. Those already there stay until all the new ones are on the disk.

    The summary goes first and comes back last, so a folder that has one holds a single plan.
    """
    check_writable(folder)
    with _writing(folder, {name: text.encode() for name, text in texts.items()}) as staging:
        if holds_choice(folder):
            for name in CHOICE_NAMES:
                (folder / name).unlink(missing_ok=True)
        (folder / UNFINISHED).touch()
        (folder / SUMMARY).unlink(missing_ok=True)
        for name in FILE_NAMES:
            if name in texts:
                (staging / name).replace(folder / name)
            else:
                (folder / name).unlink(missing_ok=True)
        (folder / UNFINISHED).unlink()


def add_files(folder: Path, contents: Mapping[str, bytes]) -> None:
    """Puts these into a plan folder, in their order, once all are on the disk."""
    with _writing(folder, contents) as staging:
        for name in contents:
            (staging / name).replace(folder / name)


@contextmanager
def _writing(folder: Path, contents: Mapping[str, bytes]) -> Iterator[Path]:
    """Yields a folder inside `folder` that has these files, while no other writer is at work."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with _one_writer(folder), _staging(folder) as staging:
            for name, content in contents.items():
                with (staging / name).open("wb") as file:
                    file.write(content)
                    file.flush()
                    os.fsync(file.fileno())  # some file systems report a full disk only now
            yield staging
    except OSError as error:
        raise OecplanError(
            f"Cannot write to {folder}: {error.strerror}. Make room there, or choose another --out."
        ) from error


@contextmanager
def _staging(folder: Path) -> Iterator[Path]:
    staging = folder / _STAGING
    shutil.rmtree(staging, ignore_errors=True)  # a killed writer's
    staging.mkdir()
    try:
        yield staging
    finally:
        shutil.rmtree(staging, ignore_errors=True)


@contextmanager
def _one_writer(folder: Path) -> Iterator[None]:
    """Locks the folder itself, which leaves no lock file. Windows and some network file systems cannot."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY)
    try:
        with suppress(OSError):
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)
