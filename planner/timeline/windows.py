"""Shares out the antennas among the passes, where a flow that ignores bookings would need more than there are."""

from bisect import bisect_left
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints, totals
from ...graph.problem import LAND
from ...graph.tabulate_timeline import Sliced
from ...scenario.mission import Mission, Station

HEADROOM = 1.3  # A pass first claims so many times its seconds of sending, and SHORTEST_S more.
SHORTEST_S = 2.0
CONTESTED = 0.02  # of the seconds of sending. With less at stake, the timeline's own search finds them a place.


class _Pass(NamedTuple):
    number: int
    rise_s: float
    set_s: float
    sending_s: float
    centre_s: float  # of its sending


class _Window(NamedTuple):
    """In which a pass may send. It holds its antenna for the set-up before that."""

    from_s: float
    until_s: float
    of: _Pass


def with_windows(mission: Mission, sliced: Sliced, landed_mb: Floats) -> Mission | None:
    """With each pass cut down to a window, so that no bookings can clash. None if the flow can do without.

    `landed_mb` is what the flow puts on each arc.
    """
    contacts = mission.contacts
    lands = sliced.problem.arcs.kind == LAND
    pieces, of_contact = sliced.pieces.select(sliced.piece[lands]), contacts.number_passes()
    number, passes = of_contact[pieces.contact], int(of_contact.max(initial=-1)) + 1
    sending_s = landed_mb[lands] / contacts.rate_mbps[pieces.contact]
    sent_s = totals(number, sending_s, passes)
    station = np.full(passes, -1)
    station[number] = contacts.target[pieces.contact]
    rise_s, set_s = _spans(number, pieces.start_s, pieces.end_s, passes)
    used = sending_s > 0
    first_s, last_s = _spans(number[used], pieces.start_s[used], pieces.end_s[used], passes)
    centre_s = totals(number, sending_s * (pieces.start_s + pieces.end_s) / 2, passes) / np.maximum(sent_s, 1e-12)

    from_s, until_s = np.full(passes + 1, -np.inf), np.full(passes + 1, np.inf)  # NO_PASS finds the last
    contested_s = 0.0
    for index, each in enumerate(mission.stations):
        own = np.flatnonzero(station == index)
        if not each.is_booked or not (clashes := _clashing(each, first_s[own], last_s[own])).any():
            continue
        contested_s += sent_s[own[clashes]].sum()
        own = own[np.argsort(-sent_s[own], kind="stable")]
        columns = own, rise_s[own], set_s[own], sent_s[own], centre_s[own]
        from_s[own], until_s[own] = 0.0, 0.0
        for window in _share_out(each, list(map(_Pass, *(column.tolist() for column in columns)))):
            from_s[window.of.number], until_s[window.of.number] = window.from_s, window.until_s
    if contested_s <= CONTESTED * sent_s.sum():
        return None
    start_s, end_s = np.maximum(contacts.start_s, from_s[of_contact]), np.minimum(contacts.end_s, until_s[of_contact])
    return replace(mission, contacts=replace(contacts, start_s=start_s, end_s=end_s).select(start_s < end_s))


def _spans(number: Ints, start_s: Floats, end_s: Floats, passes: int) -> tuple[Floats, Floats]:
    """By pass: the first start and the last end. One without any ends before it starts."""
    first_s, last_s = np.full(passes, np.inf), np.full(passes, -np.inf)
    np.minimum.at(first_s, number, start_s)
    np.maximum.at(last_s, number, end_s)
    return first_s, last_s


def _clashing(station: Station, first_s: Floats, last_s: Floats) -> Bools:
    """Which bookings from these first bits to these last would begin while all antennas are held."""
    used = first_s < last_s
    start_s = first_s - station.setup_s
    end_s = np.maximum(last_s, start_s + station.min_contact_s)
    held = np.sort(start_s[used]).searchsorted(start_s, "right") - np.sort(end_s[used]).searchsorted(start_s, "right")
    clashes: Bools = used & (held > (station.antennas or np.inf))
    return clashes


def _share_out(station: Station, passes: list[_Pass]) -> list[_Window]:
    """Each pass in turn claims what it needs. Then the windows grow into what is left."""
    antennas: list[list[_Window]] = [[] for _ in range(station.antennas or 0)]
    for each in passes:
        offers = [(offer, windows) for windows in antennas for offer in _offers(station, windows, each)]
        if offers:
            window, windows = max(offers, key=lambda offer: _fitness(offer[0]))
            windows.insert(bisect_left(windows, window), window)
    return [window for windows in antennas for window in _grow(station, windows)]


def _fitness(window: _Window) -> tuple[float, float]:
    return round(window.until_s - window.from_s, 3), -abs((window.from_s + window.until_s) / 2 - window.of.centre_s)


def _offers(station: Station, windows: list[_Window], asking: _Pass) -> list[_Window]:
    """The best window in each gap that an antenna has during the pass."""
    overhang_s = _overhang_s(station)
    wanted_s = max(HEADROOM * asking.sending_s + SHORTEST_S, overhang_s)
    first = bisect_left(windows, asking.rise_s - station.setup_s, key=lambda window: window.until_s)
    stop = bisect_left(windows, asking.set_s + station.setup_s, key=lambda window: window.from_s)
    opens_s = [asking.rise_s, *(window.until_s + station.setup_s for window in windows[first:stop])]
    closes_s = [*(window.from_s - station.setup_s for window in windows[first:stop]), asking.set_s]
    offers = []
    for open_s, close_s in zip(opens_s, closes_s, strict=True):
        open_s, close_s = max(open_s, asking.rise_s), min(close_s, asking.set_s)
        length_s = min(wanted_s, close_s - open_s)
        if length_s >= min(max(SHORTEST_S, overhang_s), asking.set_s - asking.rise_s):
            from_s = min(max(asking.centre_s - length_s / 2, open_s), close_s - length_s)
            offers.append(_Window(from_s, from_s + length_s, asking))
    return offers


def _overhang_s(station: Station) -> float:
    """For how long after its first bit a booking must last."""
    return max(station.min_contact_s - station.setup_s, 0.0)


def _grow(station: Station, windows: list[_Window]) -> list[_Window]:
    """Neighbours share the gap between them, as far as their passes reach."""
    from_s = [window.of.rise_s for window in windows]
    until_s = [window.of.set_s for window in windows]
    for place, (before, after) in enumerate(pairwise(windows)):
        middle_s = (before.until_s + after.from_s - station.setup_s) / 2
        until_s[place] = min(before.of.set_s, max(middle_s, after.of.rise_s - station.setup_s))
        from_s[place + 1] = max(after.of.rise_s, until_s[place] + station.setup_s)
    return list(map(_Window, from_s, until_s, (window.of for window in windows)))
