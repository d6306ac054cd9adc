"""Finds values that look as if they were written in another unit."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict
from typing import NamedTuple

import numpy as np

from .keys import stated_values
from .limits import MAX_QUANTITY
from .mission import Mission, Satellite, Station
from .schema import Scenario


class Unit(NamedTuple):
    name: str
    most: float  # in real use
    mistakes: dict[str, float]  # what one of each other unit comes to
    least: float = 0.0  # but for 0 itself
    also: tuple[float, float] = (0.0, 0.0)  # a second range in real use

    def is_usual(self, value: float) -> bool:
        return value == 0 or self.least <= value <= self.most or self.also[0] <= value <= self.also[1]


_BITS = {"bits": 1e-6, "bytes": 8e-6}
_MILLIWATTS = {"milliwatts": 1e-3}
_RATE = Unit("megabits a second", 400_000, {"bit/s": 1e-6, "kbit/s": 1e-3})  # lasers have flown at 200,000
_SIZE = Unit("megabits", 1e6, _BITS)
_NOT_SECONDS = {"minutes": 60, "milliseconds": 1e-3}
_PERCENT = Unit("a percentage", 100, {"fractions": 100}, least=1.001)
_UNITS = {
    "rate_mbps": _RATE,
    "isl_rate_mbps": _RATE,
    "downlink_rate_mbps": _RATE,
    "raw_mb": _SIZE,
    "processed_mb": _SIZE,
    "output_mb": _SIZE,
    "memory_mb": Unit("megabits", 1e9, _BITS),
    "power_w": Unit("watts", 10_000, _MILLIWATTS),
    "busy_w": Unit("watts", 2_000, _MILLIWATTS),
    "idle_w": Unit("watts", 1_000, _MILLIWATTS),
    "tx_power_w": Unit("watts", 1_000, _MILLIWATTS),
    "battery_wh": Unit("watt-hours", 20_000, {"joules": 1 / 3600, "mWh": 1e-3}),
    "battery_reserve_pct": _PERCENT,
    "battery_start_pct": _PERCENT,
    "carbon_g_per_kwh": Unit("grams a kWh", 2_000, {"kg/kWh": 1e3, "g/MWh": 1e-3}, least=1.5),
    "setup_s": Unit("seconds", 1_800, _NOT_SECONDS, least=5),
    "min_contact_s": Unit("seconds", 3_600, _NOT_SECONDS, least=15),
    "isl_range_km": Unit("kilometres", 100_000, {"metres": 1e-3}),
    "frequency_ghz": Unit("gigahertz", 300, {"Hz": 1e-9, "MHz": 1e-3}, also=(150_000, 600_000)),  # or a laser's
    "bandwidth_mhz": Unit("megahertz", 100_000, {"Hz": 1e-6}),
    "ground_clock_ghz": Unit("gigahertz", 100, {"Hz": 1e-9, "MHz": 1e-3}),
}
_LEAST_GUESS = 0.01


def doubt_units(mission: Mission, scenario: Scenario | None) -> list[str]:
    """One warning for each key that has such values, in the scenario or else in its tables."""
    odd: defaultdict[str, list[tuple[str, float]]] = defaultdict(list)
    for key, value in stated_values(scenario) if scenario else ():
        name = key.rpartition(".")[2]
        if _is_odd(name, value):
            odd[name].append((key, value))
    named = {(_UNITS[name].name, value) for name, places in odd.items() for _, value in places}
    for name, where, value in _mission_values(mission, scenario):
        if _is_odd(name, value) and (_UNITS[name].name, value) not in named:
            odd[name].append((f"{name} {where}", value))
    return [_warning(_UNITS[name], *places[0], len(places) - 1) for name, places in odd.items()]


def _is_odd(name: str, value: object) -> bool:
    if name not in _UNITS or not isinstance(value, float | int):
        return False
    return value < MAX_QUANTITY and not _UNITS[name].is_usual(value)  # the largest value stands for no limit


def _mission_values(mission: Mission, scenario: Scenario | None) -> Iterator[tuple[str, str, float]]:
    """What the scenario's own keys do not show."""
    contacts = scenario.constellation.contacts if scenario else None
    services = scenario.services.table if scenario else None
    if scenario is None:
        records: list[Satellite | Station] = [*mission.satellites, *mission.stations]
        for record in records:
            yield from ((name, f"of {record.name!r}", value) for name, value in asdict(record).items())
    if scenario is None or services:
        for value in np.unique(mission.groups.raw_mb).tolist():
            yield "raw_mb", f"in {services.name if services else 'the services'}", value
    if scenario is None or contacts:
        own_mbps = [rate for each in mission.satellites for rate in (each.isl_rate_mbps, each.downlink_rate_mbps)]
        for value in np.setdiff1d(mission.contacts.rate_mbps, own_mbps).tolist():
            yield "rate_mbps", f"in {contacts.name if contacts else 'the contacts'}", value


def _warning(unit: Unit, key: str, value: float, more: int) -> str:
    guesses = {other: value * factor for other, factor in unit.mistakes.items()}
    likely = [(other, guess) for other, guess in guesses.items() if guess >= _LEAST_GUESS and unit.is_usual(guess)]
    remedy = "; if in ".join(f"{other}, write {_rounded(guess)}" for other, guess in likely)
    return (
        f"{key} is {value:,.13g}, which looks too {'small' if value < unit.least else 'large'} for {unit.name}. "
        + (f"If it is in {remedy}." if likely else "Check its unit.")
        + (f" ({more:,} more like it)" if more else "")
    )


def _rounded(value: float) -> str:
    return f"{round(value, 3 - math.floor(math.log10(value))):.13g}"
