"""When one step could happen, and booking it."""

from typing import NamedTuple

from ....graph.problem import NO_BATTERY
from ....graph.timegraph import GROUND
from ..compiling import helper, inlined
from ..ledger import take
from .board import HOPS, Board, slot_number
from .calendars import busy_until, free_after, toggle
from .memory import add_free, bin_after, bin_at
from .passes import count_landing, wait_for_antenna
from .rows import NEVER, NONE, NS_PER_S

PRECISION_NS = 10_000_000


class Task(NamedTuple):
    node: int
    contact: int  # NONE for a job
    duration: int


class Owed(NamedTuple):
    """Energy that a way has spent, though it is not booked yet."""

    cycle: int
    energy_j: float


NOTHING_OWED = Owed(NONE, 0.0)


@inlined
def _rate_mbps(board: Board, node: int, contact: int) -> float:
    return board.satellites[node].speed_mbps if contact == NONE else board.contacts[contact].rate_mbps


@inlined
def task_of(board: Board, node: int, contact: int, load_mb: float) -> Task:
    """Durations are rounded down, so that steps that fill a span exactly do fit into it."""
    duration = min(load_mb / _rate_mbps(board, node, contact) * NS_PER_S + 1e-3, NEVER / 2)
    return Task(node, contact, max(int(duration), 1))


@inlined
def draws(board: Board, node: int, contact: int, cycle: int) -> tuple[int, int, float]:
    """A step's own resource in a cycle, its energy there, and its watts."""
    slot = board.slots[slot_number(board, node, cycle)]
    if contact == NONE:
        return slot.processor, slot.energy, slot.j_per_mb * board.satellites[node].speed_mbps
    return int(board.links[board.contacts[contact].first_link + cycle]), slot.energy, board.satellites[node].tx_power_w


@helper
def earliest(board: Board, task: Task, start: int, end: int, owed: Owed) -> tuple[int, int]:
    """The first start from which the task is done by `end`, or NEVER, and its core or antenna."""
    link, booking, first_unit, units = NONE, NONE, NONE, 1
    if task.contact == NONE:
        first_unit, units = board.satellites[task.node].first_core, board.satellites[task.node].cores
    else:
        contact = board.contacts[task.contact]
        link, start, end = contact.calendar, max(start, contact.start), min(end, contact.end)
        if contact.to == GROUND and board.stations[contact.station].antennas:
            station = board.stations[contact.station]
            first_unit, units = station.first_antenna, station.antennas
            booking = contact.booking if station.is_booked else NONE

    best, best_unit, last_start = NEVER, NONE, end - task.duration
    for unit in range(first_unit, first_unit + units):
        time = start
        while time <= last_start:
            stop = time + task.duration
            free = busy_until(board, link, time, stop)
            if free == time and booking == NONE:
                free = busy_until(board, unit, time, stop)
            elif free == time:
                free = wait_for_antenna(board, booking, unit, time, stop)
            if free == time:
                free = _wait_for_means(board, task, time, owed)
            if free == time:
                best, best_unit, last_start = time, unit, time - 1
            time = free
    return best, best_unit


@helper
def latest(board: Board, task: Task, start: int, end: int) -> int:
    """Nearly the last start from which a transfer is done by `end`. It must fit at `start`."""
    low, high = start, end - task.duration + 1
    time = high - 1  # which most often fits
    while high - low > PRECISION_NS:
        found, _ = earliest(board, task, time, end, NOTHING_OWED)
        low, high = (low, time) if found == NEVER else (found, high)
        time = (low + high) // 2
    # It closes up to what stands in its way: another transfer, or the end of a cycle.
    stop = low + task.duration
    stop = min(
        stop + free_after(board, board.contacts[task.contact].calendar, stop), stop + -stop % board.cycle_ns, end
    )
    fits = earliest(board, task, stop - task.duration, stop, NOTHING_OWED)[0] != NEVER
    return stop - task.duration if fits else low


