"""Each satellite's own hardware, and the times when a satellite or a station is out."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np

from ..core.arrays import Bools, Floats, Ints
from ..core.errors import InputError
from ..core.progress import Progress
from .mission import Contacts, Satellite
from .names import matching, nearest
from .schema import Outage, Scenario

RADIO_KEYS = ("isl_rate_mbps", "downlink_rate_mbps", "tx_power_w")
BATTERY_KEYS = ("battery_wh", "battery_reserve_pct", "battery_start_pct")
DATASHEET_KEYS = ("images_per_s", "busy_w", "idle_w")


@dataclass(frozen=True, eq=False)
class Fleet:
    satellites: tuple[Satellite, ...]
    has_camera: Bools
    station_outages_s: list[tuple[float, ...]]  # as Satellite.outages_s

    def imaging(self, satellite: Ints, time_s: Floats) -> Bools:
        """Whether these satellites can take an image at these times."""
        able: Bools = self.has_camera[satellite] & is_on(self.satellites, satellite, time_s)
        return able

    def around_outages(self, contacts: Contacts) -> Contacts:
        satellite_outages_s = [each.outages_s for each in self.satellites]
        for is_station, outages in (False, satellite_outages_s), (True, self.station_outages_s):
            for number, edges_s in enumerate(outages):
                for start_s, end_s in zip(edges_s[::2], edges_s[1::2], strict=True):
                    receives = (contacts.downlink == is_station) & (contacts.target == number)
                    sends = (contacts.source == number) & (not is_station)
                    contacts = _cut_out(contacts, receives | sends, start_s, end_s)
        return contacts


def is_on(satellites: Sequence[Satellite], satellite: Ints, time_s: Floats) -> Bools:
    """Whether these satellites are outside their outages at these times."""
    on = np.ones(len(satellite), np.bool_)
    for number, each in enumerate(satellites):
        if each.outages_s:
            own = satellite == number
            on[own] = np.searchsorted(each.outages_s, time_s[own], side="right") % 2 == 0
    return on


def build_fleet(
    scenario: Scenario, names: Sequence[str], stations: Sequence[str], start: datetime, progress: Progress
) -> Fleet:
    usual = scenario.satellite.model_dump() | scenario.links.model_dump(include=set(RADIO_KEYS)) | {"camera": True}
    hardware = [dict(usual) for _ in names]
    for number, override in enumerate(scenario.overrides):
        for satellite in _chosen(override.match, names, f"{scenario.name}: overrides[{number}].match"):
            if override.alpha is not None and hardware[satellite]["images_per_s"]:
                raise InputError(
                    f"{scenario.name}: overrides[{number}] gives {names[satellite]!r} an alpha, but it already has "
                    "images_per_s. Remove one of them. For a mixed fleet, put alpha under [satellite], and "
                    "images_per_s in an override."
                )
            hardware[satellite] |= override.model_dump(exclude={"match"}, exclude_none=True)
    has_datasheets = any(each["images_per_s"] for each in hardware)
    for name, each in zip(names, hardware, strict=True):
        _settle_processor(each, has_datasheets, f"{scenario.name}: {name!r}")
        if each["battery_wh"] is None:
            for key in BATTERY_KEYS:
                del each[key]
        elif each["battery_start_pct"] < each["battery_reserve_pct"]:
            raise InputError(
                f"{scenario.name}: {name!r} starts with battery_start_pct = {each['battery_start_pct']:.13g}, below "
                f"its battery_reserve_pct of {each['battery_reserve_pct']:.13g}. Raise the one, or lower the other."
            )
    spans: dict[str, list[list[tuple[float, float]]]] = {
        "satellite": [[] for _ in names],
        "station": [[] for _ in stations],
    }
    for number, outage in enumerate(scenario.outages):
        key, (kind, known) = f"{scenario.name}: outages[{number}]", ("station", stations)
        if outage.satellite is not None:
            kind, known = "satellite", names
        chosen = _chosen(getattr(outage, kind), known, f"{key}.{kind}")
        if span := _span_s(outage, start, scenario.time.duration_s, key, progress):
            for place in chosen:
                spans[kind][place].append(span)
    has_camera = np.array([each.pop("camera") for each in hardware], dtype=np.bool_)
    satellites = tuple(
        Satellite(name, **each, outages_s=merge_spans(off))
        for name, each, off in zip(names, hardware, spans["satellite"], strict=True)
    )
    return Fleet(satellites, has_camera, [merge_spans(off) for off in spans["station"]])


def _settle_processor(hardware: dict[str, Any], has_datasheets: bool, who: str) -> None:
    """Leaves either `alpha` or the datasheet's keys. A datasheet takes the place of an `alpha` from further up."""
    images_per_s, busy_w, idle_w = (hardware.pop(key) for key in DATASHEET_KEYS)
    if images_per_s is None:
        if not has_datasheets and (busy_w is not None or idle_w is not None):
            raise InputError(f"{who} has busy_w or idle_w, which go with images_per_s. Give that in place of alpha.")
        return
    if busy_w is None:
        raise InputError(f"{who} has images_per_s, so it needs busy_w too. Give the watts of one core at work.")
    idle_w = idle_w or 0.0
    if idle_w > busy_w:
        raise InputError(
            f"{who} has idle_w = {idle_w:.13g}, above its busy_w of {busy_w:.13g}. Raise busy_w, which is all that "
            "a core draws at work, or lower idle_w."
        )
    hardware |= {"alpha": 0.0, "images_per_s": images_per_s, "busy_w": busy_w, "idle_w": idle_w}


