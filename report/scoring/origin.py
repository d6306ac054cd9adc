"""The routes that a path stands for. Those in a plan folder are read with what that folder says of them."""

import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ...core.errors import InputError
from ...core.progress import HeldWarnings, Progress
from ...core.wording import counted
from ...graph.edits import Edit
from ...graph.past import Past
from ...graph.plan import Rejection
from ...graph.result import predates_bookings
from ...scenario.load import load_mission
from ...scenario.mission import Mission
from ...scenario.paths import with_home
from ..folder.read import read_folder_past
from ..folder.replacing import read_summary
from ..folder.resource_tables import read_edits
from ..folder.route_tables import Rejected, read_routes
from ..folder.timeline_table import read_timeline
from .sheet import Sheet, read_sheet

ROUTES, TIMELINE, EDITS = "routes.csv", "timeline.csv", "edits.csv"


class Submission(NamedTuple):
    sheet: Sheet
    edits: tuple[Edit, ...] = ()
    booked: bool = True  # False for a timeline that `predates_bookings`
    past: Past | None = None
    rejections: tuple[Rejection, ...] | None = None  # as a replanned folder has them, since some may be lost


def read_submission(file_or_folder: str | Path, mission: Mission, progress: Progress) -> Submission:
    path = _find_file(Path(with_home(file_or_folder)))
    summary = read_summary(path.parent) if path.name in (ROUTES, TIMELINE) else None
    if summary is None:
        return Submission(read_sheet(path, mission, progress))
    if path.name == ROUTES and summary.get("timeline"):
        path = _prefer_timeline(path, mission, progress)
    sheet = read_sheet(path, mission, progress)
    is_old = sheet.is_timeline and predates_bookings(summary, mission)
    if is_old:
        progress.warn(f"{path} is from a release without bookings. It needs none, and pays for its minutes of sending.")
    submission = Submission(sheet, _read_edits(path.parent, mission, progress), booked=not is_old)
    if summary.get("replanned_at_s") is None:
        return submission
    if not _is_own_scenario(path.parent, mission):
        progress.warn(
            f"{path} continues another plan, whose past only the scenario.toml beside it has. Score it on that."
        )
        return submission
    return _with_past(submission, read_folder_past(path.parent, summary, mission))


def _with_past(submission: Submission, past: Past | None) -> Submission:
    """The routes that rejected.csv names as lost leave the sheet."""
    sheet = submission.sheet
    entries = {entry.label: entry for entry in sheet.entries}
    rejected = Rejected(sheet.path.with_name("rejected.csv"))
    lost = {number: entries.pop(number).route for number in rejected.lost_routes if number in entries}
    landing = replace(sheet, entries=list(entries.values()))
    return submission._replace(sheet=landing, past=past, rejections=rejected.with_steps(lost))


def _is_own_scenario(folder: Path, mission: Mission) -> bool:
    return load_mission(folder / "scenario.toml", progress=HeldWarnings()).fingerprint() == mission.fingerprint()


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
        rejected = routes.with_name("rejected.csv")
        lost = len(Rejected(rejected).lost_routes) if rejected.exists() else 0
        read_timeline(timeline, mission, read_routes(routes, mission), lost)
        progress.note(f"{routes} is a timeline's, so it is scored with its seconds from {TIMELINE}.")
        return timeline
    progress.warn(f"{routes} does not match a {TIMELINE} beside it, row for row, so it is scored by itself.")
    return routes


def _read_edits(folder: Path, mission: Mission, progress: Progress) -> tuple[Edit, ...]:
    """Edits belong to the scenario that they were made in."""
    path = folder / EDITS
    if not path.exists():
        return ()
    if not _is_own_scenario(folder, mission):
        progress.warn(f"{path} is not applied, as it belongs to another scenario: the scenario.toml beside it.")
        return ()
    edits = read_edits(path, mission)
    progress.warn(f"{path} changes {counted(len(edits), 'value')} of the scenario, for the routes and the planners.")
    return edits
