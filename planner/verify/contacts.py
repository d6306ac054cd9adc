"""The contact, and the pass, in which a transfer lies."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints, pairs, spread
from ...scenario.mission import Mission
from .spans import TOLERANCE_S


class Found(NamedTuple):
    """By transfer."""

    rate_mbps: Floats  # NaN if no contact holds it
    pass_number: Ints  # contacts with the same ends share one if they touch


class ContactIndex:
    """A mission's contacts, by link and then by start."""

    def __init__(self, mission: Mission) -> None:
        self._targets = max(len(mission.satellites), len(mission.stations))
        contacts = mission.contacts
        link = self.link(contacts.source, contacts.target, contacts.downlink)
        order = np.lexsort((contacts.start_s, link))
        self._contacts = contacts.select(order)
        self._starts = pairs(link[order], self._contacts.start_s)
        self._latest_ends = np.maximum.accumulate(pairs(link[order], self._contacts.end_s))
        self._pass_number = np.cumsum(np.append(False, self._starts[1:] > self._latest_ends[:-1]))

    def link(self, source: Ints, target: Ints | Floats, is_downlink: Bools) -> Ints:
        """A number for each pair of ends. It is -1 for a target that cannot be an index."""
        is_index = (target >= 0) & (target < self._targets) & (target == np.floor(target))
        number = (2 * source + is_downlink) * self._targets + target
        return np.where(is_index, number, -1).astype(np.int64)

    def find(self, link: Ints, start_s: Floats, end_s: Floats, size_mb: Floats) -> Found:
        """Of the contacts that hold the whole of a transfer, the one whose rate fits it best."""
        first = np.searchsorted(self._latest_ends, pairs(link, end_s - TOLERANCE_S))
        stop = np.searchsorted(self._starts, pairs(link, start_s + TOLERANCE_S), side="right")
        transfer, row = spread(first, stop)
        holds = (self._contacts.end_s[row] >= end_s[transfer] - TOLERANCE_S) & (self._contacts.rate_mbps[row] > 0)
        transfer, row = transfer[holds], row[holds]

        misfit_s = abs((end_s - start_s)[transfer] - size_mb[transfer] / self._contacts.rate_mbps[row])
        least_s = np.full(len(link), np.inf)
        np.minimum.at(least_s, transfer, misfit_s)
        is_best = misfit_s == least_s[transfer]
        found = Found(np.full(len(link), np.nan), np.full(len(link), -1))
        found.rate_mbps[transfer[is_best]] = self._contacts.rate_mbps[row[is_best]]
        found.pass_number[transfer[is_best]] = self._pass_number[row[is_best]]
        return found
