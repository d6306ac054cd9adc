"""Seconds of sunlight in each cycle, as a table."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.progress import QUIET, Progress
from ..mission import Mission, Satellite
from ..schema import Time
from .csv_text import table_text
from .read import read_table
from .services import satellite_numbers

COLUMNS = ("satellite", "cycle", "sunlit_s")


def read_sunlight(path: Path, satellites: Sequence[Satellite], time: Time, progress: Progress = QUIET) -> Floats:
    """Shape (satellites, cycles). A satellite without a battery needs no rows, and then counts as always lit."""
    names = [each.name for each in satellites]
    table = read_table(path, COLUMNS, names=names, progress=progress)
    satellite = satellite_numbers(table, names)
    cycle, given_s = table.integers("cycle"), table.numbers("sunlit_s", 0)
    table.refuse(
        given_s > time.cycle_s,
        lambda row: (
            f"sunlit_s is {given_s[row]:.13g}, but a cycle lasts {time.cycle_s:.13g} s; lower it, or correct "
            "time.cycle_s"
        ),
    )
    inside = cycle < time.cycles
    if not inside.all():
        progress.warn(
            f"{path}: left out {(~inside).sum():,} of {len(table):,} rows that lie after the horizon "
            f"(cycles 0 to {time.cycles - 1}), the first on {table.place(int(inside.argmin()))}."
        )
    _, first, same = np.unique(satellite + cycle * len(satellites), return_index=True, return_inverse=True)
    table.refuse(
        given_s != given_s[first[same]],
        lambda row: (
            f"{table.place(first[same[row]])} gives {satellites[satellite[row]].name!r} another sunlit_s in "
            f"cycle {cycle[row]}; keep one"
        ),
    )
    sunlit_s = np.full((len(satellites), time.cycles), np.nan)
    sunlit_s[satellite[inside], cycle[inside]] = given_s[inside]
    missing = np.argwhere(np.isnan(sunlit_s) & np.array([[each.battery_wh is not None] for each in satellites]))
    if len(missing):
        more = f" ({len(missing) - 1:,} more like it)" if len(missing) > 1 else ""
        raise InputError(
            f"{path}: {satellites[missing[0, 0]].name!r} has a battery, but no row for cycle {missing[0, 1]}{more}. "
            f"Give each satellite with a battery a row for every cycle from 0 to {time.cycles - 1}."
        )
    return np.where(np.isnan(sunlit_s), time.cycle_s, sunlit_s)


def sunlight_text(mission: Mission) -> str:
    assert mission.sunlit_s is not None
    rows = (
        (satellite.name, cycle, sunlit_s)
        for satellite, by_cycle_s in zip(mission.satellites, mission.sunlit_s.tolist(), strict=True)
        for cycle, sunlit_s in enumerate(by_cycle_s)
    )
    return table_text(COLUMNS, rows)
