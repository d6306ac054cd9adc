"""What a scenario may say, but is unlikely to mean."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ..core.wording import counted
from .keys import list_sources
from .mission import Mission
from .names import listed
from .places.mask_doubts import doubt_masks
from .schema import Scenario
from .tables.services import read_rows
from .units import doubt_units


def doubt_scenario(mission: Mission, scenario: Scenario | None = None, *, timeline: bool = False) -> list[str]:
    """Warnings, each with its figures and a remedy. With the mission's `scenario`, they can name its keys."""
    doubts = doubt_units(mission, scenario)
    doubts += _no_downlink(mission, scenario)
    if mission.geography:  # without orbits, masks play no part
        doubts += doubt_masks(mission.stations)
    if not timeline:
        doubts += _short_deadlines(mission, has_orbits=scenario is not None and not scenario.services.table)
    if scenario and (mission.groups.stages != "").any():
        doubts += _unused_sizes(mission, scenario)
        doubts += _unused_cells(mission, scenario)
    if mission.objective == "carbon":
        doubts += _unknown_carbon(mission)
    return doubts


def images_of(product: str, count: int) -> str:
    return counted(count, "image") + (f" of {product!r}" if product else "")


def _no_downlink(mission: Mission, scenario: Scenario | None) -> Iterator[str]:
    if mission.contacts.downlink.any():
        return
    constellation = scenario.constellation if scenario else None
    if constellation is None or constellation.contacts is None:
        remedy = "Check the stations' positions and masks, or raise time.cycles."
    elif constellation.station_nodes:
        remedy = f"Check constellation.station_nodes, and the times in {constellation.contacts.name}."
    else:
        remedy = f"Check that {constellation.contacts.name} has rows of the kind downlink, and their times."
    outages = " Check the outages too." if scenario and scenario.outages else ""
    yield (
        f"The scenario has no downlink at all in its {mission.horizon.duration_s:,.13g} s, so no image can reach the "
        f"ground. {remedy}{outages}"
    )


def _short_deadlines(mission: Mission, has_orbits: bool) -> Iterator[str]:
    cycle_s = mission.horizon.cycle_s
    short = mission.groups.select(mission.groups.deadline_cycles < 0)
    for product in sorted(set(short.product.tolist())):
        own = short.select(short.product == product)
        deadline_min = own.deadline_min.min()
        # Two cycles fit in the deadline then, so that an image may wait for one.
        shorter = f"lower time.cycle_s to {60 * deadline_min / 2:g} or less, and raise time.cycles to match"
        yield (
            f"deadline_min = {deadline_min:g} is shorter than a cycle of {cycle_s:g} s, so a plan by cycles rejects "
            f"{images_of(product, own.services)}. Plan with --timeline, or {shorter}"
            + ("." if has_orbits else " (the tables count in cycles, so they must follow).")
        )


def _unused_sizes(mission: Mission, scenario: Scenario) -> Iterator[str]:
    groups = mission.groups
    has_plain_rows = set(groups.product[groups.stages == ""].tolist())
    is_used: defaultdict[str, bool] = defaultdict(bool)
    for source in list_sources(scenario, sorted(set(groups.product.tolist()))):
        owner = source.owner("processed_mb")
        if owner.states("processed_mb"):
            is_used[owner.key] |= not source.settings.stages if source.region else source.product in has_plain_rows
    for key in [key for key, used in is_used.items() if not used]:
        yield (
            f"{key}.processed_mb is not used, since stages set the size of a processed image. "
            "Remove it, and give the last stage an output_mb."
        )


def _unused_cells(mission: Mission, scenario: Scenario) -> Iterator[str]:
    if not scenario.services.table:
        return
    rows = read_rows(scenario.services.table, [each.name for each in mission.satellites], scenario)
    stated_mb = rows.table.numbers("processed_mb", default=math.nan)
    used_mb = np.array([kind.processed_mb for kind in rows.kinds])[rows.kind]
    # A plan folder has the size that the stages give, which a spreadsheet may have rounded.
    for row in np.flatnonzero(abs(stated_mb - used_mb) > 1e-3 * used_mb)[:1]:
        yield (
            f"{rows.table.path.name}, line {rows.table.lines[row]}: processed_mb = {stated_mb[row]:g} is not used, "
            f"since the stages leave {used_mb[row]:g} Mb. Empty such cells, or change the last stage's output_mb."
        )


def _unknown_carbon(mission: Mission) -> Iterator[str]:
    if names := [repr(each.name) for each in mission.stations if each.carbon_g_per_kwh is None]:
        yield (
            f'objective is "carbon", but there is no carbon_g_per_kwh for {listed(names)}. That counts as 0, so the '
            "plan will favour landing there. Give each station one, or set ground.carbon_g_per_kwh."
        )
