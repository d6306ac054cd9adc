"""What is left to plan, as a graph of its own: with no way through the past, and without what that has used."""

from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Floats, totals
from ...graph.battery import measure_charge
from ...graph.lost import list_last_stays
from ...graph.midway import Stays
from ...graph.problem import MEMORY
from ...graph.timegraph import Batteries, TimeGraph
from ...graph.usage import Usage
from ...scenario.mission import Mission
from ..catalog import Planner
from .cut import Cut
from .in_flight import to_timeline_rest
from .lots import Lot, list_lots, to_groups, to_midway
from .pieces import Piece


@dataclass(frozen=True, eq=False)
class Rest:
    lots: list[Lot]  # by group of the graph
    graph: TimeGraph
    mission: Mission | None  # for a timeline


def build_rest(
    cut: Cut, on_board: list[Piece], lost: list[Piece], planner: Planner, *, favours_on_board: bool = False
) -> Rest | None:
    """None if nothing is left. The `lost` pieces are not planned, and only hold memory."""
    if not (lots := list_lots(cut, on_board)):
        return None
    frame, is_timeline = cut.frame, cut.frame.plan.is_timeline
    mission, whole, usage = frame.mission, frame.graph, cut.usage
    groups = to_groups(mission, lots, favours_on_board=favours_on_board)
    midway = to_midway(mission, lots, planner)
    routes, firsts = [piece.route for piece in lost], [piece.first for piece in lost]
    stays = list_last_stays(mission, whole, routes, firsts, timeline=is_timeline)

    is_ahead = np.arange(whole.cycles) >= cut.cycle
    # The lots wait through the past at the place where they are now, so there must be room for them there.
    on_board_mb = totals(groups.satellite, groups.count * midway.loads.size_mb[:, 0], len(whole.satellites))[:, None]
    graph = replace(
        whole,
        links=whole.links.select(is_ahead[whole.links.cycle]),
        memory_mb=np.where(is_ahead, np.maximum(whole.memory_mb - _held_mb(usage, stays, whole), 0.0), on_board_mb),
        process_mb=np.where(is_ahead, np.maximum(whole.process_mb - usage.process_mb, 0.0), 0.0),
        energy_j=np.where(is_ahead, whole.energy_j, 0.0),
        idle_j=np.where(is_ahead, usage.energy_j, 0.0),
        batteries=_batteries(whole, usage, cut.cycle),
        groups=groups,
        midway=midway,
    )
    if not is_timeline:
        return Rest(lots, graph, None)
    return Rest(lots, *to_timeline_rest(cut, lots, graph, stays, on_board_mb))


def _held_mb(usage: Usage, stays: Stays, graph: TimeGraph) -> Floats:
    """By satellite and cycle."""
    return usage.problem.by_satellite(MEMORY, usage.with_stays(stays, graph.cycle_s).taken)


def _batteries(whole: TimeGraph, usage: Usage, cycle: int) -> Batteries | None:
    """They start at the level that they have as this cycle begins, and nothing changes that before."""
    charge = measure_charge(whole, usage.energy_j)
    if whole.batteries is None or charge is None or not cycle:
        return whole.batteries
    return replace(whole.batteries, start_j=charge.level_j[:, cycle - 1])
