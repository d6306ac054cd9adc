"""A timeline's bookings: the stretch of each pass for which it holds a station. They follow from its routes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats, Ints, pairs, totals
from ..core.table import Table
from ..scenario.mission import Horizon, Mission
from .plan import Route

NO_ANTENNA = -1  # at a station whose antennas are shared freely
SLIVER_S = 1e-6  # an overlap or an overrun this short is rounding


@dataclass(frozen=True, eq=False)
class BookedPasses(Table):
    """One row for each pass that carries a landing, in order of start. A booking's number is its row.

    On a periodic horizon a booking starts in the first lap, and may end in the next. On an open one it may start
    before second 0.
    """

    satellite: Ints
    station: Ints
    antenna: Ints  # from 0, or NO_ANTENNA
    start_s: Floats
    end_s: Floats
    sent_mb: Floats
    cost: Floats  # 0 without a price

    @property
    def booked_min(self) -> float:
        return math.fsum((self.end_s - self.start_s).tolist()) / 60


class NamedPass(NamedTuple):
    """A booking as users see it. The fields are the columns of passes.csv."""

    satellite: str
    station: str
    antenna: int | None
    start_s: float
    end_s: float
    start_utc: datetime
    end_utc: datetime
    sent_mb: float
    cost: float | None


@dataclass(frozen=True, eq=False)
class Downlinks(Table):
    """The last step of each route of a timeline."""

    satellite: Ints
    station: Ints
    start_s: Floats
    end_s: Floats


def list_downlinks(routes: Sequence[Route]) -> Downlinks:
    times = [route.times[-1] for route in routes]
    return Downlinks(
        satellite=np.array([route.steps[-1].node for route in routes], np.int64),
        station=np.array([timing.station for timing in times], np.int64),
        start_s=np.array([timing.start_s for timing in times], np.float64),
        end_s=np.array([timing.end_s for timing in times], np.float64),
    )


def book_passes(mission: Mission, downlinks: Downlinks, landed_mb: Floats) -> tuple[BookedPasses, Ints]:
    """The bookings, and the number of each downlink's booking. Every downlink must lie in a contact."""
    stations, horizon = mission.stations, mission.horizon
    shift_s = _whole_laps_s(horizon, downlinks.start_s)
    from_s, until_s = downlinks.start_s - shift_s, downlinks.end_s - shift_s
    _, sample, booking = np.unique(find_passes(mission, downlinks, from_s), return_index=True, return_inverse=True)
    satellite, station = downlinks.satellite[sample], downlinks.station[sample]
    first_bit_s, last_bit_s = from_s[sample], until_s[sample]
    np.minimum.at(first_bit_s, booking, from_s)
    np.maximum.at(last_bit_s, booking, until_s)

    start_s = first_bit_s - np.array([each.setup_s for each in stations])[station]
    end_s = np.maximum(last_bit_s, start_s + np.array([each.min_contact_s for each in stations])[station])
    cost = (end_s - start_s) / 60 * np.array([each.price_per_min or 0.0 for each in stations])[station]
    shift_s = _whole_laps_s(horizon, start_s)
    start_s, end_s = start_s - shift_s, end_s - shift_s

    antenna = np.full(len(sample), NO_ANTENNA)
    order = np.lexsort((satellite, station, start_s))
    for number in np.unique(station).tolist():
        if stations[number].is_booked:
            own = order[station[order] == number]
            antenna[own] = _choose_antennas(horizon, start_s[own], end_s[own], stations[number].antennas or math.inf)
    passes = BookedPasses(satellite, station, antenna, start_s, end_s, totals(booking, landed_mb, len(sample)), cost)
    return passes.select(order), np.argsort(order)[booking]


def share_costs(passes: BookedPasses, booking: Ints, sending_s: Floats) -> Floats:
    """By downlink: its share of its booking's cost, by seconds of sending."""
    weight = np.maximum(sending_s, np.finfo(np.float64).tiny)  # a downlink can be too short for its times to differ
    return passes.cost[booking] * (weight / totals(booking, weight, len(passes))[booking])


