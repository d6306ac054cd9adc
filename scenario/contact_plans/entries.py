"""What the contact plans of ION and HDTN have in common."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

MAX_NODE = 2**64 - 1


class Entry(NamedTuple):
    """One direction of a contact between numbered nodes, in seconds from the start."""

    source: int
    target: int
    start_s: float
    end_s: float
    rate_mbps: float  # infinite where there is no limit
    place: str = ""  # such as "line 7"

    @property
    def carries_data(self) -> bool:
        return self.end_s > self.start_s and self.rate_mbps > 0


@dataclass(frozen=True)
class ContactPlan:
    entries: list[Entry]
    start: datetime | None = None  # None where neither the scenario nor the plan has a date
    remarks: dict[str, list[str]] = field(default_factory=dict)  # for each warning, the places that it is about


def overlapping(entries: list[Entry]) -> list[Entry]:
    """The contacts that begin while another of the same link is still open."""
    found = []
    open_until_s: dict[tuple[int, int], float] = {}
    for each in sorted(entries):
        until_s = open_until_s.get((each.source, each.target), each.start_s)
        if each.start_s < until_s:
            found.append(each)
        open_until_s[each.source, each.target] = max(until_s, each.end_s)
    return found


def abutting(entries: list[Entry]) -> list[Entry]:
    """The contacts that begin just when another of the same link ends."""
    ends = {(each.source, each.target, each.end_s) for each in entries}
    return [each for each in entries if (each.source, each.target, each.start_s) in ends]
