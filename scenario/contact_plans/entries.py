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


@dataclass(frozen=True)
class ContactPlan:
    entries: list[Entry]
    start: datetime | None = None  # None where neither the scenario nor the plan has a date
    remarks: dict[str, list[str]] = field(default_factory=dict)  # for each warning, the places that it is about
