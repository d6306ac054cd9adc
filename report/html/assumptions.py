"""What the plan takes as given: the hardware, the products and the stations."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from ...core.arrays import Floats
from ...core.wording import amount, counted
from ...graph.result import Result
from ...scenario.mission import Groups, Mission, Satellite, Station
from ...scenario.names import listed
from ...scenario.stages import Stage, parse_stages
from .section import Section
from .terms import UNKNOWN, value_text

MOST_NAMED = 4
MOST_ROWS = 200
Row = dict[str, str]  # by heading; a column that is empty in every row is left out


def assumptions(result: Result) -> Section:
    mission = result.mission
    rows = {
        "Hardware": _hardware(mission),
        "Products": _products(mission.groups),
        "Stations": [_station(station) for station in mission.stations],
    }
    tables = {title: _table(own[:MOST_ROWS]) for title, own in rows.items() if own}
    notes = list(_notes(result))
    for title, own in rows.items():
        if len(own) > MOST_ROWS:
            notes.append(f"Thinned: the table of {title.lower()} has the first {MOST_ROWS} of {len(own):,} rows.")
    lead = "What the plan takes as given."
    return Section("assumptions", "Assumptions", lead, notes=notes, data={"tables": tables})


def _table(rows: list[Row]) -> list[list[str]]:
    headings = [heading for heading in rows[0] if any(row[heading] for row in rows)]
    return [headings, *([row[heading] or UNKNOWN for heading in headings] for row in rows)]


def _hardware(mission: Mission) -> list[Row]:
    """A row for each kind of satellite, the commonest first."""
    alike: defaultdict[Satellite, list[int]] = defaultdict(list)
    for node, satellite in enumerate(mission.satellites):
        alike[replace(satellite, name="", outages_s=())].append(node)
    contacts, rows = mission.contacts, []
    for kind, nodes in sorted(alike.items(), key=lambda item: -len(item[1])):
        names = _some(mission.satellites[node].name for node in nodes)
        sends = np.isin(contacts.source, nodes)
        rows.append(
            {
                "Satellites": f"All {len(nodes):,}" if len(alike) == 1 and len(nodes) > 1 else names,
                "Cores": f"{kind.cores:,}",
                "Speed of a core": _speed(kind),
                "Power of a core": _core_power(kind),
                "Power": _quantity(kind.power_w, "W" if kind.battery_wh is None else "W in sunlight"),
                "Battery": _battery(kind, mission.horizon.periodic),
                "Memory": _quantity(kind.memory_mb, "Mb"),
                "Radio": _quantity(kind.tx_power_w, "W"),
                # A table of contacts may give rates of its own, so these are not the satellite's.
                "Links": _range(contacts.rate_mbps[sends & ~contacts.downlink], "Mb/s") or "none",
                "Downlinks": _range(contacts.rate_mbps[sends & contacts.downlink], "Mb/s") or "none",
            }
        )
    return rows


def _speed(kind: Satellite) -> str:
    if kind.images_per_s is None:
        return f"α = {value_text(kind.alpha)} images a cycle"
    return _quantity(kind.images_per_s, "images/s")


def _core_power(kind: Satellite) -> str:
    if kind.images_per_s is None:
        return _quantity(kind.idle_w or None, "W idle")
    return f"{_quantity(kind.busy_w, 'W')} busy, {_quantity(kind.idle_w, 'W')} idle"


def _battery(kind: Satellite, periodic: bool) -> str:
    if kind.battery_wh is None:
        return ""
    start = "" if periodic else f", starts at {value_text(kind.battery_start_pct)}%"
    return f"{_quantity(kind.battery_wh, 'Wh')}, {value_text(kind.battery_reserve_pct)}% in reserve{start}"


def _products(groups: Groups) -> list[Row]:
    """A row for each product, the most urgent first, and a further one where its regions differ in their terms."""
    alike: defaultdict[tuple[float, str, str], list[int]] = defaultdict(list)
    terms = zip(groups.priority.tolist(), groups.product.tolist(), groups.stages.tolist(), strict=True)
    for group, (priority, product, stages) in enumerate(terms):
        alike[-priority, product, stages].append(group)
    return [_product(groups.select(np.array(alike[key]))) for key in sorted(alike)]


def _product(groups: Groups) -> Row:
    in_minutes = np.isfinite(groups.deadline_min)
    cycles = groups.deadline_cycles[~in_minutes].astype(np.float64)
    deadlines = (
        _range(groups.deadline_min[in_minutes], "min"),
        _range(cycles, "cycle" if (cycles == 1).all() else "cycles"),
    )
    stages = "; ".join(map(_stage, parse_stages(groups.stages[0])))
    return {
        "Product": groups.product[0],
        "Regions": _some(filter(None, dict.fromkeys(groups.region.tolist()))),
        "Images": f"{groups.services:,}",
        "Priority": value_text(groups.priority[0]),
        "Deadline": " or ".join(filter(None, deadlines)),
        "Raw": _range(groups.raw_mb, "Mb"),
        "Processed": _range(groups.processed_mb, "Mb on average" if stages else "Mb"),
        "Stages": stages,
    }


def _stage(stage: Stage) -> str:
    terms = [f"work {value_text(stage.work)}"]
    if stage.keep < 1:
        terms.append(f"keeps {value_text(100 * stage.keep)}%")
    if stage.output_mb is not None:
        terms.append(f"leaves {_quantity(stage.output_mb, 'Mb')}")
    return f"{stage.name}: {', '.join(terms)}"


def _station(station: Station) -> Row:
    return {
        "Station": station.name,
        "Latitude": _degrees(station.lat_deg, "NS"),
        "Longitude": _degrees(station.lon_deg, "EW"),
        "Altitude": _quantity(station.alt_m or None, "m"),
        "Least elevation": "" if station.min_elevation_deg is None else f"{value_text(station.min_elevation_deg)}°",
        "Horizon mask": _range(np.array(station.mask_elevations_deg), "°").replace(" ", ""),
        "Antennas": "no limit" if station.antennas is None else f"{station.antennas:,}",
        "Price": _quantity(station.price_per_min, "a minute"),
        "Carbon": _quantity(station.carbon_g_per_kwh, "g/kWh"),
        "Set-up": _quantity(station.setup_s or None, "s"),
        "Shortest booking": _quantity(station.min_contact_s or None, "s"),
    }


def _notes(result: Result) -> Iterator[str]:
    mission, reference_mb = result.mission, result.mission.workload.reference_raw_mb
    per_image = f"{amount(result.graph.ground_j_per_mb * reference_mb)} J"
    yield f"Speeds are for an image of {_quantity(reference_mb, 'Mb')}. The ground processes one for {per_image}."
    yield "Power is for processing and sending together. Links have fixed rates, and the ground has no limits."
    if not result.names_stations and any(station.antennas for station in mission.stations):
        yield "This plan treats the stations as one sink, so it does not count their antennas. A timeline does."
    if not result.plan.is_timeline and any(station.setup_s or station.min_contact_s for station in mission.stations):
        yield "A plan by cycles ignores set-up and the shortest booking. A timeline does not."
    if off := _some(satellite.name for satellite in mission.satellites if satellite.outages_s):
        yield f"Switched off for some of the time: {off}."
    if mission.geography is None:
        yield "The plan has contacts but no positions of satellites, so there is no map."
    if result.edits:
        yield f"The tables do not show the {counted(len(result.edits), 'value')} changed in Cypher."
    if result.plan.past and result.plan.past.eras:
        yield "The tables hold from the time of replanning. Some hardware or stations differed before it."


def _some(names: Iterable[str]) -> str:
    """A last name takes no more room than "and 1 more"."""
    named = list(names)
    return listed(named, MOST_NAMED if len(named) > MOST_NAMED + 1 else len(named))


def _quantity(value: float | None, unit: str) -> str:
    return "" if value is None else _range(np.array([value]), unit)


def _range(values: Floats, unit: str) -> str:
    """Empty for no values."""
    if not len(values):
        return ""
    if values.min() == math.inf:
        return "unlimited"
    ends = dict.fromkeys(value_text(float(f"{end:.9g}")) for end in (values.min(), values.max()))
    return f"{'–'.join(ends)} {unit}".replace("inf", "∞")


def _degrees(angle_deg: float | None, sides: str) -> str:
    return "" if angle_deg is None else f"{abs(angle_deg):.2f}° {sides[angle_deg < 0]}"
