"""Blocks of one group's services, booked along a path whose places are given and whose times are to be found."""

from bisect import bisect_right
from dataclasses import dataclass
from typing import NamedTuple

from ...graph.objective import Score
from ...graph.problem import Problem
from ...graph.timegraph import TimeGraph
from ...scenario.mission import Mission
from .board import Board, Slot
from .calendars import to_ns


class Leg(NamedTuple):
    node: int
    to: int  # `node` itself for processing
    earliest: int
    latest: int  # for its end


@dataclass(frozen=True, eq=False)
class Block:
    group: int
    taken: list[int]  # when each of its images is taken
    slots: list[Slot]
    holds: list[tuple[int, range, float]]  # satellite, bins, Mb

    @property
    def in_orbit(self) -> bool:
        return any(slot.node == slot.to for slot in self.slots)


class Blocks:
    def __init__(self, mission: Mission, graph: TimeGraph, problem: Problem) -> None:
        self.board = Board(mission, graph, problem)
        self.groups = list(graph.groups.rows())
        self._objective = problem.objective
        taken = [to_ns(time_s) for time_s in mission.capture_times_s().tolist()]
        spans = zip(graph.groups.first_service.tolist(), graph.groups.count.tolist(), strict=True)
        self.waiting = [taken[first : first + count] for first, count in spans]  # by group, in order
        self.placed: list[list[Block]] = [[] for _ in self.waiting]
        # Any image may then be swapped for an earlier one of its group, and the memory still holds.
        self.on_board_from = [times[0] for times in self.waiting]
        self.deadline = [(cycle + 1) * self.board.cycle_ns for cycle in graph.last_cycle.tolist()]

    @property
    def score(self) -> Score:
        blocks = [block for placed in self.placed for block in placed]
        groups = [block.group for block in blocks]
        stages = [int(block.in_orbit) for block in blocks]
        return self._objective.score(groups, stages, [len(block.taken) for block in blocks])

    def place(self, group: int, legs: list[Leg], most: int) -> Block | None:
        """Book the largest block that fits, of up to `most` waiting services."""
        most = min(most, len(self.waiting[group]))
        if not most or (block := self.place_exactly(group, legs, most)):
            return block if most else None
        fits, fails = 0, most
        while fails - fits > 1:
            count = min(2 * fits + 1, (fits + fails) // 2)  # small blocks are the usual case, and quick to try
            if block := self.place_exactly(group, legs, count):
                self.remove(block)
                fits = count
            else:
                fails = count
        return self.place_exactly(group, legs, fits) if fits else None

    def remove(self, block: Block) -> None:
        self._give_back(block.slots, block.holds, 1)
        self.placed[block.group].remove(block)
        self.waiting[block.group] = sorted(self.waiting[block.group] + block.taken)

    def restore(self, block: Block) -> None:
        """Book a removed block again. All that was booked since must be gone."""
        self._give_back(block.slots, block.holds, -1)
        self.placed[block.group].append(block)
        for time in block.taken:
            self.waiting[block.group].remove(time)

    def _give_back(self, slots: list[Slot], holds: list[tuple[int, range, float]], sign: int) -> None:
        for slot in slots:
            self.board.book(slot, -sign)
        for node, bins, size_mb in holds:
            self.board.memory.give_back(node, bins, sign * size_mb)

    def place_exactly(self, group: int, legs: list[Leg], count: int) -> Block | None:
        board, service, waiting = self.board, self.groups[group], self.waiting[group]
        now, since, size_mb = waiting[count - 1], self.on_board_from[group], count * service.raw_mb
        slots: list[Slot] = []
        holds: list[tuple[int, range, float]] = []
        for leg in legs:
            if slot := self._earliest(leg, size_mb, max(now, leg.earliest), min(leg.latest, self.deadline[group])):
                bins = board.memory.bins(since, max(slot.end, since + 1))
                if holds and holds[-1][0] == leg.node:  # the raw data is already counted in the bin that they share
                    bins = range(holds[-1][1].stop, bins.stop)
            if not slot or not board.memory.take(leg.node, bins, size_mb):
                self._give_back(slots, holds, 1)
                return None
            board.book(slot)
            slots.append(slot)
            holds.append((leg.node, bins, size_mb))
            now, since = slot.end, slot.start
            if leg.node == leg.to:
                size_mb = count * service.processed_mb
        last = bisect_right(waiting, slots[0].start)  # the newest images that are there leave the older for others
        block = Block(group, waiting[last - count : last], slots, holds)
        del waiting[last - count : last]
        self.placed[group].append(block)
        return block

    def _earliest(self, leg: Leg, size_mb: float, start: int, end: int) -> Slot | None:
        if leg.node == leg.to:
            return self.board.job(leg.node, size_mb, start, end)
        best = None
        for contact in self.board.contacts.between(leg.node, leg.to, start, end):
            if best and contact.start >= best.end:
                break
            best = self.board.transfer(leg.node, contact, size_mb, start, best.end - 1 if best else end) or best
        return best
