"""Carries over what release 0.1.0 stored under another id than the same scenario has today."""

from dataclasses import replace

import numpy as np

from ...core.progress import Progress
from ...scenario.kinds import without_regions
from ...scenario.mission import Mission
from ..edits import Edit, find_edits
from ..timegraph import TimeGraph
from .database import Database
from .scenarios import find_scenario, is_stored, scenario_id
from .windows import read_graph


def find_earlier_edits(database: Database, mission: Mission, built: TimeGraph, progress: Progress) -> tuple[Edit, ...]:
    """That release put the images of neighbouring regions into one group. The graph is the same, so its edits apply."""
    if not any(mission.groups.region):
        return ()
    groups, group = without_regions(mission.groups)
    if len(groups) == len(mission.groups):
        return ()
    taken_s = mission.taken_s
    if taken_s is not None:
        taken_s = taken_s[np.lexsort((taken_s, np.repeat(group, mission.groups.count)))]
    earlier = scenario_id(replace(mission, groups=groups, taken_s=taken_s))
    if not is_stored(database, earlier):
        return ()
    edits = find_edits(built.windowed(), read_graph(database, find_scenario(database, earlier), progress))
    if edits:
        progress.note(
            f"This scenario was stored as {earlier} before its regions were told apart. "
            f"Its edits are copied to {scenario_id(mission)}, which is the one to edit from now on."
        )
    return edits
