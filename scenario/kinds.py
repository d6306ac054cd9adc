"""What images can have in common besides their satellite and cycle, and the groups that this makes."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats, Ints
from .limits import MAX_DEADLINE_CYCLES, MIN_QUANTITY
from .mission import Groups
from .products import Services, as_text
from .stages import parse_stages, pipeline_of


class Kind(NamedTuple):
    """The last fields of `Groups`."""

    raw_mb: float
    processed_mb: float
    deadline_cycles: int
    product: str
    region: str
    priority: float
    deadline_min: float
    stages: str


_DTYPES = (np.float64, np.float64, np.int64, object, object, np.float64, np.float64, object)


def cycles_within(deadline_min: float, cycle_s: float) -> int:
    """The deadline in cycles that keeps one in minutes, wherever in their cycles the capture and the landing fall."""
    return math.floor(60 * deadline_min / cycle_s + 1e-9) - 1


def stated_kind(settings: Services, product: str, region: str) -> Kind:
    """As the settings have it. `settle` works out what follows from them."""
    deadline_min = math.inf if settings.deadline_min is None else settings.deadline_min
    sizes_mb = settings.raw_mb, settings.processed_mb
    stages = as_text(settings.stages)
    return Kind(*sizes_mb, settings.deadline_cycles, product, region, settings.priority, deadline_min, stages)


def settle(kind: Kind, cycle_s: float) -> Kind:
    """With the size that its stages give, and the cycles that its minutes give. Raises ValueError if it cannot be."""
    for stage in parse_stages(kind.stages):
        if stage.output_mb and stage.output_mb > kind.raw_mb:
            raise ValueError(
                f"output_mb ({stage.output_mb:g}) of the stage {stage.name!r} exceeds raw_mb ({kind.raw_mb:g}); "
                "lower it"
            )
    processed_mb = pipeline_of(kind.stages, kind.raw_mb, kind.processed_mb).size_mb[-1]
    if processed_mb > kind.raw_mb:
        raise ValueError(f"processed_mb ({processed_mb:g}) exceeds raw_mb ({kind.raw_mb:g}); lower it")
    if processed_mb < MIN_QUANTITY:
        raise ValueError("the stages leave less than a bit of an image; raise keep or output_mb")
    deadline_cycles = kind.deadline_cycles
    if kind.deadline_min < math.inf:
        deadline_cycles = cycles_within(kind.deadline_min, cycle_s)
    if deadline_cycles > MAX_DEADLINE_CYCLES:
        raise ValueError(
            f"deadline_min ({kind.deadline_min:g}) is over the limit of {MAX_DEADLINE_CYCLES:,} cycles; lower it"
        )
    return kind._replace(processed_mb=processed_mb, deadline_cycles=deadline_cycles)


def make_groups(satellite: Ints, cycle: Ints, count: Ints, kinds: Sequence[Kind], kind: Ints) -> tuple[Groups, Ints]:
    """Adds up the rows that agree in all but their count. Returns the groups, and each row's group.

    A row's `kind` is a place in `kinds`.
    """
    in_order = sorted(set(kinds))
    place = {each: number for number, each in enumerate(in_order)}
    kind = np.array([place[each] for each in kinds], np.int64)[kind]
    # Numbering the groups in their order of generation makes one key of many, which sorts far faster.
    shape = int(cycle.max()) + 1, int(satellite.max()) + 1, len(in_order)
    distinct, group = np.unique(np.ravel_multi_index((cycle, satellite, kind), shape), return_inverse=True)
    cycle, satellite, kind = np.unravel_index(distinct, shape)
    by_field = zip(Kind._fields, zip(*in_order, strict=True), _DTYPES, strict=True)
    columns = {name: np.array(values, dtype)[kind] for name, values, dtype in by_field}
    count = np.bincount(group, count).astype(np.int64)
    return Groups(satellite.copy(), cycle.copy(), count, **columns), group


def kinds_of(groups: Groups) -> list[Kind]:
    """By group."""
    return list(map(Kind, *(getattr(groups, name).tolist() for name in Kind._fields)))


def without_regions(groups: Groups) -> tuple[Groups, Ints]:
    """The groups of the same services, had their regions no names, and the one that each group joins."""
    kinds = [kind._replace(region="") for kind in kinds_of(groups)]
    return make_groups(groups.satellite, groups.cycle, groups.count, kinds, np.arange(len(groups)))


def taken_within(groups: Groups, taken_s: Floats, since_s: Floats, until_s: Floats) -> tuple[Groups, Floats]:
    """With only the images that are taken from their group's `since_s` on, and before its `until_s`."""
    group = np.repeat(np.arange(len(groups)), groups.count)
    in_time = (since_s[group] <= taken_s) & (taken_s < until_s[group])
    count = np.bincount(group[in_time], minlength=len(groups))
    return replace(groups, count=count).select(count > 0), taken_s[in_time]
