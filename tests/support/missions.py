"""Small missions for tests: written out by hand, or drawn from a seed."""

import random
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from oecplan.scenario.mission import Contacts, Groups, Horizon, Mission, Satellite, Station, Workload

HARDWARE = {
    "alpha": 2.0,
    "cores": 1,
    "power_w": 17.0,
    "memory_mb": 100_000.0,
    "tx_power_w": 10.0,
    "isl_rate_mbps": 20.0,
    "downlink_rate_mbps": 20.0,
}


def make_mission(
    contacts, groups, *, cycles=4, periodic=False, name="case", satellites=None, fleet=None, sunlit_s=None, **hardware
):
    """At the default rates a raw image takes 8 s and 80 J to send, and 18.3 J to process.

    contacts: (from, to, start_s, end_s[, rate_mbps]); a `to` that is a string is a station, others are indices.
    groups: (satellite, cycle, count[, deadline_cycles[, raw_mb, processed_mb]]).
    fleet: {satellite index: hardware that differs}.
    sunlit_s: by cycle, or by satellite and cycle; for hardware with `battery_wh`.
    """
    nodes = [n for row in contacts for n in row[:2] if not isinstance(n, str)] + [row[0] for row in groups]
    fleet = [
        Satellite(f"S{i}", **HARDWARE | hardware | (fleet or {}).get(i, {}))
        for i in range(satellites or max(nodes) + 1)
    ]
    stations = sorted({row[1] for row in contacts if isinstance(row[1], str)})
    rows = []
    for source, target, start_s, end_s, *rate in contacts:
        down = isinstance(target, str)
        usual = fleet[source].downlink_rate_mbps if down else fleet[source].isl_rate_mbps
        rows.append((source, stations.index(target) if down else target, down, start_s, end_s, *(rate or [usual])))
    merged = {}
    for satellite, cycle, count, *rest in groups:
        deadline, raw_mb, processed_mb = (*rest, *(3, 160, 16)[len(rest) :])
        key = (cycle, satellite, raw_mb, processed_mb, deadline)
        merged[key] = merged.get(key, 0) + count
    services = [(key[1], key[0], count, *key[2:]) for key, count in sorted(merged.items())]
    return Mission(
        name,
        Horizon(datetime(2026, 1, 1, tzinfo=UTC), 600.0, cycles, periodic),
        Workload(160.0, 737.5, 1e-27, 4.5e9),
        tuple(fleet),
        tuple(Station(station) for station in stations),
        Contacts(*_columns(rows, (int, int, bool, float, float, float))),
        Groups(*_columns(services, (int, int, int, float, float, int))),
        sunlit_s=None if sunlit_s is None else np.zeros((len(fleet), cycles)) + sunlit_s,
    )


def _columns(rows, types):
    return [np.array([row[i] for row in rows], dtype=kind) for i, kind in enumerate(types)]


def random_mission(seed, *, satellites=5, cycles=5, groups=5, most=8):
    """Links, memory, energy and deadlines all bind. Some periodic windows are longer than the horizon."""
    rng = random.Random(seed)
    satellites, cycles = rng.randint(2, satellites), rng.randint(2, cycles)
    contacts = []
    for cycle in range(cycles):
        for source in range(satellites):
            targets = [other for other in range(satellites) if other != source and rng.random() < 0.35]
            for target in targets + [station for station in ("north", "south") if rng.random() < 0.2]:
                start_s = cycle * 600 + rng.randint(0, 560)
                contacts.append((source, target, start_s, start_s + rng.randint(1, 35)))
    sizes = [(160, 16), (80, 8), (240, 60)]
    services = [
        (rng.randrange(satellites), rng.randrange(cycles), rng.randint(1, most), rng.randint(0, 4), *rng.choice(sizes))
        for _ in range(rng.randint(1, groups))
    ]
    return make_mission(
        contacts,
        services,
        name=f"random-{seed}",
        satellites=satellites,
        cycles=cycles,
        periodic=rng.random() < 0.5,
        alpha=float(rng.randint(1, 4)),
        cores=rng.randint(1, 2),
        power_w=rng.choice([0.2, 0.5, 1.0, 5.0]),
        memory_mb=rng.choice([200.0, 400.0, 1000.0, 100_000.0]),
        isl_rate_mbps=rng.choice([20.0, 50.0]),
        downlink_rate_mbps=rng.choice([20.0, 52.0]),
    )


def with_batteries(mission, seed, battery_wh=None):
    """Random eclipses, and batteries of about a cycle's earnings on all but some satellites."""
    rng = random.Random(seed)
    usual_wh = mission.satellites[0].power_w / 6 * rng.choice([0.0, 0.3, 1.0, 3.0])
    reserve_pct = rng.choice([0.0, 20.0])
    battery = {
        "battery_wh": usual_wh if battery_wh is None else battery_wh,
        "battery_reserve_pct": reserve_pct,
        "battery_start_pct": rng.choice([reserve_pct, 50.0, 100.0]),
    }
    fleet = [replace(s, **battery) if i == 0 or rng.random() < 0.8 else s for i, s in enumerate(mission.satellites)]
    sunlit_s = [[rng.choice([0.0, 0.0, 250.0, 600.0, 600.0]) for _ in range(mission.horizon.cycles)] for _ in fleet]
    return replace(mission, satellites=tuple(fleet), sunlit_s=np.array(sunlit_s))
