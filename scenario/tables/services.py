"""Services as a table: reading and writing."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from pydantic import TypeAdapter, ValidationError

from ...core.arrays import Ints
from ...core.errors import InputError
from ...core.progress import QUIET, HeldWarnings, Progress
from ..kinds import Kind, cycles_within, kinds_of, make_groups, settle, stated_kind
from ..limits import MAX_DEADLINE_CYCLES, MAX_PRIORITY, MAX_SERVICES, MIN_QUANTITY, PRIORITY_DECIMALS
from ..mission import Groups, Mission
from ..names import clean_name, listed, nearest, satellite_name
from ..products import DEFAULT_PRODUCT, StageKeys, Stages, as_text
from ..schema import Scenario
from .csv_text import table_text
from .read import read_table
from .table import Table

REQUIRED = ("satellite", "cycle", "count")
OPTIONAL = Kind._fields
TERMS = ("priority", "deadline_min", "stages")  # written only where a row's differ from its product's


def satellite_numbers(table: Table, satellites: Sequence[str]) -> Ints:
    """The column `satellite`, as places in `satellites`."""
    index = {name: i for i, name in enumerate(satellites)}

    def known(cell: str) -> str:
        name = satellite_name(cell)
        if name not in index:
            close = nearest(name, satellites)
            raise ValueError(
                f"the constellation has no such satellite{f' (the nearest is {close!r})' if close else ''}; correct "
                "the name or, if the contact table has no row for it, add it to constellation.satellites"
            )
        return name

    return np.array([index[name] for name in table.texts("satellite", known)], dtype=np.int64)


class Rows(NamedTuple):
    """A service table before its rows are merged into groups."""

    table: Table
    satellite: Ints
    cycle: Ints
    services: Ints
    kinds: list[Kind]
    kind: Ints  # a place in `kinds`


def read_rows(path: Path, satellites: Sequence[str], scenario: Scenario, progress: Progress | None = None) -> Rows:
    """An empty cell takes the value of the row's product, or else that of [services]. Silent without `progress`."""
    progress = progress or HeldWarnings()
    table = read_table(path, REQUIRED, OPTIONAL, names=satellites, progress=progress)
    satellite = satellite_numbers(table, satellites)
    cycle = table.integers("cycle")
    count = table.integers("count", 0, MAX_SERVICES)
    return Rows(table, satellite, cycle, count, *_read_kinds(table, scenario, progress))


def read_services(path: Path, satellites: Sequence[str], scenario: Scenario, progress: Progress = QUIET) -> Groups:
    table, satellite, cycle, count, kinds, kind = read_rows(path, satellites, scenario, progress)
    cycles = scenario.time.cycles
    table.refuse(
        cycle >= cycles,
        lambda row: f"cycle is {cycle[row]}, but the horizon has cycles 0 to {cycles - 1}; raise time.cycles",
    )
    if not count.any():
        raise InputError(f"{path}: the table holds no services. Add a row with a count of 1 or more.")
    if count.sum() > MAX_SERVICES:
        raise InputError(f"{path}: {count.sum():,} services are over the limit of {MAX_SERVICES:,}. Plan fewer.")
    used = count > 0
    return make_groups(satellite[used], cycle[used], count[used], kinds, kind[used])[0]


def _read_kinds(table: Table, scenario: Scenario, progress: Progress) -> tuple[list[Kind], Ints]:
    """The kinds, and each row's place among them."""
    cycle_s = scenario.time.cycle_s
    settings = scenario.settings_by_product()
    usual = cache(lambda product: stated_kind(settings.get(product, scenario.services), product, ""))
    places: dict[tuple[object, ...], int] = {}
    kinds: list[Kind] = []
    kind = np.empty(len(table), np.int64)
    for row, cells in enumerate(zip(*_read_cells(table, scenario), strict=True)):
        if cells not in places:
            places[cells] = len(kinds)
            own = {name: cell for name, cell in zip(OPTIONAL, cells, strict=True) if cell is not None}
            try:
                kinds.append(settle(_lay_over(usual(own["product"]), own, cycle_s), cycle_s))
            except ValueError as error:
                raise table.error(row, str(error)) from None
        kind[row] = places[cells]
    overruled = {each.product for each in kinds if each.deadline_min == math.inf != usual(each.product).deadline_min}
    for product in sorted(overruled - {each.product for each in kinds if each.deadline_min < math.inf}):
        whose = f" for {product!r}" if product else ""
        progress.warn(
            f"{table.path}: its deadline_cycles take the place of deadline_min{whose}. "
            "Empty those cells to use the minutes."
        )
    return kinds, kind


