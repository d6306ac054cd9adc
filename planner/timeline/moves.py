"""The changes that build and improve a timeline. Each leaves it flyable."""

import random
from collections.abc import Callable

from ...graph.plan import Route
from .blocks import Block, Blocks, Leg
from .search import find_legs

MOST_RETRIES = 3
Processors = Callable[[int], set[int]]  # who may process for a group


def follow(blocks: Blocks, route: Route, cycle_ns: int) -> None:
    """Keep the route's places, and begin no step early. Transfers may run late; a job that would is left out."""
    deadline = blocks.deadline[route.group]
    legs = [
        Leg(s.node, s.to, s.cycle * cycle_ns, (s.cycle + 1) * cycle_ns if s.action == "process" else deadline)
        for s in route.steps
    ]
    left = route.count
    while block := blocks.place(route.group, legs, left):
        left -= len(block.taken)


def fill(blocks: Blocks, group: int, processors: set[int] | None) -> list[Block]:
    """Book the group's waiting services through these processors or, given None, raw."""
    return list(iter(lambda: _place_one(blocks, group, processors), None))


def _place_one(blocks: Blocks, group: int, processors: set[int] | None) -> Block | None:
    for _ in range(MOST_RETRIES):
        if not blocks.waiting[group] or processors == set() or not (legs := find_legs(blocks, group, processors)):
            break
        if block := blocks.place(group, legs, len(blocks.waiting[group])):
            return block
        if processors is None:
            break
        # The steps fit one by one but not together, as when a job leaves no energy to send its result.
        processors = processors - {leg.node for leg in legs if leg.node == leg.to}
    return None


def upgrade(blocks: Blocks, group: int, processors: set[int]) -> None:
    """Take raw blocks out, and book their services again through processors, provided that they all still land."""
    for raw in [block for block in blocks.placed[group] if not block.in_orbit] if processors else ():
        stranded = len(blocks.waiting[group])
        blocks.remove(raw)
        made = fill(blocks, group, processors)
        if not made:
            blocks.restore(raw)
            return
        made += fill(blocks, group, None)
        if len(blocks.waiting[group]) > stranded:
            _undo(blocks, made, raw)


def _undo(blocks: Blocks, made: list[Block], removed: Block) -> None:
    for block in made:
        blocks.remove(block)
    blocks.restore(removed)


def slide(blocks: Blocks, *, later: bool) -> None:
    """Push every job one way, between its transfers, so that gaps too short for a job join into longer ones."""
    jobs = [
        (block, i) for placed in blocks.placed for block in placed for i, s in enumerate(block.slots) if s.node == s.to
    ]
    for block, step in sorted(jobs, key=lambda job: job[0].slots[job[1]].start, reverse=later):
        job, leaves = block.slots[step], block.slots[step + 1].start
        if later:
            start = job.start + min(job.calendars[0].free_after(job.end), leaves - job.end)
        else:
            arrives = block.slots[step - 1].end if step else block.taken[-1]
            start = max(job.start - job.calendars[0].free_before(job.start), arrives)
        if start != job.start:
            legs = [Leg(slot.node, slot.to, slot.start, slot.end) for slot in block.slots]
            legs[step] = Leg(job.node, job.to, start, leaves)
            blocks.remove(block)
            if not blocks.place_exactly(block.group, legs, len(block.taken)):
                blocks.restore(block)


def rescue(blocks: Blocks, empty: Blocks, group: int, processors: Processors, attempts: int) -> int:
    """Land a group's stranded services by moving blocks off the way that they would take on an empty board.

    Returns the attempts that it used.
    """
    ways = [legs for who in (None, processors(group)) if (legs := find_legs(empty, group, who))]
    board, dice = blocks.board, random.Random(group)
    spans = [
        (leg.node, leg.earliest - board.cycle_ns, min(leg.latest, blocks.deadline[group]) + board.cycle_ns)
        for legs in ways
        for leg in legs
    ]
    nodes = {node for node, _, _ in spans}
    in_the_way = [
        block
        for placed in blocks.placed
        for block in placed
        if any(
            slot.node == node and (slot.start - start) % board.period < end - start
            for slot in block.slots
            if slot.node in nodes
            for node, start, end in spans
        )
    ]
    dice.shuffle(in_the_way)
    for used, block in enumerate(in_the_way[:attempts]):
        if not blocks.waiting[group]:
            return used
        both = {group, block.group}
        stranded = sum(len(blocks.waiting[each]) for each in both)
        blocks.remove(block)
        made = fill(blocks, group, None) + fill(blocks, group, processors(group))
        if made and block.group != group:
            made += fill(blocks, block.group, processors(block.group)) + fill(blocks, block.group, None)
        if sum(len(blocks.waiting[each]) for each in both) >= stranded:
            _undo(blocks, made, block)
    return min(attempts, len(in_the_way))
