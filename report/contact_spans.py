"""The contacts that make up a link of one cycle."""

import numpy as np

from ..graph.timegraph import GROUND, NO_STATION
from ..scenario.mission import Mission


def contact_spans(
    mission: Mission, cycle: int, node: int, to: int, station: int | None = None
) -> list[tuple[str, float, float]]:
    """The other end's name, the start and the end of each, cut to the cycle. Seconds run on where the cycle does."""
    contacts, horizon = mission.contacts, mission.horizon
    laps, cycle = divmod(cycle, horizon.cycles)
    toward = contacts.downlink if to == GROUND else ~contacts.downlink & (contacts.target == to)
    if station not in (None, NO_STATION):
        toward = toward & (contacts.target == station)
    start_s = np.maximum(contacts.start_s, cycle * horizon.cycle_s)
    end_s = np.minimum(contacts.end_s, (cycle + 1) * horizon.cycle_s)
    rows = np.flatnonzero(toward & (contacts.source == node) & (start_s < end_s))
    ends = mission.stations if to == GROUND else mission.satellites
    shift_s = laps * horizon.duration_s
    return [
        (ends[contacts.target[row]].name, shift_s + start_s[row], shift_s + end_s[row])
        for row in rows[np.argsort(start_s[rows], kind="stable")]
    ]
