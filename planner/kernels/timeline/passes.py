"""The booking of each pass, which follows from the landings in it."""

from ..compiling import helper, inlined
from .board import BOOKED_S, COST, MERIT, MONEY, PASSES, Board, slot_number
from .calendars import busy_until, toggle
from .rows import NEVER, NONE, NS_PER_S


@inlined
def _span(board: Board, booking: int, first_bit: int, last_bit: int) -> tuple[int, int]:
    station = board.stations[board.bookings[booking].station]
    start = first_bit - station.setup_ns
    return start, max(last_bit, start + station.shortest_ns)


@inlined
def _span_with(board: Board, booking: int, start: int, end: int) -> tuple[int, int]:
    """With one more landing."""
    row, shift = board.bookings[booking], start - start % board.period
    return _span(board, booking, min(row.first_bit, start - shift), max(row.last_bit, end - shift))


@inlined
def _booked_ns(board: Board, booking: int) -> int:
    row = board.bookings[booking]
    start, end = _span(board, booking, row.first_bit, row.last_bit)
    return end - start if row.landings else 0


@helper
def added_ns(board: Board, booking: int, start: int, end: int) -> int:
    """How much longer a landing would make the booking."""
    held_from, held_until = _span_with(board, booking, start, end)
    return held_until - held_from - _booked_ns(board, booking)


@helper
def wait_for_antenna(board: Board, booking: int, antenna: int, start: int, end: int) -> int:
    """`start` if the booking could take in this landing on that antenna, or else the next start worth trying."""
    row = board.bookings[booking]
    if row.landings and antenna != row.antenna:
        return NEVER
    held_from, held_until = _span_with(board, booking, start, end)
    toggle(board, row.antenna, row.held_from, row.held_until)
    free = busy_until(board, antenna, held_from, held_until)
    toggle(board, row.antenna, row.held_from, row.held_until)
    if free == held_from:
        return start
    later = free + board.stations[row.station].setup_ns + start - start % board.period
    return later if later > start else NEVER


@helper
def count_landing(board: Board, number: int, sign: int) -> None:
    """Once the step has been entered among those of its slot or, with a sign of −1, taken out."""
    step = board.steps[number]
    booking = board.contacts[step.contact].booking
    row, shift = board.bookings[booking], step.start - step.start % board.period
    before_ns, was_used = _booked_ns(board, booking), row.landings > 0
    row.landings += sign
    if sign > 0:
        step.newest_before, step.first_bit_before, step.last_bit_before = row.newest, row.first_bit, row.last_bit
        row.newest = number
        row.first_bit = min(row.first_bit, step.start - shift)
        row.last_bit = max(row.last_bit, step.end - shift)
    elif number == row.newest:
        row.newest, row.first_bit, row.last_bit = step.newest_before, step.first_bit_before, step.last_bit_before
    else:
        row.newest = NONE
        if row.first_bit == step.start - shift or row.last_bit == step.end - shift:
            _find_bits(board, booking)

    station = board.stations[row.station]
    longer_ns = _booked_ns(board, booking) - before_ns
    board.gain[MERIT if board.aim == COST else MONEY] -= longer_ns * station.price_per_ns
    board.gain[PASSES] -= int(row.landings > 0) - int(was_used)
    board.gain[BOOKED_S] -= longer_ns / NS_PER_S
    if station.is_booked and station.antennas:
        row.antenna = step.unit
        hold_antenna(board, booking)


@helper
def list_landings(board: Board, booking: int) -> list[int]:
    """Their steps."""
    row = board.bookings[booking]
    landings = []
    for cycle in range(row.first_bit // board.cycle_ns, (row.last_bit - 1) // board.cycle_ns + 1):
        number = board.slots[slot_number(board, row.satellite, cycle)].first_step
        while number != NONE:
            step = board.steps[number]
            if step.contact != NONE and board.contacts[step.contact].booking == booking:
                landings.append(number)
            number = step.after
    return landings


@helper
def _find_bits(board: Board, booking: int) -> None:
    row = board.bookings[booking]
    first_bit, last_bit = row.past_first_bit, row.past_last_bit
    for number in list_landings(board, booking):
        step = board.steps[number]
        shift = step.start - step.start % board.period
        first_bit, last_bit = min(first_bit, step.start - shift), max(last_bit, step.end - shift)
    row.first_bit, row.last_bit = first_bit, last_bit


@helper
def hold_antenna(board: Board, booking: int) -> None:
    """A booking of the shortest length moves later when its first landing goes, and may then clash with the next."""
    row = board.bookings[booking]
    toggle(board, row.antenna, row.held_from, row.held_until)
    start, end = _span(board, booking, row.first_bit, row.last_bit)
    clashes = row.landings > 0 and busy_until(board, row.antenna, start, end) != start
    board.clashes += int(clashes) - int(row.clashes)
    row.clashes = clashes
    row.held_from, row.held_until = (start, end) if row.landings and not clashes else (0, 0)
    toggle(board, row.antenna, row.held_from, row.held_until)
