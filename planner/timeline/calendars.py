"""Things that are booked in continuous time. Times are whole nanoseconds, so that bookings meet exactly.

Times may run on past the horizon, and then share its beginning.
"""

from bisect import bisect_left, bisect_right

import numpy as np

from ...core.arrays import Floats

NS_PER_S = 10**9


def to_ns(seconds: float) -> int:
    return round(seconds * NS_PER_S)


def _pieces(start: int, end: int, period: int) -> list[tuple[int, int, int]]:
    """The span folded into the period: each piece's start and end there, and what was taken off."""
    if 0 <= start < end <= period:  # nearly every span, and this runs millions of times
        return [(start, end, 0)]
    pieces = []
    while start < end:
        shift = start - start % period
        stop = min(end, shift + period)
        pieces.append((start - shift, stop - shift, shift))
        start = stop
    return pieces


class Calendar:
    """Something that does one thing at a time: a link, a core or an antenna."""

    def __init__(self, period: int) -> None:
        self._period = period
        self._edges: list[int] = []  # start, end, start, end… of the busy spans, with neighbours merged

    def next_free(self, start: int, duration: int, latest: int) -> int:
        """The first time from `start` with `duration` free. A time after `latest` means none."""
        edges = self._edges
        while start <= latest:
            for first, last, shift in _pieces(start, start + duration, self._period):
                at = bisect_right(edges, first)
                if at % 2 or (at < len(edges) and edges[at] < last):
                    start = edges[at | 1] + shift
                    break
            else:
                break
        return start

    def free_after(self, time: int) -> int:
        """For how long it is free from `time`, up to the period's end."""
        at = bisect_right(self._edges, time := time % self._period)
        return 0 if at % 2 else (self._edges[at] if at < len(self._edges) else self._period) - time

    def free_before(self, time: int) -> int:
        at = bisect_left(self._edges, time := time % self._period)
        return 0 if at % 2 else time - (self._edges[at - 1] if at else 0)

    def toggle(self, start: int, end: int) -> None:
        """Book a free span, or free a booked one."""
        edges = self._edges
        for first, last, _ in _pieces(start, end, self._period):
            for edge in first, last:
                at = bisect_left(edges, edge)
                if at < len(edges) and edges[at] == edge:
                    del edges[at]
                else:
                    edges.insert(at, edge)


class Memory:
    """What is free on each satellite, in short bins. Data counts in every bin that it touches."""

    MOST_BINS = 30_000_000

    def __init__(self, capacity_mb: Floats, cycle_ns: int) -> None:
        self._per_cycle = max(1, min(60, self.MOST_BINS // capacity_mb.size))
        self._cycle_ns = cycle_ns
        self._free_mb = np.repeat(capacity_mb, self._per_cycle, axis=1)

    def bins(self, start: int, end: int) -> range:
        return range(start * self._per_cycle // self._cycle_ns, -(-end * self._per_cycle // self._cycle_ns))

    def room_until(self, node: int, start: int, end: int, size_mb: float) -> int:
        """Until when, from `start` and at most to `end`, there is room for this much more."""
        full = self._first_full(node, self.bins(start, end), size_mb)
        return end if full is None else full * self._cycle_ns // self._per_cycle

    def take(self, node: int, bins: range, size_mb: float) -> bool:
        self.give_back(node, bins, -size_mb)
        if self._first_full(node, bins, 0.0) is None:
            return True
        self.give_back(node, bins, size_mb)
        return False

    def give_back(self, node: int, bins: range, size_mb: float) -> None:
        for first, last, _ in _pieces(bins.start, bins.stop, self._free_mb.shape[1]):
            self._free_mb[node, first:last] += size_mb

    def _first_full(self, node: int, bins: range, size_mb: float) -> int | None:
        for first, last, shift in _pieces(bins.start, bins.stop, self._free_mb.shape[1]):
            full = self._free_mb[node, first:last] < size_mb
            if full[at := int(full.argmax())]:
                return shift + first + at
        return None