@helper
def _wait_for_means(board: Board, task: Task, start: int, owed: Owed) -> int:
    """`start` if each cycle can pay for its part of the task, or else the next start that it could pay for."""
    end, rate_mbps = start + task.duration, _rate_mbps(board, task.node, task.contact)
    first, last = start // board.cycle_ns, (end - 1) // board.cycle_ns
    spent_j = 0.0
    for cycle in range(first, last + 1):
        cycle_end = (cycle + 1) * board.cycle_ns
        own, energy, power_w = draws(board, task.node, task.contact, cycle)
        if own == NONE:
            return cycle_end
        spent_j += owed.energy_j if cycle == owed.cycle else 0.0
        most_s = board.left[own] / rate_mbps
        if power_w > 0:
            most_s = min(most_s, (board.left[energy] - spent_j) / power_w)
        inside_s = (min(end, cycle_end) - max(start, cycle_end - board.cycle_ns)) / NS_PER_S
        if inside_s > most_s:  # start so late that no more than that falls into this cycle
            return max(start + 1, cycle_end - int(max(most_s, 0.0) * NS_PER_S))
        shares_a_charge = board.battery[energy] != NO_BATTERY or last - first >= board.cycles
        spent_j = spent_j + inside_s * power_w if shares_a_charge else 0.0
    return start


@helper
def book_step(board: Board, number: int, sign: int) -> None:
    """Unchecked. A sign of −1 takes it back."""
    step = board.steps[number]
    _list_in_slot(board, number, sign)
    _hold_memory(board, number, sign)
    board.gain[HOPS] -= sign * board.blocks[step.block].count
    rate_mbps = _rate_mbps(board, step.node, step.contact)
    for cycle in range(step.start // board.cycle_ns, (step.end - 1) // board.cycle_ns + 1):
        own, energy, power_w = draws(board, step.node, step.contact, cycle)
        inside_s = (min(step.end, (cycle + 1) * board.cycle_ns) - max(step.start, cycle * board.cycle_ns)) / NS_PER_S
        spend(board, own, sign * inside_s * rate_mbps)
        spend(board, energy, sign * inside_s * power_w)

    holds_unit = True
    if step.contact != NONE:
        contact = board.contacts[step.contact]
        toggle(board, contact.calendar, step.start, step.end)
        if contact.to == GROUND:
            holds_unit = not board.stations[contact.station].is_booked
            count_landing(board, number, sign)
    if holds_unit:
        toggle(board, step.unit, step.start, step.end)


@inlined
def spend(board: Board, resource: int, amount: float) -> None:
    if board.battery[resource] == NO_BATTERY:
        board.left[resource] -= amount
    else:
        take(board.ledger, resource, amount)


@inlined
def _list_in_slot(board: Board, number: int, sign: int) -> None:
    steps = board.steps
    step = steps[number]
    slot = board.slots[slot_number(board, step.node, step.start // board.cycle_ns)]
    if sign > 0:
        step.before, step.after = NONE, slot.first_step
        slot.first_step = number
    elif step.before == NONE:
        slot.first_step = step.after
    else:
        steps[step.before].after = step.after
    if step.after != NONE:
        steps[step.after].before = number if sign > 0 else step.before


@helper
def _hold_memory(board: Board, number: int, sign: int) -> None:
    """At the source, each image counts from the moment that it is taken."""
    step = board.steps[number]
    block = board.blocks[step.block]
    first_bin = step.first_bin
    if number == block.first_step and board.satellites[step.node].counts_memory:
        for images in range(1, block.count):
            next_bin = bin_at(board, int(board.taken[block.first + images]))
            if next_bin > first_bin:
                add_free(board, step.node, first_bin, next_bin, -sign * images * step.held_mb / block.count)
                first_bin = next_bin
    add_free(board, step.node, first_bin, bin_after(board, step.end), -sign * step.held_mb)
