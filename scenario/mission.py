"""A scenario with its geometry worked out: who can talk when, and which images are taken."""

import hashlib
import math
from dataclasses import dataclass, fields
from datetime import datetime, timedelta
from typing import Any, Literal

import numpy as np

from ..core.arrays import Bools, Floats, Ints, Texts
from ..core.table import Table, optional
from ..core.wording import counted
from .places.geography import Geography
from .stages import Pipeline, pipeline_of

GROUND_NAME = "ground"
NO_PASS = -1

ObjectiveName = Literal["saving", "latency", "cost", "carbon"]


@dataclass(frozen=True)
class Horizon:
    start: datetime  # UTC
    cycle_s: float
    cycles: int
    periodic: bool

    @property
    def duration_s(self) -> float:
        return self.cycle_s * self.cycles

    def moment_at(self, seconds: float) -> datetime:
        return self.start + timedelta(seconds=seconds)


@dataclass(frozen=True)
class Workload:
    """What it takes to process an image, anywhere."""

    reference_raw_mb: float  # the scenario's `raw_mb`, of which a core processes α in a cycle
    cycles_per_bit: float
    energy_coefficient: float  # k in k · n_cyc · ν² joules a bit
    ground_clock_hz: float
    ground_j_per_image: float | None = None  # of the reference size; it takes the place of the ground's clock


@dataclass(frozen=True)
class Satellite:
    name: str
    alpha: float  # 0 where `images_per_s` takes its place
    cores: int
    power_w: float
    memory_mb: float
    tx_power_w: float
    isl_rate_mbps: float
    downlink_rate_mbps: float
    outages_s: tuple[float, ...] = ()  # start, end, start, end… of the times when it is off; in order, and apart
    battery_wh: float | None = None  # with one, `power_w` is earned in sunlight only
    battery_reserve_pct: float = 0.0  # the level never falls below it
    battery_start_pct: float = 100.0  # on an open horizon; at least the reserve
    images_per_s: float | None = None  # of the reference size, by one core
    busy_w: float = 0.0  # by one core, as is the next
    idle_w: float = 0.0


@dataclass(frozen=True)
class Station:
    """A ground station. One that is known only from a contact table has no position."""

    name: str
    lat_deg: float | None = None
    lon_deg: float | None = None
    alt_m: float | None = None
    min_elevation_deg: float | None = None
    antennas: int | None = None  # None is no limit
    price_per_min: float | None = None
    carbon_g_per_kwh: float | None = None
    setup_s: float = 0.0  # for which a booking holds its antenna before the first bit
    min_contact_s: float = 0.0  # the shortest booking
    mask_azimuths_deg: tuple[float, ...] = ()  # of the horizon mask's points, rising from 0 to 360
    mask_elevations_deg: tuple[float, ...] = ()

    @property
    def lowest_mask_deg(self) -> float:
        """Below this elevation it hears nothing, in any direction."""
        return max(self.min_elevation_deg or 0, min(self.mask_elevations_deg, default=-90))

    @property
    def is_booked(self) -> bool:
        """Whether a timeline holds one antenna for each pass that it uses. If not, transfers share them freely."""
        return self.price_per_min is not None or self.setup_s > 0 or self.min_contact_s > 0


@dataclass(frozen=True, eq=False)
class Contacts(Table):
    """One row for each direction of each contact, inside the horizon."""

    source: Ints  # index of a satellite
    target: Ints  # index of a station where `downlink`, else of a satellite
    downlink: Bools
    start_s: Floats
    end_s: Floats
    rate_mbps: Floats

    def number_passes(self) -> Ints:
        """By row: its pass, or NO_PASS between satellites. Downlinks with the same ends that touch are one pass."""
        number = np.full(len(self), NO_PASS)
        order = np.lexsort((self.start_s, self.target, self.source))
        order = order[self.downlink[order]]
        latest, ends, until_s = NO_PASS, None, 0.0
        for row, contact in zip(order.tolist(), self.select(order).rows(), strict=True):
            if (contact.source, contact.target) != ends or contact.start_s > until_s:
                latest, ends, until_s = latest + 1, (contact.source, contact.target), contact.end_s
            until_s = max(until_s, contact.end_s)
            number[row] = latest
        return number


