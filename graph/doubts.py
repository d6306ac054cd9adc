"""Hardware that is too small for one image, which is seldom meant."""

from collections.abc import Iterator

import numpy as np

from ..core.arrays import Floats
from ..core.wording import counted
from ..scenario.doubts import images_of
from ..scenario.mission import Mission, Satellite
from .build import core_mb_per_cycle
from .loads import list_loads
from .timegraph import TimeGraph

_ROUNDING = 1 + 1e-9


def doubt_hardware(mission: Mission, graph: TimeGraph, *, timeline: bool = False) -> list[str]:
    """Warnings, each with its figures and a remedy."""
    return [*_unaffordable_jobs(mission, graph, timeline), *_small_memories(mission)]


def _unaffordable_jobs(mission: Mission, graph: TimeGraph, timeline: bool) -> Iterator[str]:
    """For each product, the stages at which its images must leave the rest of their work to the ground."""
    if not graph.process_mb.any():
        return
    room_j = _room_j(graph)
    most_mb = _most_work_mb(mission, graph, room_j, timeline)
    node, cycle = np.unravel_index(np.where(graph.process_mb > 0, most_mb, -1).argmax(), most_mb.shape)
    satellite = mission.satellites[node]
    groups = graph.groups
    work_mb = list_loads(groups).work_mb
    too_much = work_mb > most_mb[node, cycle] * _ROUNDING
    stuck, stuck_at = too_much.any(axis=1), too_much.argmax(axis=1)
    for product, stage in sorted(set(zip(groups.product[stuck].tolist(), stuck_at[stuck].tolist(), strict=True))):
        own = np.flatnonzero(stuck & (groups.product == product) & (stuck_at == stage))
        lightest = int(own[work_mb[own, stage].argmin()])
        job_mb = work_mb[lightest, stage]
        job_j = job_mb * graph.process_j_per_mb[node, cycle]
        if timeline or job_j > room_j[node, cycle] * _ROUNDING:
            lack = _lack_of_energy(satellite, job_j, room_j[node, cycle], graph.cycle_s)
        else:
            s_per_mb = graph.cycle_s / (core_mb_per_cycle(satellite, mission) or graph.process_mb[node, cycle])
            lack = _lack_of_time(satellite, job_mb * s_per_mb, graph.process_mb[node, cycle] * s_per_mb)
        task = f"run the stage {groups.pipeline(lightest).names[stage]!r} on" if groups.stages[lightest] else "process"
        images = images_of(product, int(groups.count[own].sum()))
        yield f"No satellite can {task} even one of {images}, so that is left to the ground. {lack}"


def _room_j(graph: TimeGraph) -> Floats:
    """By slot: the most that it could have for work."""
    room_j = graph.energy_j if graph.idle_j is None else graph.energy_j - graph.idle_j
    if graph.batteries:
        room_j = room_j + (graph.batteries.capacity_j - graph.batteries.reserve_j)[:, None]
    return np.maximum(room_j, 0.0)


def _most_work_mb(mission: Mission, graph: TimeGraph, room_j: Floats, timeline: bool) -> Floats:
    """By slot: no larger job can be done there."""
    is_free = graph.process_j_per_mb == 0
    paid_mb: Floats = np.divide(room_j, graph.process_j_per_mb, out=np.full(room_j.shape, np.inf), where=~is_free)
    if not timeline:
        return np.minimum(paid_mb, graph.process_mb)
    # A job may straddle two cycles, and if a core can be kept busy for a whole one, any number.
    core_mb = np.array([core_mb_per_cycle(each, mission) for each in mission.satellites])[:, None]
    return np.where(paid_mb * _ROUNDING >= core_mb, np.inf, 2 * paid_mb)


def _lack_of_energy(satellite: Satellite, job_j: float, room_j: float, cycle_s: float) -> str:
    has_battery = satellite.battery_wh is not None
    figures = (
        f"One takes {_figure(job_j)} J on {satellite.name!r}, which can spend at most {_figure(room_j)} J in a cycle"
        + (", with its battery." if has_battery else ".")
    )
    supply = "power_w or battery_wh" if has_battery else "power_w"
    if satellite.images_per_s is not None:
        return f"{figures} Raise {supply}, or check images_per_s, busy_w and idle_w."
    return (
        f"{figures} That energy grows with the square of alpha. Lower alpha, raise {supply}, or describe a real "
        f"processor by images_per_s = {satellite.alpha / cycle_s:.4g} and its busy_w."
    )


def _lack_of_time(satellite: Satellite, job_s: float, cores_s: float) -> str:
    speed = "alpha" if satellite.images_per_s is None else "images_per_s or time.cycle_s"
    return (
        f"One takes {_figure(job_s)} s on {satellite.name!r}, whose cores have {_figure(cores_s)} s in a cycle. "
        f"Raise {speed}, or plan with --timeline."
    )


def _small_memories(mission: Mission) -> Iterator[str]:
    """Those too small for an image that their satellite takes or, if it takes none, for any that it is sent."""
    groups, contacts = mission.groups, mission.contacts
    memory_mb = np.array([each.memory_mb for each in mission.satellites])
    image_mb = np.zeros(len(memory_mb))
    np.maximum.at(image_mb, groups.satellite, groups.raw_mb)
    is_relay = np.isin(np.arange(len(memory_mb)), contacts.target[~contacts.downlink]) & (image_mb == 0)
    if len(groups):
        image_mb[is_relay & (memory_mb > 0)] = groups.raw_mb.min()
    small = np.flatnonzero(image_mb > memory_mb * _ROUNDING)
    for node in small[:1]:
        others = f" and {counted(len(small) - 1, 'other satellite')}" if len(small) > 1 else ""
        yield (
            f"A raw image of {_figure(image_mb[node])} Mb exceeds the memory of {mission.satellites[node].name!r} "
            f"({_figure(memory_mb[node])} Mb){others}, so it cannot wait there for the next cycle. Raise memory_mb or "
            "lower raw_mb. Both are in megabits, and 1 GB is 8,000 Mb."
        )


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"
