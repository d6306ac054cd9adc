"""The changes that build and improve a timeline. Each leaves it flyable."""

import random
from collections import defaultdict
from collections.abc import Callable
from functools import cache

from ...graph.plan import Route
from ..budget import Budget
from .blocks import Block, Blocks, Leg
from .search import find_legs

MOST_RETRIES = 3
RESCUE_ATTEMPTS = 3_000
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


def rescue(blocks: Blocks, empty: Blocks, processors: Processors, budget: Budget) -> None:
    """Land stranded services by moving blocks off the way that they would take on an `empty` board."""
    dice, attempts = random.Random(0), RESCUE_ATTEMPTS
    ways = cache(lambda group: [leg for who in (None, processors(group)) for leg in find_legs(empty, group, who) or ()])
    while attempts > 0 and not budget.spent:
        if not (stranded := [group for group, waiting in enumerate(blocks.waiting) if waiting and ways(group)]):
            return
        group = dice.choice(stranded)
        in_the_way = _in_the_way(blocks, ways(group), blocks.deadline[group], same_link=dice.random() < 0.7)
        attempts -= 10  # for the look at every block
        for block in dice.sample(in_the_way, min(len(in_the_way), 30)):
            attempts -= 1
            if _push_aside(blocks, group, block, processors):
                break


def _in_the_way(blocks: Blocks, legs: list[Leg], deadline: int, *, same_link: bool) -> list[Block]:
    """The blocks that use these legs' links, or else their satellites, at about their times."""
    cycle_ns, period = blocks.board.cycle_ns, blocks.board.period
    spans: defaultdict[int, list[tuple[int, int, int]]] = defaultdict(list)
    for leg in legs:
        spans[leg.node].append((leg.to, leg.earliest - cycle_ns, min(leg.latest, deadline) + cycle_ns))

    def meets(block: Block) -> bool:
        for slot in block.slots:
            for to, start, end in spans.get(slot.node, ()):
                if (slot.to == to or not same_link) and (slot.start - start) % period < end - start:
                    return True
        return False

    return [block for placed in blocks.placed for block in placed if meets(block)]


def _push_aside(blocks: Blocks, group: int, block: Block, processors: Processors) -> bool:
    """The change stays if no more are then stranded. Even an equal number helps, as it moves the trouble on."""
    both = {group, block.group}
    stranded = sum(len(blocks.waiting[each]) for each in both)
    blocks.remove(block)
    made = fill(blocks, group, processors(group)) + fill(blocks, group, None)
    if made and block.group != group:
        made += fill(blocks, block.group, processors(block.group)) + fill(blocks, block.group, None)
    if not made or sum(len(blocks.waiting[each]) for each in both) > stranded:
        _undo(blocks, made, block)
        return False
    return True
