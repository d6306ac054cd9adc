"""How a graph differs if it holds only what is left to plan, some way into a day.

Its groups stand where the data now is, as if they had been taken there. So deadlines and latencies need no correction.
"""

from dataclasses import dataclass

from ..core.arrays import Bools, Floats, Ints
from ..core.table import Table
from .loads import Loads


@dataclass(frozen=True, eq=False)
class Stays(Table):
    """Data in a satellite's memory."""

    node: Ints
    start_s: Floats
    end_s: Floats
    size_mb: Floats


@dataclass(frozen=True, eq=False)
class Busy(Table):
    """Steps that are under way, and will be finished."""

    node: Ints
    to: Ints  # `node` itself for a job
    core: Ints  # of a job
    end_s: Floats


@dataclass(frozen=True, eq=False)
class HeldAntennas(Table):
    """Each by a booking or, at a station that needs none, by a downlink."""

    satellite: Ints
    station: Ints
    antenna: Ints
    first_bit_s: Floats
    last_bit_s: Floats
    start_s: Floats
    end_s: Floats


@dataclass(frozen=True, eq=False)
class InFlight:
    """What only a timeline needs to know."""

    at_s: float
    ready_s: Floats  # by group: before this, it can take no step
    is_block: Bools  # by group: whether its images have taken steps together, and so are only parted if need be
    memory_mb: Floats  # (satellites, cycles)
    stays: Stays  # of data that is in no group
    busy: Busy
    antennas: HeldAntennas


@dataclass(frozen=True, eq=False)
class Midway:
    loads: Loads  # of the stages that are left
    done_mb: Floats  # by group: the work done so far on one service, which is saved if it lands
    in_flight: InFlight | None = None