@dataclass(frozen=True, eq=False)
class Groups(Table):
    """Services that agree in every field but `count`. A group's number is its row.

    Rows are in order of generation: by cycle, satellite, and then the fields after `count` in turn.
    Services are numbered from 0 through the groups in that order.
    """

    satellite: Ints
    cycle: Ints
    count: Ints
    raw_mb: Floats
    processed_mb: Floats  # after the last stage
    deadline_cycles: Ints  # an open horizon may end sooner; -1 where `deadline_min` is less than a cycle
    product: Texts = optional("")
    region: Texts = optional("", label=True)
    priority: Floats = optional(1.0)
    deadline_min: Floats = optional(math.inf)  # infinite where the deadline is in cycles
    stages: Texts = optional("")  # as `stages_text` writes them

    def pipeline(self, group: int) -> Pipeline:
        return pipeline_of(self.stages[group], self.raw_mb.item(group), self.processed_mb.item(group))

    @property
    def services(self) -> int:
        return int(self.count.sum())

    @property
    def offered_mb(self) -> float:
        return float(self.count @ self.raw_mb)

    @property
    def first_service(self) -> Ints:
        return np.cumsum(self.count) - self.count


@dataclass(frozen=True, eq=False)
class Mission:
    """Everything that a plan depends on. It refers to no file, so it can be stored and replayed."""

    name: str
    horizon: Horizon
    workload: Workload
    satellites: tuple[Satellite, ...]
    stations: tuple[Station, ...]
    contacts: Contacts
    groups: Groups
    geography: Geography | None = None  # for maps only, so not in the fingerprint; None with table input
    sunlit_s: Floats | None = None  # (satellites, cycles); given exactly when some satellite has a battery
    taken_s: Floats | None = None  # by service, rising within a group; None where only the cycle is known
    objective: ObjectiveName = "saving"

    def __repr__(self) -> str:
        sizes = {"satellite": len(self.satellites), "station": len(self.stations), "service": self.groups.services}
        return f"<Mission {self.name!r}: {', '.join(counted(size, noun) for noun, size in sizes.items())}>"

    @property
    def tells_stations_apart(self) -> bool:
        """If not, they are one sink, as in the paper."""
        return any(each.price_per_min is not None or each.carbon_g_per_kwh is not None for each in self.stations)

    def capture_times_s(self) -> Floats:
        """When each service's image is taken: at the start of its cycle, if no more is known."""
        if self.taken_s is not None:
            return self.taken_s
        return np.repeat(self.groups.cycle * float(self.horizon.cycle_s), self.groups.count)

    def fingerprint(self) -> str:
        """A digest that is equal for equal missions, on any machine."""
        digest = hashlib.sha256()
        records: tuple[Any, ...] = (self.horizon, self.workload, *self.satellites, *self.stations)
        for record in records:
            # Fields at their default are left out, so that a new optional field keeps old digests.
            stated = [(f.name, getattr(record, f.name), f.default) for f in fields(record)]
            digest.update(repr([(name, _plain(value)) for name, value, usual in stated if value != usual]).encode())
        digest.update(self.name.encode())
        for table in (self.contacts, self.groups):
            digest.update(table.to_bytes())
        for name, values in ("sunlit_s", self.sunlit_s), ("taken_s", self.taken_s):
            if values is not None:
                digest.update(name.encode() + np.asarray(values, dtype="<f8").tobytes())
        if self.objective != "saving":
            digest.update(self.objective.encode())
        return digest.hexdigest()


def _plain(value: object) -> object:
    if isinstance(value, datetime):
        return value.timestamp()
    return float(value) if isinstance(value, int | float | np.number) else value
