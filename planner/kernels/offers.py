"""Pricing's searches: what the best path of each demand earns, and new paths for the master programme.

Demands are *alike* if they differ only in where and when they start. They share one tree, grown back from the ground.
A new path is a part from a source to the processor of its heaviest stage, and a part from there to the ground. The
first comes from a tree that is grown forwards from all their sources at once, and only as far as the other tree says
that a path can gain.
"""

import heapq
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...graph.paths import ArcList
from ...graph.problem import LAND, NO_ARC, PROCESS
from .compiling import helper, inlined, kernel
from .network import Demand, DemandTable, Network, UseTable, demand_at, landings_stop, stretch_of
from .pool import Pool, pack
from .trees import Costs, Neighbours, Tree, grow_back, grow_forward, to_land, to_process

LEAST_GAIN = 1e-5  # of a new path, in services
MOST_TREES = 8  # grown forwards for one set of alike demands
_MOST_GAIN = 1e4  # and all above it are as good
_GRADES = 1e7  # to a gain of 1. Gains in one grade are equal, and the earlier arc comes first.
_SOURCE = -2  # a source's `via` is this, less its demand's place among the alike


class Market(NamedTuple):
    """All that pricing reads."""

    net: Network
    uses: UseTable
    demands: DemandTable
    inward: Neighbours
    outward: Neighbours
    costs: Costs
    unlimited: Floats  # by resource: what steps take together is left to the master
    reward: Floats  # (demands, stages): for processing


class Alike(NamedTuple):
    """Sets of alike demands. Each begins with the one that starts first."""

    first: Ints  # set s has the members from [s] up to [s + 1]
    member: Ints


@kernel
def find_best_values(market: Market, alike: Alike, back: Tree, best: Floats) -> None:
    """Writes into `best` the most that a path of each of these demands earns: its rewards, less what it pays."""
    for number in range(len(alike.first) - 1):
        members = alike.member[alike.first[number] : alike.first[number + 1]]
        window = _grow_back(market, members, back)
        for member in members:
            best[member] = -back.cost[window.stage, _source_row(market, window, member)]


@kernel
def offer_paths(market: Market, alike: Alike, to_beat: Floats, wanted: Ints, forward: Tree, back: Tree) -> Pool:
    """For each of these demands, up to `wanted` paths that earn more than `to_beat`, by different processors."""
    net = market.net
    offered = np.zeros(len(net.kind), np.int32)  # by arc
    demands = [0 for _ in range(0)]  # numba needs the types
    paths = [np.empty(0, np.int32) for _ in range(0)]
    for number in range(len(alike.first) - 1):
        members = alike.member[alike.first[number] : alike.first[number + 1]]
        window = _grow_back(market, members, back)
        served = np.zeros(len(members), np.int64)
        for _ in range(MOST_TREES):
            asked = _plant(market, window, members, to_beat, wanted, served, forward, back)
            if not asked:
                break
            reward = market.reward[members[0]]
            grow_forward(
                net, market.uses, market.outward, market.costs, window, reward, _heaviest_stage(window), forward
            )
            turns = _list_turns(market, window, reward, forward, back, offered)
            # One demand may be the nearest to every processor. It then makes way for the others in the next tree.
            for _ in range(min(len(turns), 2 * asked)):
                _, row, arc, stage = heapq.heappop(turns)
                place = _find_source(market.net, forward, stage, row)
                if served[place] < wanted[members[place]]:
                    served[place] += 1
                    offered[arc] += 1
                    demands.append(members[place])
                    paths.append(_join(market.net, forward, back, stage, row, arc))
    return pack(demands, paths)


@kernel
def find_job_gains(market: Market, alike: Alike, to_beat: Floats, forward: Tree, back: Tree, gains: Floats) -> None:
    """Raises `gains`, by arc, to the most that a path earns beyond `to_beat` for each Mb of its heaviest job there."""
    net = market.net
    never_offered, wanted = np.zeros(len(net.kind), np.int32), np.ones(len(to_beat), np.int64)
    for number in range(len(alike.first) - 1):
        members = alike.member[alike.first[number] : alike.first[number + 1]]
        window = _grow_back(market, members, back)
        if not _plant(market, window, members, to_beat, wanted, np.zeros(len(members), np.int64), forward, back):
            continue
        reward = market.reward[members[0]]
        grow_forward(net, market.uses, market.outward, market.costs, window, reward, _heaviest_stage(window), forward)
        for rank, _, arc, stage in _list_turns(market, window, reward, forward, back, never_offered):
            if net.kind[arc] == PROCESS:
                gains[arc] = max(gains[arc], -rank / _GRADES / window.load_mb[stage, PROCESS])


