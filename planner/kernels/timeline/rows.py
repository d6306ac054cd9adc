"""The kinds of row on a timeline's board. Times are whole nanoseconds, so that steps meet exactly.

Each class only names the fields of a NumPy record. Rows refer to each other by number, and to nothing by NONE.
"""

from typing import Any, Protocol, TypeVar

import numpy as np

NONE = -1
NEVER = 1 << 62
NS_PER_S = 10**9

Row_co = TypeVar("Row_co", covariant=True)


class Rows(Protocol[Row_co]):
    def __getitem__(self, number: int) -> Row_co: ...

    def __len__(self) -> int: ...


def new_rows(kind: type, length: int, **columns: Any) -> Any:
    """A record array with the fields of `kind`. Those that are not given are 0."""
    dtype = np.dtype(list(kind.__annotations__.items()), align=True)
    rows = np.zeros(length, dtype).view(np.recarray)  # whose rows have attributes in plain Python too
    for name, values in columns.items():
        rows[name] = values
    return rows


class Satellite:
    speed_mbps: float  # of one core
    tx_power_w: float
    first_core: int  # a calendar
    cores: int
    stop_contact: int  # where its contacts end
    counts_memory: bool  # False if it could hold every image at once


class Slot:
    """A satellite in a cycle."""

    energy: int  # a resource of the ledger, as is the next
    processor: int
    j_per_mb: float  # of processing
    first_step: int  # of those that start here
    added_mb: float  # to the free memory of all its bins
    least_mb: float  # free in any of them, without that


class Contact:
    """In order of sender and start. A periodic horizon repeats them for as long as any window lasts."""

    start: int
    end: int
    to: int
    station: int
    rate_mbps: float
    calendar: int  # of its link; all downlinks of a satellite share one
    first_link: int  # in cycle t, its resource is `Board.links` at this + t
    booking: int


class Station:
    first_antenna: int  # a calendar
    antennas: int  # 0 for no limit
    setup_ns: int
    shortest_ns: int
    price_per_ns: float
    kg_per_mb: float  # of work that is left for the ground
    is_booked: bool


class Booking:
    """A pass, and what is booked of it. Its times lie in the first lap."""

    satellite: int
    station: int
    landings: int
    first_bit: int
    last_bit: int
    past_first_bit: int  # of the landings that were made before the board's time, as is the next
    past_last_bit: int
    newest: int  # the landing that was added last, unless an older one has gone since
    antenna: int  # a calendar
    held_from: int
    held_until: int
    clashes: bool  # its antenna is not free, so it holds nothing


class Calendar:
    """Something that does one thing at a time. Its busy spans are in `Board.edges`, as start, end, start, end…"""

    first: int
    length: int
    room: int


class Group:
    source: int
    first_image: int
    stop_image: int
    value: int
    last_stage: int
    ready: int  # before which it can take no step, whenever its images were taken
    last_due: int
    allowed_ns: int  # from an image to its landing, or NEVER
    is_urgent: bool
    moves_whole: bool  # as one block, or not at all


class Block:
    """Images of one group that follow each other, and go through each step together."""

    group: int
    first: int  # image
    count: int
    stage: int  # at which it lands
    first_step: int  # in a free row, the next free row
    last_step: int
    state: int


class Step:
    block: int
    following: int  # in its block, or the next free row
    before: int  # among the steps of its slot, as is the next
    after: int
    node: int
    contact: int  # NONE for a job
    unit: int  # the calendar of its core or antenna
    start: int
    end: int
    held_mb: float  # in the memory of `node`, from `first_bin` until its end
    first_bin: int
    newest_before: int  # of a landing's booking, as are the next two, so that taking it back needs no search
    first_bit_before: int
    last_bit_before: int


class Leg:
    """A step whose place is chosen, and whose time is still to be found."""

    node: int
    to: int  # `node` itself for a job
    station: int  # that a downlink is held to, if any
    earliest: int
    latest_start: int
    latest_end: int


class Label:
    """A way for one image to a satellite, during a search."""

    node: int
    stage: int
    hops: int
    start: int  # of its last step
    end: int
    stays_until: int  # for as long as the memory has room
    contact: int
    parent: int
    rival: int  # the label before it of the same node and stage
    is_beaten: bool