def _lay_over(usual: Kind, own: dict[str, object], cycle_s: float) -> Kind:
    kind = usual._replace(**own)  # type: ignore[arg-type]
    if "deadline_cycles" not in own or "deadline_min" in own:
        return kind
    # A plan folder has the cycles that the minutes come to. Any other number takes their place.
    if kind.deadline_min < math.inf and cycles_within(kind.deadline_min, cycle_s) == kind.deadline_cycles:
        return kind
    if kind.deadline_cycles < 0:
        raise ValueError(
            f"deadline_cycles is {kind.deadline_cycles}, which only a deadline_min shorter than a cycle comes to; "
            "empty the cell, or write at least 0"
        )
    return kind._replace(deadline_min=math.inf)


def _read_cells(table: Table, scenario: Scenario) -> list[Sequence[object]]:
    """The optional columns in their order, with None for an empty cell."""
    priority = table.numbers("priority", 10.0**-PRIORITY_DECIMALS, MAX_PRIORITY, default=1.0)
    table.refuse(
        priority.round(PRIORITY_DECIMALS) != priority,
        lambda row: f"priority is {priority[row]}, but may have at most {PRIORITY_DECIMALS} decimals; round it",
    )
    least_cycles = -1 if "-1" in table.cells["deadline_cycles"] else 0  # which a few minutes come to
    columns: dict[str, Sequence[object]] = {
        "raw_mb": table.numbers("raw_mb", MIN_QUANTITY, default=1.0).tolist(),
        "processed_mb": table.numbers("processed_mb", MIN_QUANTITY, default=1.0).tolist(),
        "deadline_cycles": table.integers("deadline_cycles", least_cycles, MAX_DEADLINE_CYCLES, 0).tolist(),
        "region": table.texts("region", lambda cell: cell and clean_name(cell)),
        "priority": priority.tolist(),
        "deadline_min": table.numbers("deadline_min", MIN_QUANTITY, default=1.0).tolist(),
        "stages": table.texts("stages", lambda cell: cell and _read_stages(cell)),
    }
    for name, values in columns.items():
        columns[name] = [value if cell else None for value, cell in zip(values, table.cells[name], strict=True)]
    columns["product"] = _read_products(table, [product.name for product in scenario.products])
    return [columns[name] for name in OPTIONAL]


def _read_products(table: Table, declared: list[str]) -> list[str]:
    """In a scenario without products, the names only sort the results."""
    unnamed = DEFAULT_PRODUCT if declared or any(table.cells["product"]) else ""

    def known(cell: str) -> str:
        name = clean_name(cell) if cell else unnamed
        if declared and name not in (*declared, unnamed):
            close = nearest(name, declared)
            others = f"the nearest is {close!r}" if close else f"it has {listed(declared)}"
            raise ValueError(f"the scenario has no such product ({others}); correct it, or add it under [[products]]")
        return name

    return table.texts("product", known)


def _read_stages(cell: str) -> str:
    try:
        return as_text(TypeAdapter[list[StageKeys]](Stages).validate_json(cell.replace("\xa0", " ")))
    except ValidationError as error:
        fault = error.errors()[0]
        cause = " ".join([*(key for key in fault["loc"] if isinstance(key, str)), fault["msg"].lower()])
        example = '[{"name": "screen", "work": 0.1, "keep": 0.4}]'
        raise ValueError(f"write JSON such as {example}, with straight quotes ({cause})") from None


def usual_terms(groups: Groups) -> dict[str, Kind]:
    """By product: a kind with the `TERMS` that most of its groups have."""
    by_product: defaultdict[str, Counter[Kind]] = defaultdict(Counter)
    for kind in kinds_of(groups):
        by_product[kind.product][kind] += 1
    usual = {}
    for product, kinds in sorted(by_product.items()):
        usual[product] = kinds.most_common(1)[0][0]
        if any(kind.deadline_min == math.inf for kind in kinds):  # an empty cell could not take the minutes away
            usual[product] = usual[product]._replace(deadline_min=math.inf)
    return usual


def services_text(mission: Mission) -> str:
    groups = mission.groups
    usual = usual_terms(groups)
    columns = {"satellite": [mission.satellites[i].name for i in groups.satellite.tolist()]}
    columns |= {name: getattr(groups, name).tolist() for name in (*REQUIRED[1:], *OPTIONAL)}
    for name in TERMS:
        by_row = zip(columns.pop(name), columns["product"], strict=True)
        own = [None if value == getattr(usual[product], name) else value or "[]" for value, product in by_row]
        if any(own):
            columns[name] = own
    return table_text(list(columns), zip(*columns.values(), strict=True))
