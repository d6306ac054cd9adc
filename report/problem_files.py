"""Writes a problem as a folder of tables, and replaces only files that it wrote and nobody has changed since."""

import hashlib
import json
import os
from collections.abc import Iterable
from pathlib import Path

from filelock import FileLock, Timeout

from ..core.disk import probe_folder, replace_file
from ..core.errors import InputError, OecplanError
from ..core.progress import QUIET, Progress
from ..graph.build import build_graph
from ..scenario.mission import Mission
from ..scenario.names import listed
from ..scenario.replay import mission_files
from .problem_tables import problem_tables

FORMAT = 1  # rises only when an older reader would misread the tables
HEADER = "problem.json"
_DIGESTS = ".oecplan-tables"  # a line for each file that is ours: the digest of its content, and its name
_LOCK = ".oecplan-tables.lock"
_ALWAYS = ("scenario.toml", "contacts.csv", "services.csv", HEADER)


def write_problem(mission: Mission, folder: str | Path, progress: Progress = QUIET) -> list[Path]:
    """Writes the tables from which an outside program can plan, and a scenario.toml to score its routes against.

    Args:
        mission: From `load_mission`.
        folder: Made if need be. Tables from an earlier call are replaced, and other files are left alone.
        progress: Told of each stage.

    Returns:
        The files written.

    Raises:
        InputError: The folder cannot be written, or a file that is not from an earlier call would be lost.
    """
    folder = Path(folder)
    progress.stage("Writing the tables")
    texts = mission_files(mission) | problem_tables(mission, build_graph(mission)) | {HEADER: _header(mission)}
    contents = {name: text.encode() for name, text in texts.items()}
    check_replaceable(folder, contents)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with FileLock(folder / _LOCK, timeout=0):
            _replace(folder, contents)
    except Timeout:
        raise InputError(f"Another command is writing to {folder}. Wait for it, or choose another --out.") from None
    except OSError as error:
        raise OecplanError(f"Cannot write to {folder}: {error.strerror}. Make room there, and try again.") from error
    return [folder / name for name in contents]


def check_replaceable(folder: Path, names: Iterable[str] = _ALWAYS) -> None:
    """Raises InputError unless files of these names may be written there. Leaves nothing behind."""
    try:
        probe_folder(next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path)))
        ours = _find_ours(folder)
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}. Choose another --out.") from error
    if foreign := [name for name in names if name not in ours and os.path.lexists(folder / name)]:
        raise InputError(
            f"{folder} has files that `check --out` did not write, or that were changed since: {listed(foreign)}. "
            f"They would be lost, so choose a new folder, such as --out {folder / 'tables'}."
        )


def _header(mission: Mission) -> str:
    horizon = mission.horizon
    header = {
        "format": FORMAT,
        "scenario": mission.name,
        "objective": mission.objective,
        "cycles": int(horizon.cycles),
        "cycle_s": float(horizon.cycle_s),
        "periodic": bool(horizon.periodic),
    }
    return json.dumps(header, indent=2) + "\n"


def _line(name: str, content: bytes) -> str:
    return f"{hashlib.sha256(content).hexdigest()}  {name}\n"


def _find_ours(folder: Path) -> dict[str, str]:
    """The files that are still as they were written, each with its line of digests."""
    if not (folder / _DIGESTS).is_file():
        return {}
    lines = set((folder / _DIGESTS).read_text("utf-8", "replace").splitlines(keepends=True))
    names = {line.partition("  ")[2].strip() for line in lines}
    files = [path for path in folder.iterdir() if path.name in names and path.is_file() and not path.is_symlink()]
    return {path.name: line for path in files if (line := _line(path.name, path.read_bytes())) in lines}


def _replace(folder: Path, contents: dict[str, bytes]) -> None:
    """The header goes first and comes back last, so a folder that has one holds a single problem."""
    old = _find_ours(folder)
    new_lines = [_line(name, content) for name, content in contents.items()]
    replace_file(folder / _DIGESTS, "".join([*old.values(), *new_lines]).encode())  # either is ours, after a kill
    (folder / HEADER).unlink(missing_ok=True)
    for name in old.keys() - contents.keys():
        (folder / name).unlink()
    for name, content in contents.items():
        replace_file(folder / name, content)
    replace_file(folder / _DIGESTS, "".join(new_lines).encode())
