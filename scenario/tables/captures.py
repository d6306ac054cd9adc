"""When each image is taken: as runs of evenly spaced moments, and as a table of those."""

from dataclasses import dataclass, fields
from pathlib import Path

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.errors import InputError
from ...core.progress import QUIET, Progress
from ...core.table import Table
from ..limits import MAX_CAPTURES
from ..mission import Groups
from .csv_text import table_text
from .read import read_table

_SLACK_S = 1e-6  # for a cycle's start, which floats may put just after the time written for it


@dataclass(frozen=True, eq=False)
class Runs(Table):
    """`count` images of a group: one at `start_s`, then one every `interval_s`, to the nearest millisecond."""

    group: Ints
    start_s: Floats
    count: Ints
    interval_s: Floats

    def times_s(self) -> Floats:
        """In order of group and time, which is that of the services."""
        run = np.repeat(np.arange(len(self.count)), self.count)
        time_s = self.nth_s(run, np.arange(len(run)) - (np.cumsum(self.count) - self.count)[run])
        return time_s[np.lexsort((time_s, self.group[run]))]

    def nth_s(self, run: Ints, n: Ints) -> Floats:
        start_s = self.start_s[run]
        return np.where(n > 0, np.maximum((start_s + n * self.interval_s[run]).round(3), start_s), start_s)


def inside_cycles(time_s: Floats, cycle: Ints, cycle_s: float) -> Floats:
    """Rounded to the millisecond, but never into another cycle."""
    last_s = ((cycle + 1) * cycle_s - 0.001).round(3)
    taken_s: Floats = np.maximum(np.minimum(time_s.round(3), last_s), cycle * float(cycle_s))
    return taken_s


def to_runs(groups: Groups, taken_s: Floats) -> Runs:
    """Runs that give back exactly these times."""
    group = np.repeat(np.arange(len(groups)), groups.count)
    whole = taken_s.round(3) == taken_s
    gap_ms = np.diff(np.rint(taken_s * 1000), append=np.inf)  # to the next image
    joins_next = (np.diff(group, append=-1) == 0) & whole & np.roll(whole, -1)
    # An image ends its run if the gap after it differs from the gap before it.
    joins_next &= ~np.roll(joins_next, 1) | (gap_ms == np.roll(gap_ms, 1))
    first = np.flatnonzero(~np.roll(joins_next, 1))
    count = np.diff(first, append=len(group))
    return Runs(group[first], taken_s[first], count, np.where(count > 1, gap_ms[first] / 1000, 0.0))


def read_captures(path: Path, groups: Groups, cycle_s: float, progress: Progress = QUIET) -> Floats:
    """The time of each service."""
    if groups.services > MAX_CAPTURES:
        raise InputError(
            f"{path}: times for {groups.services:,} services are over the limit of {MAX_CAPTURES:,}. "
            "Plan fewer, or remove services.captures."
        )
    table = read_table(path, ("group", "start_s"), ("count", "interval_s"), progress=progress)
    group, count = table.integers("group"), table.integers("count", 1, MAX_CAPTURES, 1)
    interval_s = table.numbers("interval_s", 0, default=np.nan)
    table.refuse(
        group >= len(groups),
        lambda row: (
            f"group is {group[row]}, but the service table has groups 0 to {len(groups) - 1}, "
            "in order of cycle and satellite; correct it"
        ),
    )
    table.refuse(
        np.isnan(interval_s) & (count > 1),
        lambda row: f"count is {count[row]}, so interval_s is needed; give the seconds from one image to the next",
    )
    runs = Runs(group, table.numbers("start_s", 0), count, np.nan_to_num(interval_s))
    cycle, last_s = groups.cycle[group], runs.nth_s(np.arange(len(group)), count - 1)
    table.refuse(
        (runs.start_s < cycle * cycle_s - _SLACK_S) | (last_s >= (cycle + 1) * cycle_s),
        lambda row: (
            f"the images are taken from {runs.start_s[row]:.13g} to {last_s[row]:.13g} s, but group {group[row]} "
            f"belongs to cycle {cycle[row]}, from {cycle[row] * cycle_s:.13g} s to before "
            f"{(cycle[row] + 1) * cycle_s:.13g} s; correct the group or the times, which count from the horizon's start"
        ),
    )
    timed = np.bincount(group, count, len(groups)).astype(np.int64)
    for wrong in np.flatnonzero(timed != groups.count)[:1]:
        raise InputError(
            f"{path}: the counts of group {wrong} (cycle {groups.cycle[wrong]}) add up to {timed[wrong]:,}, but the "
            f"service table has {groups.count[wrong]:,}. Give every service one time, or remove services.captures."
        )
    return np.maximum(runs.times_s(), np.repeat(groups.cycle * float(cycle_s), groups.count))


def captures_text(groups: Groups, taken_s: Floats) -> str:
    columns = [column.name for column in fields(Runs)]
    return table_text(columns, to_runs(groups, taken_s).rows())
