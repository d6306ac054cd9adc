"""Plans side by side: their figures, and the settings in which they differ."""

import hashlib
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from ..core.table import Table
from ..core.wording import percent
from ..graph.result import Result
from ..scenario.mission import Groups, Station
from ..scenario.schema import STATION_TERMS
from ..scenario.stages import parse_stages
from .changes import find_continued, list_changes


def compare_results(results: Sequence[Result]) -> list[dict[str, Any]]:
    """Sets plans side by side.

    Args:
        results: The plans.

    Returns:
        Each plan's summary, with `settings`: its values for those that are not the same in all. A plan that
        continues another of them has its `changes` too, and the others have None.
    """
    timed = any(result.plan.is_timeline for result in results)  # else the second of an image plays no part
    stations = [station for result in results for station in result.mission.stations]
    terms = [name for name in STATION_TERMS if any(getattr(each, name) != getattr(Station, name) for each in stations)]
    settings = [_settings(result, timed, terms) for result in results]
    for name in dict.fromkeys(name for each in settings for name in each if name.startswith("satellite.")):
        _by_satellite(name, settings)
    names = dict.fromkeys(name for each in settings for name in each)
    differing = [name for name in names if any(each.get(name) != settings[0].get(name) for each in settings)]
    return [
        result.summary()
        | {"settings": {name: each.get(name) for name in differing}, "changes": _changes(results, number)}
        for number, (result, each) in enumerate(zip(results, settings, strict=True))
    ]


def _changes(results: Sequence[Result], number: int) -> dict[str, Any] | None:
    """`against` is the place of the plan that it continues."""
    other = find_continued(results, number)
    return None if other is None else {"against": other} | list_changes(results[other], results[number])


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


def _settings(result: Result, timed: bool, station_terms: Sequence[str]) -> dict[str, Any]:
    mission, groups = result.mission, result.mission.groups
    found = {f"time.{name}": value for name, value in asdict(mission.horizon).items()}
    found["time.start"] = mission.horizon.start.isoformat()
    found |= {"objective": mission.objective} | asdict(mission.workload)
    found["ground.j_per_image"] = found.pop("ground_j_per_image")
    found["satellites"] = len(mission.satellites)
    for satellite in mission.satellites:
        unused = ("busy_w", "idle_w") if satellite.images_per_s is None else ("alpha",)
        for name, value in asdict(satellite).items():
            if name != "name":
                found.setdefault(f"satellite.{name}", {})[satellite.name] = None if name in unused else value
    found["stations"] = ", ".join(sorted(station.name for station in mission.stations))
    for name in station_terms:
        found |= {f"{name} of {station.name}": getattr(station, name) for station in mission.stations}
    for product in sorted(set(groups.product.tolist())):
        terms = _terms(groups.select(groups.product == product))
        section = f"products.{product}" if product else "services"
        found |= {f"{section}.{name}": value for name, value in terms.items()}
    found["contacts"] = _table(mission.contacts)
    found["service groups"] = _table(groups)
    if mission.sunlit_s is not None:
        digest = _digest(mission.sunlit_s.astype("<f8").tobytes())
        found["sunlight"] = f"{percent(100 * float(mission.sunlit_s.mean()) / mission.horizon.cycle_s)} {digest}"
    if timed and mission.taken_s is not None:
        found["image times"] = _counted(len(mission.taken_s), mission.taken_s.astype("<f8").tobytes())
    edits = sorted(repr(edit).replace(", station=None", "") for edit in result.edits)  # checksums outlast new fields
    found["graph edits"] = _counted(len(edits), "".join(edits).encode()) if edits else 0
    return found


def _terms(groups: Groups) -> dict[str, Any]:
    """Of one product, under the keys that set them. Sizes and deadlines that follow from other keys are left out."""
    in_minutes = np.isfinite(groups.deadline_min)
    values = {
        "raw_mb": groups.raw_mb.tolist(),
        "processed_mb": groups.processed_mb[groups.stages == ""].tolist(),
        "deadline_cycles": groups.deadline_cycles[~in_minutes].tolist(),
        "deadline_min": groups.deadline_min[in_minutes].tolist(),
        "priority": groups.priority.tolist(),
    }
    pipelines = [parse_stages(text) for text in sorted(set(groups.stages.tolist()) - {""})]
    for stages in pipelines:
        for stage in stages:
            for key in ("work", "keep", "output_mb"):
                values.setdefault(f"stages.{stage.name}.{key}", []).append(getattr(stage, key))
    orders = dict.fromkeys(", ".join(stage.name for stage in stages) for stages in pipelines)
    return {name: _spread(each) for name, each in values.items()} | {"stages": "; ".join(orders) or None}


def _spread(values: list[float | None]) -> float | str | None:
    known = sorted({value for value in values if value is not None})
    return f"{known[0]:g} to {known[-1]:g}" if known[1:] else next(iter(known), None)


def _table(table: Table) -> str:
    return _counted(len(table), table.to_bytes())


def _counted(rows: int, contents: bytes) -> str:
    return f"{rows:,} {_digest(contents)}"


def _digest(contents: bytes) -> str:
    """Tells apart tables of one length."""
    return f"(#{hashlib.sha256(contents).hexdigest()[:6]})"
