"""Products and regions, as nodes that a scenario's groups link to."""

import math

import numpy as np

from ...core.arrays import Texts
from ...scenario.mission import Groups
from ...scenario.stages import parse_stages
from ...scenario.tables.services import usual_terms
from .database import Database, text
from .writer import Draft, check_lock, transact


def write_products(draft: Draft, groups: Groups) -> None:
    """The groups must be stored already."""
    members = _members(groups.product)
    terms = usual_terms(groups) if members else {}
    for name, numbers in members.items():
        usual = terms[name]
        properties = {
            "services": int(groups.count[numbers].sum()),
            "priority": usual.priority,
            "deadline_min": None if usual.deadline_min == math.inf else usual.deadline_min,
            "stages": [stage.name for stage in parse_stages(usual.stages)],
        }
        draft.write("write_product", numbers, name=name, properties=properties)


def write_regions(database: Database, id: str, groups: Groups) -> None:
    """A region's name is not part of the scenario's id, so a stored scenario takes the newest names that it is given.

    One transaction, since the scenario is published already.
    """
    members = _members(groups.region)
    if not members or database.column("read_regions", id=id)[0] == groups.region.tolist():
        return
    rows = [
        {"name": name, "services": int(groups.count[numbers].sum()), "groups": numbers}
        for name, numbers in members.items()
    ]
    clearing = text("clear_regions"), {"id": id, "kept": list(members)}
    check_lock(database)
    transact(database, [clearing, (text("write_regions"), {"id": id, "rows": rows})])


def _members(names: Texts) -> dict[str, list[int]]:
    """By name: the numbers of the groups that have it."""
    return {name: np.flatnonzero(names == name).tolist() for name in sorted(set(names.tolist()) - {""})}
