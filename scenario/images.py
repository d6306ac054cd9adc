"""From a scenario's regions or its table to the groups of a mission, and the time of each image."""

from __future__ import annotations

import math
from dataclasses import replace
from datetime import datetime
from typing import TYPE_CHECKING

import numpy as np

from ..core.arrays import Floats
from ..core.errors import InputError
from ..core.progress import Progress
from .fleet import Fleet
from .kinds import make_groups, settle, stated_kind, taken_within
from .mission import Groups
from .products import Services
from .schema import Scenario
from .tables.captures import inside_cycles, read_captures
from .tables.services import read_services
from .values import seconds_from

if TYPE_CHECKING:
    from .geometry.imaging import Images
    from .geometry.orbits import Orbits
    from .places.regions import Target


def find_product_images(orbits: Orbits, regions: list[list[Target]], start: datetime, duration_s: float) -> Images:
    """`regions` is by product, and areas are numbered through them all. Each product takes images of its own."""
    from .geometry.imaging import Images
    from .places.regions import find_region_images, limit_images

    limit_images(orbits, regions, start, duration_s)
    found = []
    areas = 0
    for targets in regions:
        images = find_region_images(orbits, targets, start, duration_s)
        found.append(replace(images, area=images.area + areas))
        areas += len(targets)
    return Images.concatenate(found)


def group_images(
    scenario: Scenario, images: Images, start: datetime, fleet: Fleet, progress: Progress
) -> tuple[Groups, Floats]:
    """The groups, and when each of their services' images is taken."""
    from .places.regions import region_names

    time = scenario.time
    kinds = []
    spans_s = []
    for product, settings in scenario.settings_by_product().items():
        for region, name in zip(settings.regions or (), region_names(settings), strict=True):
            kinds.append(settle(stated_kind(settings.under(region), product, name), time.cycle_s))
            spans_s.append(_span_s(settings, start))
    images = images.select(fleet.imaging(images.satellite, images.time_s.astype(np.float64)))
    if not len(images):
        raise InputError(
            f"{scenario.name}: no satellite passes over services.regions within the horizon, with a camera that is on, "
            "so there is nothing to plan. Raise time.cycles, services.swath_km or services.per_second, drop "
            "daylight_only, or check that each bbox is [west, south, east, north]."
        )
    since_s, until_s = np.transpose(spans_s)
    if since_s.any() or until_s.min() < math.inf:
        images = images.select((since_s[images.area] <= images.time_s) & (images.time_s < until_s[images.area]))
    _check_some(scenario, len(images), start)

    cycle = (images.time_s // time.cycle_s).astype(np.int64).clip(0, time.cycles - 1)
    taken_s = inside_cycles(images.time_s, cycle, time.cycle_s)
    groups, group = make_groups(images.satellite, cycle, np.ones_like(cycle), kinds, images.area)
    _name_idle_products(scenario, groups, progress)
    return groups, taken_s[np.lexsort((taken_s, group))]


def read_groups(scenario: Scenario, start: datetime, fleet: Fleet, progress: Progress) -> tuple[Groups, Floats | None]:
    """The groups of the table, and when each service's image is taken, if that is known."""
    services, cycle_s = scenario.services, scenario.time.cycle_s
    assert services.table
    groups = read_services(services.table, [each.name for each in fleet.satellites], scenario, progress)
    for satellite in groups.satellite[~fleet.has_camera[groups.satellite]][:1]:
        raise InputError(
            f"{services.table} has services on {fleet.satellites[satellite].name!r}, but an override gives it no "
            "camera. Remove those rows, or the override."
        )
    settings = scenario.settings_by_product()
    since_s, until_s = np.transpose([_span_s(settings.get(product, services), start) for product in groups.product])
    taken_s = None
    if services.captures:
        taken_s = read_captures(services.captures, groups, cycle_s, progress)
        groups, taken_s = taken_within(groups, taken_s, since_s, until_s)
    else:
        groups = groups.select((since_s <= groups.cycle * cycle_s) & (groups.cycle * cycle_s < until_s))
    _check_some(scenario, len(groups), start)
    _name_idle_products(scenario, groups, progress)
    return groups, taken_s


def _span_s(settings: Services, start: datetime) -> tuple[float, float]:
    """In which images are taken."""
    since_s = 0.0 if settings.since is None else seconds_from(start, settings.since)
    return since_s, math.inf if settings.until is None else seconds_from(start, settings.until)


def _check_some(scenario: Scenario, images: int, start: datetime) -> None:
    if not images and any(each.since is not None for each in scenario.settings_by_product().values()):
        raise InputError(
            f"{scenario.name}: no image is taken between since and until, so there is nothing to plan. Make since "
            f"earlier: the horizon starts at {start:%Y-%m-%dT%H:%M:%SZ}, and a number counts seconds from then."
        )
    if not images:
        key = "each product's until" if any(each.until is not None for each in scenario.products) else "services.until"
        raise InputError(
            f"{scenario.name}: no image is taken before {key}, so there is nothing to plan. Make it later: "
            f"the horizon starts at {start:%Y-%m-%dT%H:%M:%SZ}, and a number counts seconds from then."
        )


def _name_idle_products(scenario: Scenario, groups: Groups, progress: Progress) -> None:
    present = set(groups.product.tolist())
    remedy = (
        "Name it in the table's product column." if scenario.services.table else "Check its regions, since and until."
    )
    for product in scenario.products:
        if product.name not in present:
            progress.warn(f"{scenario.name}: no image of the product {product.name!r} is taken. {remedy}")
