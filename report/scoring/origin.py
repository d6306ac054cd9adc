"""The routes that a path stands for. Those in a plan folder are read with what that folder says of them."""

import os
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ...core.errors import InputError
from ...core.progress import HeldWarnings, Progress
from ...core.wording import counted
from ...graph.edits import Edit
from ...graph.result import predates_bookings
from ...scenario.load import load_mission
from ...scenario.mission import Mission
from ..folder.replacing import read_summary
from ..folder.resource_tables import read_edits
from ..folder.route_tables import read_routes
from ..folder.timeline_table import read_timeline
from .sheet import Sheet, read_sheet

ROUTES, TIMELINE, EDITS = "routes.csv", "timeline.csv", "edits.csv"


class Submission(NamedTuple):
    sheet: Sheet
    edits: tuple[Edit, ...] = ()
    booked: bool = True  # False for a timeline that `predates_bookings`


def read_submission(file_or_folder: str | Path, mission: Mission, progress: Progress) -> Submission:
    path = _find_file(Path(os.path.expanduser(file_or_folder)))  # noqa: PTH111  (Path's raises for an unknown user)
    summary = read_summary(path.parent) if path.name in (ROUTES, TIMELINE) else None
    if summary is None:
        return Submission(read_sheet(path, mission, progress))
    if path.name == ROUTES and summary.get("timeline"):
        path = _prefer_timeline(path, mission, progress)
    sheet = read_sheet(path, mission, progress)
    is_old = sheet.is_timeline and predates_bookings(summary, mission)
    if is_old:
        progress.warn(f"{path} is from a release without bookings. It needs none, and pays for its minutes of sending.")
    return Submission(sheet, _read_edits(path.parent, mission, progress), booked=not is_old)


def _find_file(path: Path) -> Path:
    if not os.path.isdir(path):  # noqa: PTH112  (Path.is_dir raises for a name that is too long)
        return path
    for name in (TIMELINE, ROUTES):
        if os.path.lexists(path / name):
            return path / name
    raise InputError(f"{path} is a folder with no {ROUTES} or {TIMELINE}. Name the file that holds the routes.")


def _prefer_timeline(routes: Path, mission: Mission, progress: Progress) -> Path:
    """A timeline's routes.csv has only the cycles in which steps start, and need not hold as a plan by cycles."""
    timeline = routes.with_name(TIMELINE)
    with suppress(InputError):
        read_timeline(timeline, mission, read_routes(routes, mission))
        progress.note(f"{routes} is a timeline's, so it is scored with its seconds from {TIMELINE}.")
        return timeline
    progress.warn(f"{routes} does not match a {TIMELINE} beside it, row for row, so it is scored by itself.")
    return routes


def _read_edits(folder: Path, mission: Mission, progress: Progress) -> tuple[Edit, ...]:
    """Edits belong to the scenario that they were made in."""
    path = folder / EDITS
    if not path.exists():
        return ()
    if load_mission(folder / "scenario.toml", progress=HeldWarnings()).fingerprint() != mission.fingerprint():
        progress.warn(f"{path} is not applied, as it belongs to another scenario: the scenario.toml beside it.")
        return ()
    edits = read_edits(path, mission)
    progress.warn(f"{path} changes {counted(len(edits), 'value')} of the scenario, for the routes and the planners.")
    return edits
