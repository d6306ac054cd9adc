"""Plans side by side: their figures, and the settings in which they differ."""

import hashlib
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from ..core.table import Table
from ..core.wording import percent
from ..graph.result import Result


def compare_results(results: Sequence[Result]) -> list[dict[str, Any]]:
    """Sets plans side by side.

    Args:
        results: The plans.

    Returns:
        Each plan's summary, with `settings`: its values for those that are not the same in all.
    """
    timed = any(result.plan.is_timeline for result in results)  # else the second of an image plays no part
    settings = [_settings(result, timed) for result in results]
    for name in dict.fromkeys(name for each in settings for name in each if name.startswith("satellite.")):
        _by_satellite(name, settings)
    names = dict.fromkeys(name for each in settings for name in each)
    differing = [name for name in names if any(each.get(name) != settings[0].get(name) for each in settings)]
    return [
        result.summary() | {"settings": {name: each.get(name) for name in differing}}
        for result, each in zip(results, settings, strict=True)
    ]


def _by_satellite(name: str, settings: list[dict[str, Any]]) -> None:
    """One row where every fleet is uniform, and else a row for each satellite."""
    fleets = [each.pop(name) for each in settings]
    uniform = all(len(set(fleet.values())) == 1 for fleet in fleets)
    key = name.removeprefix("satellite.")
    section = "links" if key in ("tx_power_w", "isl_rate_mbps", "downlink_rate_mbps") else "satellite"
    for each, fleet in zip(settings, fleets, strict=True):
        if uniform:
            each[f"{section}.{key}"] = next(iter(fleet.values()))
        else:
            each |= {f"{section}.{key} of {satellite}": value for satellite, value in fleet.items()}


def _settings(result: Result, timed: bool) -> dict[str, Any]:
    mission, groups = result.mission, result.mission.groups
    found = {f"time.{name}": value for name, value in asdict(mission.horizon).items()}
    found["time.start"] = mission.horizon.start.isoformat()
    found |= asdict(mission.workload)
    found["satellites"] = len(mission.satellites)
    for satellite in mission.satellites:
        for name, value in asdict(satellite).items():
            if name != "name":
                found.setdefault(f"satellite.{name}", {})[satellite.name] = value
    found["stations"] = ", ".join(sorted(station.name for station in mission.stations))
    found |= {f"antennas of {station.name}": station.antennas for station in mission.stations}
    for name in ("raw_mb", "processed_mb", "deadline_cycles"):
        values = np.unique(getattr(groups, name)).tolist()
        found[f"services.{name}"] = f"{values[0]:g} to {values[-1]:g}" if values[1:] else next(iter(values), None)
    found["contacts"] = _table(mission.contacts)
    found["service groups"] = _table(groups)
    if mission.sunlit_s is not None:
        digest = _digest(mission.sunlit_s.astype("<f8").tobytes())
        found["sunlight"] = f"{percent(100 * float(mission.sunlit_s.mean()) / mission.horizon.cycle_s)} {digest}"
    if timed and mission.taken_s is not None:
        found["image times"] = _counted(len(mission.taken_s), mission.taken_s.astype("<f8").tobytes())
    edits = sorted(map(repr, result.edits))
    found["graph edits"] = _counted(len(edits), "".join(edits).encode()) if edits else 0
    return found


def _table(table: Table) -> str:
    return _counted(len(table), table.to_bytes())


def _counted(rows: int, contents: bytes) -> str:
    return f"{rows:,} {_digest(contents)}"


def _digest(contents: bytes) -> str:
    """Tells apart tables of one length."""
    return f"(#{hashlib.sha256(contents).hexdigest()[:6]})"
