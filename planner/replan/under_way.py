"""The steps of a timeline that are under way when a new plan takes over."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from ...core.arrays import Bools
from ...graph.build import core_mbps
from ...graph.loads import list_loads
from ...graph.passes import SLIVER_S
from ...graph.past import Past, Waste, cycles_begun, list_eras
from ...graph.plan import Step, Timing
from ...graph.result import Result
from ...graph.tabulate_timeline import timeline_memory_mb
from ...graph.timegraph import GROUND
from ...scenario.mission import Contacts, Mission, Satellite
from .pieces import Piece

PROCESSOR_KEYS = ("alpha", "cores", "images_per_s", "busy_w", "idle_w")
RADIO_KEYS = ("tx_power_w",)


def is_under_way(piece: Piece, at_s: float) -> bool:
    """Whether its last step is."""
    return bool(piece.route.times) and piece.route.times[-1].end_s > at_s


def find_changed(mission: Mission, past: Past, keys: Sequence[str]) -> Bools:
    """Which satellites have had other values of these keys until now."""
    pairs = zip(_until_now(mission, past).satellites, mission.satellites, strict=True)
    return np.array([any(getattr(then, key) != getattr(now, key) for key in keys) for then, now in pairs])


def _until_now(mission: Mission, past: Past) -> Mission:
    begun = cycles_begun(past.at_s, mission.horizon.cycle_s)
    return next((then for cycles, then in list_eras(mission, past) if cycles.start < begun <= cycles.stop), mission)


def can_finish(frame: Result, past: Past, pieces: Sequence[Piece]) -> list[bool]:
    """By piece: whether its last step still has its hardware and its contact. Energy is not looked at."""
    mission, cycle_s = frame.mission, frame.graph.cycle_s
    new_processor, new_radio = find_changed(mission, past, PROCESSOR_KEYS), find_changed(mission, past, RADIO_KEYS)
    memory_mb, size_mb = timeline_memory_mb(mission, frame.graph, past), list_loads(mission.groups).size_mb
    contacts = mission.contacts
    contacts = contacts.select((contacts.start_s < past.at_s) & (contacts.end_s >= past.at_s))
    hearing: Counter[int] = Counter()
    verdicts = []
    for _, route in pieces:
        step, timing = route.steps[-1], route.times[-1]
        limits_mb = memory_mb[step.node, cycles_begun(past.at_s, cycle_s) - 1 : timing.last_cycle(cycle_s) + 1]
        can = bool((limits_mb >= limits_mb[:1]).all()) and timing.end_s <= mission.horizon.duration_s + SLIVER_S
        if step.action == "process":
            can = can and not new_processor[step.node] and _stays_on(mission.satellites[step.node], timing)
        else:
            load_mb = route.count * size_mb[route.group, route.stages_in_orbit]
            can = can and not new_radio[step.node] and _has_contact(contacts, step, timing, load_mb)
        if can and timing.station is not None:
            hearing[timing.station] += 1
            can = hearing[timing.station] <= (mission.stations[timing.station].antennas or np.inf)
        verdicts.append(can)
    return verdicts


def _stays_on(satellite: Satellite, timing: Timing) -> bool:
    off_s, on_s = np.clip(satellite.outages_s, timing.start_s, timing.end_s).reshape(-1, 2).T
    return bool((on_s - off_s <= SLIVER_S).all())


def _has_contact(contacts: Contacts, step: Step, timing: Timing, load_mb: float) -> bool:
    lands = step.to == GROUND
    joins = (contacts.source == step.node) & (contacts.downlink == lands)
    own = contacts.select(joins & (contacts.target == (timing.station if lands else step.to)))
    holds = (own.start_s <= timing.start_s + SLIVER_S) & (timing.end_s <= own.end_s + SLIVER_S)
    return bool((holds & (abs(timing.end_s - timing.start_s - load_mb / own.rate_mbps) <= SLIVER_S)).any())


def waste_of(frame: Result, past: Past, pieces: Sequence[Piece]) -> Iterator[Waste]:
    """If their last steps are given up."""
    then = _until_now(frame.mission, past)
    for _, route in pieces:
        step, satellite = route.steps[-1], then.satellites[route.steps[-1].node]
        power_w = satellite.tx_power_w
        if step.action == "process":
            power_w = core_mbps(satellite, then) * frame.graph.process_j_per_mb.item(step.node, step.cycle)
        yield Waste(satellite.name, min(route.times[-1].start_s, past.at_s), past.at_s, float(power_w))
