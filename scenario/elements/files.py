"""The files that `constellation.elements` stands for."""

import os
from collections.abc import Sequence
from pathlib import Path

from ...core.errors import InputError
from ..limits import MAX_ORBIT_FILES
from ..names import natural_order


def find_files(paths: Sequence[Path]) -> list[Path]:
    """Each once, in the order of `paths`."""
    return list(dict.fromkeys(file for path in paths for file in _files(path)))


def _files(path: Path) -> list[Path]:
    """The files in a folder, or those that fit a pattern, without hidden ones. Any other path stands for itself."""
    if os.path.isdir(path):  # noqa: PTH112  (Path's own tests raise for a name that is too long)
        folder, pattern, lack = path, "*", "this folder holds no files"
    elif os.path.lexists(path) or not any(sign in str(path) for sign in "*?"):
        return [path]
    else:
        # What exists is no pattern, whatever signs its name holds.
        folder = next(parent for parent in path.parents if os.path.lexists(parent))
        pattern, lack = str(path.relative_to(folder)), "no file fits this pattern"
    try:
        found = [each for each in folder.glob(pattern) if not each.name.startswith(".") and not each.is_dir()]
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be searched ({error}). Check the path and its permissions.") from None
    if not found:
        raise InputError(f"{path}: {lack}. Name a TLE, OMM or OEM file, a folder of them, or a pattern such as *.oem.")
    if len(found) > MAX_ORBIT_FILES:
        raise InputError(f"{path}: {len(found):,} files are over the limit of {MAX_ORBIT_FILES:,}. Choose fewer.")
    return [Path(name) for name in natural_order(map(str, found))]


def files_label(paths: Sequence[Path]) -> str:
    """What a message calls them."""
    return str(paths[0]) if len(paths) == 1 else "constellation.elements"
