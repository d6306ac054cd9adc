"""The orbits that a scenario describes, and the contacts that they give."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np

from ..core.progress import Progress
from .geometry.combined import Combined
from .geometry.crosslinks import find_crosslinks
from .geometry.orbits import Orbits
from .geometry.passes import find_passes
from .geometry.walker import WalkerOrbits
from .mission import Contacts, Station
from .schema import DEFAULT_START, Scenario, Walker
from .tables.contacts import Network


def build_orbits(scenario: Scenario, progress: Progress) -> tuple[Orbits, datetime]:
    """The orbits, and the start of the horizon."""
    constellation, time = scenario.constellation, scenario.time
    if constellation.elements:
        from .elements.orbits import load_orbits

        progress.stage("Reading orbital elements")
        files, include, exclude = constellation.element_files, constellation.include, constellation.exclude
        orbits = load_orbits(files, include, exclude, time.start, time.duration_s, progress, time.cycle_s)
        return orbits, orbits.start
    start = time.start or DEFAULT_START
    if constellation.walker:
        return _walker(constellation.walker, start), start
    shells = {shell.name: _walker(shell, start) for shell in constellation.shells or ()}
    names = [f"{shell}-{name.removeprefix('S')}" for shell, walker in shells.items() for name in walker.names]
    return Combined(list(shells.values()), names), start


def _walker(walker: Walker, start: datetime) -> WalkerOrbits:
    return WalkerOrbits(
        walker.satellites,
        walker.planes,
        walker.phasing % walker.planes,
        walker.altitude_km,
        walker.inclination_deg,
        pattern=walker.pattern,
        offset_s=(start - (walker.epoch or start)).total_seconds(),
    )


def find_contacts(
    orbits: Orbits, stations: Sequence[Station], range_km: float, max_links: int | None, duration_s: float
) -> Network:
    found = [find_passes(orbits, stations, duration_s)]
    if max_links is None:
        found.append(find_crosslinks(orbits, range_km, duration_s))
    elif max_links:
        from .geometry.nearest import find_nearest_links

        found.append(find_nearest_links(orbits, range_km, max_links, duration_s))
    source, target, start_s, end_s = (
        np.concatenate([getattr(spans, column) for spans in found])
        for column in ("source", "target", "start_s", "end_s")
    )
    start_s, end_s = start_s.clip(0, duration_s) + 0.0, end_s.clip(0, duration_s)
    lasts = end_s > start_s
    contacts = Contacts(
        source.astype(np.int64)[lasts],
        target.astype(np.int64)[lasts],
        (np.arange(len(source)) < len(found[0].source))[lasts],
        start_s[lasts],
        end_s[lasts],
        np.full(int(lasts.sum()), np.nan),
    )
    return Network(list(orbits.names), [station.name for station in stations], contacts)
