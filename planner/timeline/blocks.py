"""Blocks of one group's services, booked along a path whose places are given and whose times are to be found."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ...graph.problem import PROCESS, STORE, Problem
from ...graph.timegraph import NO_STATION, TimeGraph
from ...scenario.mission import Mission
from .board import Board, Slot
from .calendars import NS_PER_S, to_ns
from .waiting import Waiting


class Leg(NamedTuple):
    node: int
    to: int  # `node` itself for processing
    earliest: int
    latest: int  # for its end
    station: int = NO_STATION  # that a downlink is held to, if any


class Worth(NamedTuple):
    """Of some blocks. The higher is the better."""

    value: int
    merit: float  # 0 where the objective is saving, or is ignored
    saved_mb: float


@dataclass(frozen=True, eq=False)
class Block:
    group: int
    images: list[int]  # their numbers in the group
    slots: list[Slot]
    holds: list[tuple[int, range, float]]  # satellite, bins, Mb

    @property
    def stage(self) -> int:
        """At which it lands."""
        return sum(slot.node == slot.to for slot in self.slots)


class Blocks:
    """Unless it `optimises`, the objective is taken to be the saving, as it is by the heuristics."""

    def __init__(self, mission: Mission, graph: TimeGraph, problem: Problem, optimises: bool) -> None:
        self.board = Board(mission, graph, problem)
        self.source: list[int] = graph.groups.satellite.tolist()  # by group, as are all below
        self.value: list[int] = problem.objective.value.tolist()
        self.last_stage: list[int] = problem.demands.last_stage.tolist()
        self.size_mb: list[list[float]] = problem.demands.load_mb[:, :, STORE].tolist()
        self.work_mb: list[list[float]] = problem.demands.load_mb[:, :, PROCESS].tolist()
        self.placed: list[list[Block]] = [[] for _ in self.source]
        self.waiting = []
        taken = [to_ns(time_s) for time_s in mission.capture_times_s().tolist()]
        columns = graph.groups.first_service, graph.groups.count, graph.last_timeline_cycle, graph.groups.deadline_min
        for first, count, last_cycle, deadline_min in zip(*(column.tolist() for column in columns), strict=True):
            allowed = None if deadline_min == math.inf else to_ns(60 * deadline_min)
            self.waiting.append(Waiting(taken[first : first + count], (last_cycle + 1) * self.board.cycle_ns, allowed))
        self._graph = graph
        self._objective = problem.objective
        self._aim = graph.objective if optimises else "saving"

    @property
    def tolls(self) -> list[float] | None:
        """By station, where the objective prefers some to others."""
        stations = self._graph.stations
        if stations is None or self._aim not in ("cost", "carbon"):
            return None
        tolls: list[float] = (stations.price_per_s if self._aim == "cost" else stations.carbon_kg_per_j).tolist()
        return tolls

    def __iter__(self) -> Iterator[Block]:
        return (block for placed in self.placed for block in placed)

    def worth(self, blocks: Iterable[Block]) -> Worth:
        blocks = list(blocks)
        saved_mb = (len(block.images) * self._objective.saved_mb.item(block.group, block.stage) for block in blocks)
        value = sum(len(block.images) * self.value[block.group] for block in blocks)
        burden = math.fsum(map(self._burden, blocks))
        return Worth(value, -float(f"{burden:.9g}"), math.fsum(saved_mb))  # rounding must not decide between equals

    def _burden(self, block: Block) -> float:
        """In any unit, since it is only compared."""
        landing = block.slots[-1]
        if self._aim == "latency":
            taken = self.waiting[block.group].taken
            return self.value[block.group] * sum(landing.end - taken[image] for image in block.images) / NS_PER_S
        if (tolls := self.tolls) is None:
            return 0.0
        if self._aim == "cost":
            return tolls[landing.unit] * (landing.end - landing.start)
        return tolls[landing.unit] * len(block.images) * self._objective.ground_mb.item(block.group, block.stage)

    def place(self, group: int, legs: list[Leg], first: int, most: int) -> Block | None:
        """Book the largest block that fits, of up to `most` waiting images from `first` on."""
        most = min(most, self.waiting[group].most_from(first))
        if not most or (block := self.place_exactly(group, legs, first, most)):
            return block if most else None
        fits, fails = 0, most
        while fails - fits > 1:
            count = min(2 * fits + 1, (fits + fails) // 2)  # small blocks are the usual case, and quick to try
            if block := self.place_exactly(group, legs, first, count):
                self.remove(block)
                fits = count
            else:
                fails = count
        return self.place_exactly(group, legs, first, fits) if fits else None

    def remove(self, block: Block) -> None:
        self._give_back(block.slots, block.holds, 1)
        self.placed[block.group].remove(block)
        self.waiting[block.group].give_back(block.images)

    def restore(self, block: Block) -> None:
        """Book a removed block again. All that was booked since must be gone."""
        self._give_back(block.slots, block.holds, -1)
        self.placed[block.group].append(block)
        self.waiting[block.group].take_again(block.images)

    def _give_back(self, slots: list[Slot], holds: list[tuple[int, range, float]], sign: int) -> None:
        for slot in slots:
            self.board.book(slot, -sign)
        for node, bins, size_mb in holds:
            self.board.memory.give_back(node, bins, sign * size_mb)

    def place_exactly(self, group: int, legs: list[Leg], first: int, count: int) -> Block | None:
        board, waiting = self.board, self.waiting[group]
        now, since, due = waiting.ready(first, count), waiting.on_board_from(first), waiting.due(first)
        stage = 0
        slots: list[Slot] = []
        holds: list[tuple[int, range, float]] = []
        for leg in legs:
            size_mb = count * self.size_mb[group][stage]
            load_mb = count * self.work_mb[group][stage] if leg.node == leg.to else size_mb
            if slot := self._earliest(leg, load_mb, max(now, leg.earliest), min(leg.latest, due)):
                bins = board.memory.bins(since, max(slot.end, since + 1))
                if holds and holds[-1][0] == leg.node and size_mb <= holds[-1][2]:
                    bins = range(holds[-1][1].stop, bins.stop)  # the job's input is counted in the bin that they share
            if not slot or not board.memory.take(leg.node, bins, size_mb):
                self._give_back(slots, holds, 1)
                return None
            board.book(slot)
            slots.append(slot)
            holds.append((leg.node, bins, size_mb))
            now, since = slot.end, slot.start
            stage += leg.node == leg.to
        block = Block(group, waiting.take(first, count, slots[0].start), slots, holds)
        self.placed[group].append(block)
        return block

    def _earliest(self, leg: Leg, load_mb: float, start: int, end: int) -> Slot | None:
        if leg.node == leg.to:
            return self.board.job(leg.node, load_mb, start, end)
        best = None
        for contact in self.board.contacts.between(leg.node, leg.to, start, end):
            if best and contact.start >= best.end:
                break
            if leg.station in (NO_STATION, contact.station):
                best = self.board.transfer(leg.node, contact, load_mb, start, best.end - 1 if best else end) or best
        return best
