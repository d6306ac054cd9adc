"""The files that `constellation.elements` stands for."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from ...core.errors import InputError
from ..limits import MAX_ORBIT_FILES
from ..names import natural_order

_HIDDEN = re.compile(r"\.[^.].*|Thumbs\.db|desktop\.ini|~\$.*|.*~|__MACOSX")


def find_files(paths: Sequence[Path]) -> list[Path]:
    """Each once, in the order of `paths`."""
    return list(dict.fromkeys(file for path in paths for file in _files(path)))


def _files(path: Path) -> list[Path]:
    """The files in a folder, or those that fit a pattern, without hidden ones. Any other path stands for itself."""
    # What exists is no pattern, whatever signs its name holds.
    folder = next((each for each in (path, *path.parents) if os.path.lexists(each)), path)
    pattern = str(path.relative_to(folder))
    if os.path.isdir(path):  # noqa: PTH112  (Path's own tests raise for a name that is too long)
        pattern, lack = "*", "this folder holds no files"
    elif "*" in pattern or "?" in pattern:
        lack = "no file fits this pattern"
    else:
        return [path]
    try:
        fitting = folder.glob(pattern.replace("[", "[[]"))  # a bracket is part of a name
        found = [each for each in fitting if not _is_hidden(each.relative_to(folder)) and not each.is_dir()]
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be searched ({error}). Check the path and its permissions.") from None
    if not found:
        raise InputError(f"{path}: {lack}. Name a TLE, OMM or OEM file, a folder of them, or a pattern such as *.oem.")
    if len(found) > MAX_ORBIT_FILES:
        raise InputError(f"{path}: {len(found):,} files are over the limit of {MAX_ORBIT_FILES:,}. Choose fewer.")
    return [Path(name) for name in natural_order(map(str, found))]


def _is_hidden(path: Path) -> bool:
    """Or left behind by Windows, a spreadsheet, an editor or a Mac's zip archive."""
    return any(_HIDDEN.fullmatch(part) for part in path.parts)


def files_label(paths: Sequence[Path]) -> str:
    """What a message calls them."""
    return str(paths[0]) if len(paths) == 1 else "constellation.elements"
