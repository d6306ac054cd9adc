"""Changes to a scenario that leave fewer services undeliverable, and shorten no deadline.

A deadline is raised at the key that states it, so all who inherit it have the same one, and all gain.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..core.arrays import Bools, Ints
from ..scenario.keys import Source, list_sources
from ..scenario.kinds import kinds_of, settle, stated_kind
from ..scenario.mission import Groups, Mission
from ..scenario.products import DEADLINE_KEYS
from ..scenario.schema import Scenario
from ..scenario.tables.services import read_rows

Advice = dict[str, Any]  # an entry of `advice` in `oecplan check --json`


def advise_deadlines(mission: Mission, scenario: Scenario, helped: Bools, wait_cycles: Ints) -> Iterator[Advice]:
    """`helped` are the groups that a deadline of their `wait_cycles` would rescue."""
    groups = mission.groups
    if not helped.any():
        return
    late, wait_cycles = groups.select(helped), wait_cycles[helped]
    table = scenario.services.table
    owners = _table_owners(mission, scenario, late) if table else _region_owners(scenario, late)
    by_change = defaultdict(list)
    for group, sections in enumerate(owners):
        name = "deadline_min" if late.deadline_min[group] < math.inf else "deadline_cycles"
        by_change[name, sections].append(group)
    # Regions that are alike in all but where they state their deadline share groups, and so share keys.
    needed: defaultdict[tuple[str, str], int] = defaultdict(int)
    for (name, sections), members in by_change.items():
        for section in sections:
            needed[name, section] = max(needed[name, section], int(wait_cycles[members].max()))
    for (name, sections), members in sorted(by_change.items()):
        cycles = max((needed[name, section] for section in sections), default=int(wait_cycles[members].max()))
        value = _minutes_for(cycles, scenario.time.cycle_s) if name == "deadline_min" else cycles
        rescued = late.select(np.array(members))
        yield _advice(name, value, sections, rescued) | {"table": str(table) if not sections else None}


def advise_until(mission: Mission, scenario: Scenario, stranded: Bools, undeliverable: Bools) -> Iterator[Advice]:
    """`stranded` are the groups whose satellite has no way down before an open horizon ends."""
    groups, horizon = mission.groups, mission.horizon
    sources = list_sources(scenario, sorted(set(groups.product.tolist())))
    section_of = {source.product: source.owner("until").key for source in sources}
    sections = np.array([section_of[product] for product in groups.product], dtype=object)
    is_cut_short = groups.cycle + groups.deadline_cycles >= horizon.cycles
    for section in sorted(set(sections[stranded].tolist())):
        own = sections == section
        dropped = _from_first(groups, own, stranded)
        if 2 * groups.count[dropped].sum() > groups.count[own].sum():  # too early to blame the horizon's end
            dropped = _from_first(groups, own, stranded & is_cut_short)
        if dropped.any() and (own & ~dropped).any():
            until_s = int(groups.cycle[dropped].min()) * horizon.cycle_s
            advice = _advice("until", until_s, (section,), groups.select(dropped & undeliverable))
            yield advice | {"drops": int(groups.count[dropped].sum())}


def _from_first(groups: Groups, among: Bools, marked: Bools) -> Bools:
    """Those that are taken in or after the cycle of the first marked one."""
    first_cycle = int(groups.cycle[among & marked].min(initial=np.iinfo(np.int64).max))
    return among & (groups.cycle >= first_cycle)


def _advice(name: str, value: float, sections: tuple[str, ...], settled: Groups) -> Advice:
    value = int(value) if value == int(value) else value
    return {
        "key": name,
        "value": value,
        "set": [f"{section}.{name}={value}" for section in sections],
        "table": None,
        "products": sorted(set(settled.product.tolist()) - {""}),
        "regions": sorted(set(settled.region.tolist()) - {""}),
        "services": settled.services,
        "drops": 0,
    }


def _minutes_for(cycles: int, cycle_s: float) -> float:
    """A `deadline_min` that comes to this many cycles."""
    minutes = (cycles + 1) * cycle_s / 60
    return math.ceil(minutes) if cycle_s >= 60 else minutes


def _deadline_section(source: Source) -> str:
    """A product that inherits its deadline is given its own, which leaves the other products alone."""
    owner = source.owner(*DEADLINE_KEYS)
    products = [layer.key for layer in source.layers[1 if source.region else 0 : -1]]
    return products[0] if products and owner is source.layers[-1] else owner.key


def _region_owners(scenario: Scenario, groups: Groups) -> list[tuple[str, ...]]:
    """By group: the sections in which to raise its deadline."""
    sections = defaultdict(set)
    for source in list_sources(scenario, sorted(set(groups.product.tolist()))):
        kind = settle(stated_kind(source.settings, source.product, source.region or ""), scenario.time.cycle_s)
        sections[kind].add(_deadline_section(source))
    return [tuple(sorted(sections[kind])) for kind in kinds_of(groups)]


def _table_owners(mission: Mission, scenario: Scenario, groups: Groups) -> list[tuple[str, ...]]:
    """The same for a table, with none where the table itself must be changed."""
    assert scenario.services.table
    rows = read_rows(scenario.services.table, [each.name for each in mission.satellites], scenario)
    with_cell = set()
    repeats_minutes = False  # such a cell would take the place of the minutes, once they differ from it
    for row, (cycles, minutes) in enumerate(zip(*(rows.table.cells[key] for key in DEADLINE_KEYS), strict=True)):
        kind = rows.kinds[rows.kind[row]]
        if cycles or minutes:
            with_cell.add((rows.satellite[row], rows.cycle[row], kind))
            repeats_minutes |= not minutes and kind.deadline_min < math.inf
    sources = list_sources(scenario, sorted(set(groups.product.tolist())))
    section_of = {source.product: _deadline_section(source) for source in sources}
    owners: list[tuple[str, ...]] = []
    for satellite, cycle, kind in zip(groups.satellite, groups.cycle, kinds_of(groups), strict=True):
        in_table = (satellite, cycle, kind) in with_cell or (repeats_minutes and kind.deadline_min < math.inf)
        owners.append(() if in_table else (section_of[kind.product],))
    return owners
