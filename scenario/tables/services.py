"""Services as a table: reading, writing, and merging into groups."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.errors import InputError
from ...core.progress import QUIET, Progress
from ..limits import MAX_DEADLINE_CYCLES, MAX_SERVICES, MIN_QUANTITY
from ..mission import Groups, Mission
from ..names import nearest, satellite_name
from ..schema import Services
from .csv_text import Table, read_table, table_text

REQUIRED = ("satellite", "cycle", "count")
OPTIONAL = ("raw_mb", "processed_mb", "deadline_cycles")


def satellite_numbers(table: Table, satellites: Sequence[str]) -> Ints:
    """The column `satellite`, as places in `satellites`."""
    index = {name: i for i, name in enumerate(satellites)}

    def known(cell: str) -> str:
        name = satellite_name(cell)
        if name not in index:
            close = nearest(name, satellites)
            raise ValueError(
                f"the constellation has no such satellite{f' (the nearest is {close!r})' if close else ''}; correct "
                "the name or, if the contact table has no row for it, add it to constellation.satellites"
            )
        return name

    return np.array([index[name] for name in table.texts("satellite", known)], dtype=np.int64)


def read_services(
    path: Path, satellites: Sequence[str], cycles: int, defaults: Services, progress: Progress = QUIET
) -> Groups:
    table = read_table(path, REQUIRED, OPTIONAL, progress=progress)
    rows = Groups(
        satellite=satellite_numbers(table, satellites),
        cycle=table.integers("cycle"),
        count=table.integers("count", 0, MAX_SERVICES),
        raw_mb=table.numbers("raw_mb", MIN_QUANTITY, default=defaults.raw_mb),
        processed_mb=table.numbers("processed_mb", MIN_QUANTITY, default=defaults.processed_mb),
        deadline_cycles=table.integers("deadline_cycles", 0, MAX_DEADLINE_CYCLES, defaults.deadline_cycles),
    )
    table.refuse(
        rows.cycle >= cycles,
        lambda row: f"cycle is {rows.cycle[row]}, but the horizon has cycles 0 to {cycles - 1}; raise time.cycles",
    )
    table.refuse(
        rows.processed_mb > rows.raw_mb,
        lambda row: f"processed_mb ({rows.processed_mb[row]:g}) exceeds raw_mb ({rows.raw_mb[row]:g}); lower it",
    )
    if not rows.services:
        raise InputError(f"{path}: the table holds no services. Add a row with a count of 1 or more.")
    if rows.services > MAX_SERVICES:
        raise InputError(f"{path}: {rows.services:,} services are over the limit of {MAX_SERVICES:,}. Plan fewer.")
    return merge_groups(rows)


def generation_keys(rows: Groups) -> tuple[Ints | Floats, ...]:
    """What orders groups, the weightiest last, as `np.lexsort` takes it."""
    return rows.deadline_cycles, rows.processed_mb, rows.raw_mb, rows.satellite, rows.cycle


def merge_groups(rows: Groups) -> Groups:
    """Adds up rows that agree in all but their count, and puts them in order of generation."""
    keys = generation_keys(rows)
    order = np.lexsort(keys)
    order = order[rows.count[order] > 0]
    starts_group = np.ones(len(order), dtype=np.bool_)
    starts_group[1:] = np.any([np.diff(key[order]) != 0 for key in keys], axis=0)
    count = np.add.reduceat(rows.count[order], np.flatnonzero(starts_group))
    return replace(rows.select(order[starts_group]), count=count)


def services_text(mission: Mission) -> str:
    names = [mission.satellites[i].name for i in mission.groups.satellite.tolist()]
    columns = (getattr(mission.groups, column).tolist() for column in (*REQUIRED[1:], *OPTIONAL))
    return table_text((*REQUIRED, *OPTIONAL), zip(names, *columns, strict=True))
