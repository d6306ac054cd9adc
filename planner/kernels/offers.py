"""New paths for the master programme.

A path is a part from the source to a processor, and a part from there to the ground. The first comes from a tree
grown forwards for each demand. The second comes from one grown backwards, which alike demands share.
"""

import heapq
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...graph.paths import ArcList
from ...graph.problem import LAND, NO_ARC, PROCESS
from .compiling import helper, kernel
from .network import Demand, Network, stretch_of
from .trees import Costs, Neighbours, Tree, grow_forward, through

LEAST_GAIN = 1e-5  # of a new path, in services
_MOST_GAIN = 1e4  # and all above it are as good
_GRADES = 1e7  # to a gain of 1. Gains in one grade are equal, and the earlier processor comes first.


class Ask(NamedTuple):
    reward: float  # for processing at the demand's first stage
    to_beat: float  # what the demand's services earn on the paths that they have
    wanted: int


@kernel
def offer_paths(
    net: Network,
    outward: Neighbours,
    costs: Costs,
    demand: Demand,
    ask: Ask,
    forward: Tree,
    back: Tree,
    offers: Floats,
) -> list[ArcList]:
    """The best path without processing, and those through the best processors, where they gain.

    `back` must hold the demand's later stages. `offers` counts, by slot, how often it has been offered. Such a
    processor counts for less, or else all demands would be sent to the same few.
    """
    grow_forward(net, outward, costs, demand, forward)
    stage = demand.stage
    landing_row = 0
    landing = NO_ARC
    landing_gain = LEAST_GAIN
    jobs = []
    for cycle in range(demand.first_cycle, demand.last_cycle + 1):
        stretch = stretch_of(net.first_slot, demand.first_cycle, cycle)
        for slot in range(stretch.first, stretch.stop):
            row = slot + stretch.shift
            so_far = -forward.cost[stage, row] - ask.to_beat
            for arc in range(net.first_arc[slot, LAND], net.first_arc[slot, LAND + 1]):
                gain = so_far - through(costs, arc, demand.load_mb[stage, LAND])
                if gain > landing_gain:
                    landing_row, landing, landing_gain = row, arc, gain
            if stage == demand.last_stage:
                continue
            for arc in range(net.first_arc[slot, PROCESS], net.first_arc[slot, PROCESS + 1]):
                earned = ask.reward - through(costs, arc, demand.load_mb[stage, PROCESS]) - back.cost[stage + 1, row]
                gain = so_far + earned
                if gain > LEAST_GAIN:
                    grade = int(min(gain, _MOST_GAIN) / (1 + offers[slot]) * _GRADES)
                    jobs.append((-grade, row, arc))

    paths = []
    if landing != NO_ARC:
        paths.append(_join(net, forward, back, stage, landing_row, landing))
    heapq.heapify(jobs)
    for _ in range(min(ask.wanted, len(jobs))):
        _, row, arc = heapq.heappop(jobs)
        offers[net.tail[arc]] += 1
        paths.append(_join(net, forward, back, stage, row, arc))
    return paths


@helper
def _join(net: Network, forward: Tree, back: Tree, stage: int, row: int, turn: int) -> ArcList:
    """The path that follows `forward` to `row`, takes the arc `turn`, and follows `back` to the ground."""
    path = []
    earlier = row
    while forward.via[stage, earlier] != NO_ARC:
        arc = forward.via[stage, earlier]
        path.append(arc)
        earlier -= net.head[arc] - net.tail[arc]
    path.reverse()
    arc = turn
    path.append(arc)
    while net.kind[arc] != LAND:
        if net.kind[arc] == PROCESS:
            stage += 1
        row += net.head[arc] - net.tail[arc]
        arc = back.via[stage, row]
        path.append(arc)
    return np.array(path, np.int32)
