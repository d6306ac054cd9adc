"""A mission as files that load to the same mission."""

from dataclasses import asdict, replace

import tomli_w

from .contact_table import contacts_text
from .mission import Mission
from .progress import QUIET, Progress
from .service_table import services_text


def mission_files(mission: Mission, progress: Progress = QUIET) -> dict[str, str]:
    """The texts of scenario.toml, contacts.csv and services.csv, by file name."""
    horizon, workload, first = mission.horizon, mission.workload, mission.satellites[0]
    if any(replace(satellite, name=first.name) != first for satellite in mission.satellites):
        progress.warn(f"The satellites differ in hardware, but scenario.toml gives them all that of {first.name!r}.")
    scenario = {
        "name": mission.name,
        "time": {
            "start": horizon.start,
            "cycle_s": float(horizon.cycle_s),
            "cycles": int(horizon.cycles),
            "periodic": bool(horizon.periodic),
        },
        "constellation": {"contacts": "contacts.csv", "satellites": [each.name for each in mission.satellites]},
        "satellite": {
            "alpha": float(first.alpha),
            "cores": int(first.cores),
            "power_w": float(first.power_w),
            "memory_mb": float(first.memory_mb),
        },
        "processing": {
            "cycles_per_bit": float(workload.cycles_per_bit),
            "energy_coefficient": float(workload.energy_coefficient),
            "ground_clock_ghz": float(workload.ground_clock_hz / 1e9),
        },
        "links": {
            "isl_rate_mbps": float(first.isl_rate_mbps),
            "downlink_rate_mbps": float(first.downlink_rate_mbps),
            "tx_power_w": float(first.tx_power_w),
        },
        "ground": {
            "stations": [
                {key: value for key, value in asdict(station).items() if value is not None}
                for station in mission.stations
            ]
        },
        "services": {"table": "services.csv", "raw_mb": float(workload.reference_raw_mb)},
    }
    return {
        "scenario.toml": tomli_w.dumps(scenario),
        "contacts.csv": contacts_text(mission, first.isl_rate_mbps, first.downlink_rate_mbps),
        "services.csv": services_text(mission),
    }