def _chosen(patterns: Sequence[str], names: Sequence[str], key: str) -> list[int]:
    chosen = []
    for pattern in patterns:
        if not (found := matching(pattern, names)):
            example = nearest(pattern, names) or next(iter(names), "")
            raise InputError(
                f"{key} has {pattern!r}, which fits no name. Write a name such as {example!r}, or a pattern with *."
            )
        chosen += found
    return chosen


def _span_s(
    outage: Outage, start: datetime, duration_s: float, key: str, progress: Progress
) -> tuple[float, float] | None:
    def seconds(moment: datetime | None, given_s: float | None, otherwise_s: float) -> float:
        return (moment - start).total_seconds() if moment else otherwise_s if given_s is None else given_s

    start_s, end_s = seconds(outage.start, outage.start_s, -np.inf), seconds(outage.end, outage.end_s, np.inf)
    if end_s <= start_s:
        raise InputError(f"{key} does not end after it starts. Correct its times.")
    if end_s <= 0 or start_s >= duration_s:
        progress.warn(f"{key} lies outside the horizon, which starts at {start:%Y-%m-%d %H:%M} UTC, and has no effect.")
        return None
    return max(start_s, 0.0), min(end_s, duration_s)


def merge_spans(spans: list[tuple[float, float]]) -> tuple[float, ...]:
    """As `Satellite.outages_s` has them."""
    edges_s: list[float] = []
    for start_s, end_s in sorted(spans):
        if edges_s and start_s <= edges_s[-1]:
            edges_s[-1] = max(edges_s[-1], end_s)
        else:
            edges_s += [start_s, end_s]
    return tuple(edges_s)


def _cut_out(contacts: Contacts, affected: Bools, start_s: float, end_s: float) -> Contacts:
    """Each affected contact that meets the outage becomes its parts before and after it."""
    hit = np.flatnonzero(affected & (contacts.start_s < end_s) & (contacts.end_s > start_s))
    if not len(hit):
        return contacts
    parts = contacts.select(np.append(np.arange(len(contacts)), hit))
    parts.end_s[hit], parts.start_s[len(contacts) :] = start_s, end_s
    return parts.select(parts.end_s > parts.start_s)
