"""The changes that build and improve a timeline. Each leaves it flyable."""

import random
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache

from ...graph.plan import Route
from ..budget import Budget
from .blocks import Block, Blocks, Leg
from .search import Way, find_way

MOST_RETRIES = 3
RESCUE_ATTEMPTS = 3_000
Processors = Callable[[int], set[int]]  # who may process for a group


def follow(blocks: Blocks, route: Route, cycle_ns: int) -> None:
    """Keep the route's places, and begin no step early. Transfers may run late; a job that would is left out."""
    waiting = blocks.waiting[route.group]
    legs = [
        Leg(s.node, s.to, s.cycle * cycle_ns, (s.cycle + 1) * cycle_ns if s.action == "process" else waiting.last_due)
        for s in route.steps
    ]
    if route.station is not None:
        legs[-1] = legs[-1]._replace(station=route.station)
    left = route.count
    while waiting and (block := blocks.place(route.group, legs, waiting.images[0], left)):
        left -= len(block.images)


def fill(blocks: Blocks, group: int, stages: Iterable[int], processors: set[int]) -> list[Block]:
    """Book the group's waiting services, with each of these numbers of stages in turn."""
    made = []
    for each in stages:
        while block := _place_one(blocks, group, each, processors):
            made.append(block)
    return made


def fill_lightly(blocks: Blocks, group: int, processors: set[int]) -> None:
    """With as little processing as lets the services land."""
    fill(blocks, group, range(blocks.last_stage[group] + 1), processors)


def _fill_fully(blocks: Blocks, group: int, processors: set[int]) -> list[Block]:
    return fill(blocks, group, range(blocks.last_stage[group], -1, -1), processors)


def _place_one(blocks: Blocks, group: int, stages: int, processors: set[int]) -> Block | None:
    waiting = blocks.waiting[group]
    for _ in range(MOST_RETRIES):
        if not waiting or (stages and not processors) or not (way := find_way(blocks, group, stages, processors)):
            break
        if block := blocks.place(group, way.legs, way.first, len(waiting)):
            return block
        if not stages:
            break
        # The steps fit one by one but not together, as when a job leaves no energy to send its result.
        processors = processors - {leg.node for leg in way.legs if leg.node == leg.to}
    return None


def upgrade(blocks: Blocks, group: int, processors: set[int]) -> None:
    """Take out blocks that leave work to the ground, and book them again with more stages, where that is no worse."""
    last_stage = blocks.last_stage[group]
    has_room_beyond = last_stage  # the stage from which it has proved useless to try
    for old in [block for block in blocks.placed[group] if block.stage < last_stage] if processors else ():
        if old.stage >= has_room_beyond:
            continue
        blocks.remove(old)
        made = fill(blocks, group, range(last_stage, old.stage, -1), processors)
        if not made:
            blocks.restore(old)
            has_room_beyond = old.stage
            continue
        made += fill(blocks, group, range(old.stage, -1, -1), processors)
        if blocks.worth(made) < blocks.worth([old]):
            _undo(blocks, made, old)


def _undo(blocks: Blocks, made: list[Block], removed: Block) -> None:
    for block in made:
        blocks.remove(block)
    blocks.restore(removed)


def slide(blocks: Blocks, *, later: bool) -> None:
    """Push every job one way, between its transfers, so that gaps too short for a job join into longer ones."""
    jobs = [
        (block, i) for placed in blocks.placed for block in placed for i, s in enumerate(block.slots) if s.node == s.to
    ]
    moved: dict[Block, Block] = {}  # what has become of a block, which may have several jobs
    for original, step in sorted(jobs, key=lambda job: job[0].slots[job[1]].start, reverse=later):
        block = moved.get(original, original)
        waiting = blocks.waiting[block.group]
        job, leaves = block.slots[step], block.slots[step + 1].start
        if later:
            start = job.start + min(job.calendars[0].free_after(job.end), leaves - job.end)
        else:
            arrives = block.slots[step - 1].end if step else waiting.taken[block.images[-1]]
            start = max(job.start - job.calendars[0].free_before(job.start), arrives)
        if start != job.start:
            legs = [Leg(slot.node, slot.to, slot.start, slot.end) for slot in block.slots]
            legs[step] = Leg(job.node, job.to, start, leaves)
            if blocks.tolls:
                legs[-1] = legs[-1]._replace(station=block.slots[-1].unit)
            blocks.remove(block)
            first = waiting.images[0] if waiting.are_due_together else block.images[0]
            if placed := blocks.place_exactly(block.group, legs, first, len(block.images)):
                moved[original] = placed
            else:
                blocks.restore(block)


def rescue(blocks: Blocks, empty: Blocks, processors: Processors, budget: Budget) -> None:
    """Land stranded services by moving blocks off the way that they would take on an `empty` board."""
    dice, attempts = random.Random(0), RESCUE_ATTEMPTS

    @cache
    def ways(group: int) -> list[Way]:
        found = (find_way(empty, group, stages, processors(group)) for stages in range(blocks.last_stage[group] + 1))
        return [way for way in found if way]

    def could_land(group: int) -> bool:
        images = blocks.waiting[group].images
        return bool(images) and any(way.first <= images[-1] for way in ways(group))

    while attempts > 0 and not budget.spent:
        if not (stranded := list(filter(could_land, range(len(blocks.waiting))))):
            return
        group = dice.choice(stranded)
        legs = [leg for way in ways(group) for leg in way.legs]
        in_the_way = _in_the_way(blocks, legs, blocks.waiting[group].last_due, same_link=dice.random() < 0.7)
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
    """The change stays if no less value is then delivered. Even as much helps, as it moves the trouble on."""
    blocks.remove(block)
    made = _fill_fully(blocks, group, processors(group))
    if made and block.group != group:
        made += _fill_fully(blocks, block.group, processors(block.group))
    if not made or blocks.worth(made).value < blocks.worth([block]).value:
        _undo(blocks, made, block)
        return False
    return True
