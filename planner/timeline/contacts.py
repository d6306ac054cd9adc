"""A mission's contacts, found by sender and time. A periodic horizon repeats them for as long as any window lasts."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from itertools import accumulate
from typing import NamedTuple

from ...graph.timegraph import GROUND
from ...scenario.mission import Mission
from .calendars import to_ns


class Contact(NamedTuple):
    start: int
    end: int
    to: int  # a satellite, or GROUND
    station: int  # of a downlink
    rate_mbps: float


class ContactIndex:
    def __init__(self, mission: Mission, period: int, laps: int) -> None:
        table = mission.contacts
        found: defaultdict[tuple[int, int | None], list[Contact]] = defaultdict(list)
        columns = (table.source, table.target, table.downlink, table.start_s, table.end_s, table.rate_mbps)
        for source, target, down, start_s, end_s, rate_mbps in zip(*(c.tolist() for c in columns), strict=True):
            for shift in range(0, laps * period, period):
                contact = Contact(
                    to_ns(start_s) + shift, to_ns(end_s) + shift, GROUND if down else target, target, rate_mbps
                )
                found[source, None].append(contact)
                found[source, contact.to].append(contact)
        self._lists = {}
        for key, contacts in found.items():
            contacts.sort()
            self._lists[key] = contacts, [c.start for c in contacts], list(accumulate((c.end for c in contacts), max))

    def between(self, node: int, to: int | None, start: int, end: int) -> list[Contact]:
        """Those from `node`, to `to` or with None to anyone, that overlap the span. In order of their starts."""
        if (node, to) not in self._lists:
            return []
        contacts, starts, ended_by = self._lists[node, to]
        return [c for c in contacts[bisect_right(ended_by, start) : bisect_left(starts, end)] if c.end > start]
