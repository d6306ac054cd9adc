"""Finds the files that a scenario, or one of its files, names."""

import os
from pathlib import Path


def exists(path: Path) -> bool:
    return os.path.exists(path)  # noqa: PTH110  (Path.exists raises for a name that is too long)


def is_file_name(value: object) -> bool:
    return isinstance(value, str) and bool(value.strip()) and "\0" not in value


def with_home(name: str | os.PathLike[str]) -> str:
    """With the home folder in place of a leading ~."""
    return os.path.expanduser(name)  # noqa: PTH111  (Path.expanduser raises for an unknown user)


def anchored(name: str, folder: Path) -> Path:
    """The path that a name means in a file of that folder."""
    path = folder / with_home(name)
    # A file written on Windows may have backslashes.
    return _tidy(path if exists(path) else folder / str(path).replace("\\", "/"))


def _tidy(path: Path) -> Path:
    """Without "..", for messages. Out of a linked folder that leads to the real parent, so links are followed."""
    return Path(os.path.realpath(path.parent)) / path.name if ".." in path.parts else path