def name_passes(mission: Mission, passes: BookedPasses | None) -> list[NamedPass]:
    return [
        NamedPass(
            satellite=mission.satellites[row.satellite].name,
            station=mission.stations[row.station].name,
            antenna=None if row.antenna == NO_ANTENNA else row.antenna,
            start_s=row.start_s,
            end_s=row.end_s,
            start_utc=mission.horizon.moment_at(row.start_s),
            end_utc=mission.horizon.moment_at(row.end_s),
            sent_mb=row.sent_mb,
            cost=None if mission.stations[row.station].price_per_min is None else row.cost,
        )
        for row in (passes.rows() if passes else ())
    ]


def _whole_laps_s(horizon: Horizon, time_s: Floats) -> Floats:
    """What to take from each time to bring it into the first lap."""
    if not horizon.periodic:
        return np.zeros(len(time_s))
    return (time_s + SLIVER_S) // horizon.duration_s * horizon.duration_s


def find_passes(mission: Mission, downlinks: Downlinks, from_s: Floats) -> Ints:
    """By downlink: the last pass between its ends that has begun by `from_s`."""
    contacts, stations = mission.contacts.select(mission.contacts.downlink), len(mission.stations)
    rises = pairs(contacts.source * stations + contacts.target, contacts.start_s)
    starts = pairs(downlinks.satellite * stations + downlinks.station, from_s + SLIVER_S)
    order = np.argsort(rises)
    latest = np.searchsorted(rises[order], starts, side="right") - 1
    return contacts.number_passes()[order[latest]]


def _choose_antennas(horizon: Horizon, start_s: Floats, end_s: Floats, antennas: float) -> Ints:
    """For one station's bookings, which are in order of start: each takes an antenna that is free.

    If a station is never idle in a periodic horizon, no numbers may fit every lap. Then two bookings that overlap get
    one number, and their antennas must change places from lap to lap.
    """
    lap_s = math.inf
    if horizon.periodic:
        lap_s = horizon.duration_s
        quiet_s = _quietest_start_s(start_s, end_s, lap_s)
        shift_s = np.where(start_s < quiet_s, quiet_s - lap_s, quiet_s)
        start_s, end_s = start_s - shift_s, end_s - shift_s
    order = np.argsort(start_s, kind="stable")
    wraps = end_s[order] > lap_s + SLIVER_S
    chosen = np.zeros(len(order), np.int64)
    chosen[order[wraps]] = np.arange(wraps.sum())
    free_from_s: list[float] = (end_s[order[wraps]] - lap_s).tolist()  # by antenna, as is the next
    free_until_s: list[float] = start_s[order[wraps]].tolist()
    for booking in order[~wraps].tolist():
        from_s, until_s = start_s.item(booking), end_s.item(booking)
        free = [antenna for antenna, since_s in enumerate(free_from_s) if since_s <= from_s + SLIVER_S]
        fitting = [antenna for antenna in free if until_s <= free_until_s[antenna] + SLIVER_S]
        if fitting:
            antenna = min(fitting, key=free_until_s.__getitem__)
        elif free and len(free_from_s) >= antennas:
            antenna = max(free, key=free_until_s.__getitem__)
        else:
            antenna = len(free_from_s)
            free_from_s.append(0.0)
            free_until_s.append(math.inf)
        chosen[booking], free_from_s[antenna] = antenna, until_s
    return chosen


def _quietest_start_s(start_s: Floats, end_s: Floats, lap_s: float) -> float:
    """The first of the sorted starts at which the fewest other bookings are under way."""
    begun = np.searchsorted(start_s, start_s)
    ended = np.searchsorted(np.sort((end_s - SLIVER_S) % lap_s), start_s, side="right")
    return start_s.item((begun - ended).argmin())