@helper
def _grow_back(market: Market, members: Ints, back: Tree) -> Demand:
    """Returns the first member, whose window holds those of all."""
    window = demand_at(market.demands, members[0])
    reward = market.reward[members[0]]
    grow_back(market.net, market.uses, market.inward, market.costs, market.unlimited, window, reward, back)
    return window


@helper
def _heaviest_stage(window: Demand) -> int:
    """Its processors fill first, so they are what a demand's new paths should differ in."""
    heaviest = window.stage
    for stage in range(window.stage, window.last_stage):
        if window.load_mb[stage, PROCESS] > window.load_mb[heaviest, PROCESS]:
            heaviest = stage
    return heaviest


@inlined
def _source_row(market: Market, window: Demand, member: int) -> int:
    return int(market.demands.slot[member] - market.net.first_slot[window.first_cycle])


@helper
def _plant(
    market: Market, window: Demand, members: Ints, to_beat: Floats, wanted: Ints, served: Ints, tree: Tree, back: Tree
) -> int:
    """Starts a forward tree at the members that can gain and have no new path yet. Returns how many they want."""
    stage = window.stage
    asked = 0
    for place, member in enumerate(members):
        source = _source_row(market, window, member)
        if served[place] or to_beat[member] + back.cost[stage, source] >= -2 * LEAST_GAIN:
            continue
        if not asked:
            last = stretch_of(market.net.first_slot, window.first_cycle, window.last_cycle)
            for later in range(stage, _heaviest_stage(window) + 1):
                for row in range(last.stop + last.shift):
                    tree.cost[later, row] = -back.cost[later, row] - LEAST_GAIN
                    tree.via[later, row] = NO_ARC
        asked += wanted[member]
        if to_beat[member] < tree.cost[stage, source]:
            tree.cost[stage, source] = to_beat[member]
            tree.via[stage, source] = _SOURCE - place
    return asked


@helper
def _list_turns(
    market: Market, window: Demand, reward: Floats, forward: Tree, back: Tree, offered: ArcList
) -> list[tuple[int, int, int, int]]:
    """A heap of the landings and jobs at which a path gains by leaving the forward tree, as (rank, row, arc, stage).

    One that has often been offered counts for less, or else all demands would be sent to the same few.
    """
    net, costs = market.net, market.costs
    heaviest = _heaviest_stage(window)
    turns = []
    for stage in range(window.stage, heaviest + 1):
        may_process = stage == heaviest and stage < window.last_stage
        for cycle in range(window.first_cycle, window.last_cycle + 1):
            stretch = stretch_of(net.first_slot, window.first_cycle, cycle)
            for slot in range(stretch.first, stretch.stop):
                row = slot + stretch.shift
                if forward.via[stage, row] == NO_ARC:
                    continue
                for arc in range(net.first_arc[slot, LAND], landings_stop(net, window, slot, cycle)):
                    gain = -forward.cost[stage, row] - to_land(net, costs, window, arc, stage)
                    if gain > LEAST_GAIN:
                        turns.append((_rank(gain, offered[arc]), row, arc, stage))
                if not may_process:
                    continue
                onward = reward[stage] - back.cost[stage + 1, row]
                for arc in range(net.first_arc[slot, PROCESS], net.first_arc[slot, PROCESS + 1]):
                    gain = onward - forward.cost[stage, row] - to_process(market.uses, costs, window, arc, stage)
                    if gain > LEAST_GAIN:
                        turns.append((_rank(gain, offered[arc]), row, arc, stage))
    heapq.heapify(turns)
    return turns


@inlined
def _rank(gain: float, times_offered: int) -> int:
    return -int(min(gain, _MOST_GAIN) / (1 + times_offered) * _GRADES)


@inlined
def _find_source(net: Network, forward: Tree, stage: int, row: int) -> int:
    """The place, among the alike, of the demand from which the forward tree reaches this row."""
    arc = forward.via[stage, row]
    while arc > _SOURCE:
        row -= net.head[arc] - net.tail[arc]
        stage -= net.kind[arc] == PROCESS
        arc = forward.via[stage, row]
    return int(_SOURCE - arc)


@helper
def _join(net: Network, forward: Tree, back: Tree, stage: int, row: int, turn: int) -> ArcList:
    """The path that follows `forward` to `row`, takes the arc `turn`, and follows `back` to the ground."""
    path = []
    earlier_row, earlier_stage = row, stage
    while forward.via[earlier_stage, earlier_row] > _SOURCE:
        arc = forward.via[earlier_stage, earlier_row]
        path.append(arc)
        earlier_row -= net.head[arc] - net.tail[arc]
        earlier_stage -= net.kind[arc] == PROCESS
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
