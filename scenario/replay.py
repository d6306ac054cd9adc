"""A mission as files that load to the same mission."""

import glob
import math
from collections.abc import Callable
from dataclasses import asdict, fields
from functools import partial
from typing import Any

import tomli_w

from .fleet import BATTERY_KEYS, DATASHEET_KEYS, RADIO_KEYS
from .kinds import Kind
from .mission import Mission, Satellite, Station
from .places.mask_tables import masks_text
from .stages import parse_stages
from .tables.captures import captures_text
from .tables.contacts import contacts_text
from .tables.services import services_text, usual_terms
from .tables.sunlight import sunlight_text

_MASKS_FILE = "station_masks.csv"


def mission_files(mission: Mission) -> dict[str, str]:
    """The texts of scenario.toml and its tables, by file name."""
    tables = {name: write() for name, write in mission_tables(mission).items()}
    return {"scenario.toml": scenario_text(mission)} | tables


def mission_tables(mission: Mission) -> dict[str, Callable[[], str]]:
    """What writes each table that the mission has, by file name."""
    tables: dict[str, Callable[[], str]] = {
        "contacts.csv": partial(contacts_text, mission),
        "services.csv": partial(services_text, mission),
    }
    if any(station.mask_azimuths_deg for station in mission.stations):
        tables[_MASKS_FILE] = partial(masks_text, mission.stations)
    if mission.sunlit_s is not None:
        tables["sunlight.csv"] = partial(sunlight_text, mission)
    if mission.taken_s is not None:
        tables["captures.csv"] = partial(captures_text, mission.groups, mission.taken_s)
    return tables


def scenario_text(mission: Mission) -> str:
    horizon, workload = mission.horizon, mission.workload
    kinds: dict[tuple[tuple[str, Any], ...], list[str]] = {}
    for satellite in mission.satellites:
        kinds.setdefault(tuple(_hardware(satellite).items()), []).append(glob.escape(satellite.name))
    # An override can add a battery or a datasheet, but not take one away.
    usual = dict(max(kinds, key=lambda kind: ("battery_wh" not in dict(kind), len(kinds[kind]))))
    if any(satellite.images_per_s is None for satellite in mission.satellites):
        usual = {key: value for key, value in usual.items() if key not in DATASHEET_KEYS}
    scenario: dict[str, Any] = {
        "name": mission.name,
        **({} if mission.objective == "saving" else {"objective": mission.objective}),
        "time": {
            "start": horizon.start,
            "cycle_s": float(horizon.cycle_s),
            "cycles": int(horizon.cycles),
            "periodic": bool(horizon.periodic),
        },
        "constellation": {"contacts": "contacts.csv", "satellites": [each.name for each in mission.satellites]},
        "satellite": {key: value for key, value in usual.items() if key not in RADIO_KEYS},
        "processing": {
            "cycles_per_bit": float(workload.cycles_per_bit),
            "energy_coefficient": float(workload.energy_coefficient),
            "ground_clock_ghz": float(workload.ground_clock_hz / 1e9),
        },
        "links": {key: usual[key] for key in RADIO_KEYS},
        "ground": {"stations": [_site(station) for station in mission.stations]},
        "services": {"table": "services.csv", "raw_mb": float(workload.reference_raw_mb)},
    }
    if workload.ground_j_per_image is not None:
        scenario["ground"]["j_per_image"] = float(workload.ground_j_per_image)
    terms = {product: _terms(kind) for product, kind in usual_terms(mission.groups).items()}
    scenario["services"] |= terms.pop("", {})
    products = [{"name": product} | keys for product, keys in terms.items()]
    overrides = [
        {"match": names} | {key: value for key, value in kind if value != usual.get(key)}
        for kind, names in kinds.items()
        if dict(kind) != usual
    ]
    outages = [
        {"satellite": glob.escape(satellite.name), "start_s": start_s, "end_s": end_s}
        for satellite in mission.satellites
        for start_s, end_s in zip(satellite.outages_s[::2], satellite.outages_s[1::2], strict=True)
    ]
    lists = {"products": products, "overrides": overrides, "outages": outages}
    scenario |= {key: rows for key, rows in lists.items() if rows}
    if mission.sunlit_s is not None:
        scenario["constellation"]["sunlight"] = "sunlight.csv"
    if mission.taken_s is not None:
        scenario["services"]["captures"] = "captures.csv"
    return tomli_w.dumps(scenario)


def _site(station: Station) -> dict[str, Any]:
    """The keys that are not at their defaults."""
    usual = {field.name: field.default for field in fields(station)}
    site = {key: value for key, value in asdict(station).items() if value != usual[key]}
    if station.mask_azimuths_deg:
        del site["mask_azimuths_deg"], site["mask_elevations_deg"]
        site["horizon_mask"] = _MASKS_FILE
    return site


def _terms(kind: Kind) -> dict[str, Any]:
    """The keys of a product that are not at their defaults. Its sizes are in the table."""
    terms: dict[str, Any] = {}
    if kind.priority != 1:
        terms["priority"] = kind.priority
    if kind.deadline_min < math.inf:
        terms["deadline_min"] = kind.deadline_min
    if kind.stages:
        stages = (stage._asdict() for stage in parse_stages(kind.stages))
        terms["stages"] = [{key: value for key, value in stage.items() if value is not None} for stage in stages]
    return terms


def _hardware(satellite: Satellite) -> dict[str, float]:
    left_out = ["name", "outages_s"]
    left_out += BATTERY_KEYS if satellite.battery_wh is None else ()
    left_out += DATASHEET_KEYS if satellite.images_per_s is None else ("alpha",)
    stated = {key: value for key, value in asdict(satellite).items() if key not in left_out}
    return {key: int(value) if key == "cores" else float(value) for key, value in stated.items()}
