"""Several plans in one table: the list of stored ones, and a comparison."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from rich.table import Column, Table

from ..core.wording import bound_percent, energy_column, figure_text, percent
from ..graph.figures import OBJECTIVE_KEYS
from ..report.columns import MISSING, change_column, figure_column
from .messages import printable

Summary = dict[str, Any]
Row = tuple[str, list[str]]  # a label, and a cell for each plan

_COUNTS = (  # label, key, format
    ("Services", "services", ",.0f"),
    ("Delivered", "delivered", ",.0f"),
    ("Rejected", "rejected", ",.0f"),
    ("Processed in orbit", "processed_in_orbit", ",.0f"),
)
_VALUES = (
    ("Value offered", "offered_value", ",.15g"),
    ("Value delivered", "delivered_value", ",.15g"),
    ("Value bound", "delivered_value_bound", ",.15g"),
)
_SAVINGS = (("Saving (%)", "saving_pct", ".2f"), ("Saving bound (%)", "saving_bound_pct", ".2f"))
_ENERGIES = {
    "Ground energy": "ground_energy_j",
    "Satellite energy": "satellite_energy_j",
    "Total energy": "total_energy_j",
}
_CHANGES = (
    ("Taken over at (s)", "at_s", ",.15g"),
    ("Steps done before that", "past_steps", ",.0f"),
    ("Of those, changed", "past_steps_changed", ",.0f"),
    ("Services added", "services_added", ",.0f"),
    ("Services removed", "services_removed", ",.0f"),
    ("On the same route", "same_route", ",.0f"),
    ("On another route", "rerouted", ",.0f"),
    ("Newly delivered", "newly_delivered", ",.0f"),
    ("No longer delivered", "no_longer_delivered", ",.0f"),
)
_OPTIONAL = (  # shown if some plan has them
    ("Passes", "passes", ",.0f"),
    ("Booked (min)", "booked_min", ",.1f"),
    ("Delivered by cycles", "by_cycles_delivered", ",.0f"),
    ("Saving by cycles (%)", "by_cycles_saving_pct", ".2f"),
    ("Bound by cycles (%)", "by_cycles_saving_bound_pct", ".2f"),
    ("Depth of discharge (%)", "depth_of_discharge_pct", ".1f"),
    ("Equivalent full cycles", "battery_full_cycles", ",.2f"),
)


def plans_table(plans: list[Summary], width: int) -> Table:
    """Where `width` has no room for a column of scenarios, each stands under its plan.

    A plan that an earlier release stored has no objective or value: it saves, and its priorities are 1.
    """
    figures = {"Saving %": [_number(plan["saving_pct"], ".2f") for plan in plans]}
    if any(plan["objective"] not in (None, "saving") for plan in plans):
        figures = {"Objective": [_objective(plan) for plan in plans]}
    if any(plan["offered_value"] not in (None, plan["services"]) for plan in plans):
        figures["Value"] = [_share_of_value(plan) for plan in plans]
    else:  # there is no room for both, and an id that wraps cannot be copied
        figures["Rejected"] = [_number(plan["rejected"], ",.0f") for plan in plans]
    details = {
        "Status": [_cell("timeline" if plan.get("timeline") else plan["status"]) for plan in plans],
        **figures,
        "Stored (UTC)": [f"{plan['stored_at']:%Y-%m-%d %H:%M}" if plan["stored_at"] else MISSING for plan in plans],
    }
    ids = {"Plan": [_cell(plan["plan"]) for plan in plans], "Scenario": [_cell(plan["scenario_id"]) for plan in plans]}
    if _width(ids | details) > width:
        ids = {"Plan\n  Scenario": [f"{plan}\n  {scenario}" for plan, scenario in zip(*ids.values(), strict=True)]}
    table = Table(box=None, pad_edge=False)
    for title in ids | details:
        is_name = title in ids or title == "Status"
        table.add_column(title, justify="right" if title in figures else "left", overflow="fold", no_wrap=not is_name)
    for cells in zip(*(ids | details).values(), strict=True):
        table.add_row(*cells)
    return table


def _width(columns: dict[str, list[str]]) -> int:
    return sum(max(map(len, [title, *cells])) + 2 for title, cells in columns.items()) - 2


def _objective(plan: Summary) -> str:
    name = plan["objective"] or "saving"
    figure = plan[OBJECTIVE_KEYS[name]] if name in OBJECTIVE_KEYS else None
    return f"{name} {figure_text(name, figure)}" if isinstance(figure, int | float) else _cell(name)


def _share_of_value(plan: Summary) -> str:
    delivered, offered = plan["delivered_value"], plan["offered_value"]
    if offered is None:
        delivered, offered = plan["delivered"], plan["services"]
    known = isinstance(delivered, int | float) and isinstance(offered, int | float) and offered
    return percent(100 * delivered / offered) if known else MISSING


def comparison_table(sources: Sequence[str], plans: list[Summary], *, plain: bool) -> Table:
    """`plans` are what `compare_results` returns. They are `plain` if none goes beyond the paper's model."""
    columns = (Column(_cell(source), justify="right", overflow="fold") for source in sources)
    table = Table(Column("", overflow="fold"), *columns, box=None, pad_edge=False)
    sections = {"": list(_overall(plans, plain))}
    for product in dict.fromkeys(name for plan in plans for name in plan["products"]):
        sections[f"Product {product}"] = list(_of_product([plan["products"].get(product, {}) for plan in plans]))
    if any(plan["changes"] for plan in plans):
        sections["Changed by replanning"] = list(_changes(sources, [plan["changes"] or {} for plan in plans]))
    if names := plans[0]["settings"]:
        sections["Settings that differ"] = [(name, [_cell(plan["settings"][name]) for plan in plans]) for name in names]
    for title, rows in sections.items():
        if title:
            table.add_row()
            table.add_row(printable(title), style="bold")
        for label, cells in rows:
            table.add_row(printable(label), *cells)
    return table


def _overall(plans: list[Summary], plain: bool) -> Iterator[Row]:
    for key in ("scenario", "planner", *(() if plain else ("objective",)), "status"):
        yield key.capitalize(), [_cell(plan[key]) for plan in plans]
    if any(plan["timeline"] for plan in plans):
        yield "Timeline", ["yes" if plan["timeline"] else "no" for plan in plans]
    yield from _figures(plans, _COUNTS)
    if any(plan["replanned_at_s"] is not None for plan in plans):
        yield from _figures(plans, [("Lost on board", "lost", ",.0f")])
    if any(plan["offered_value"] != plan["services"] for plan in plans):
        yield from _figures(plans, _VALUES)
    yield from _figures(plans, _SAVINGS)
    yield "Change in total energy", change_column([plan["total_energy_change_pct"] for plan in plans])
    if not plain:
        yield from _burdens(plans)
    energies = iter(energy_column([plan[key] for key in _ENERGIES.values() for plan in plans]))
    for label in _ENERGIES:
        yield label, [next(energies) for _ in plans]
    yield from _figures(plans, [each for each in _OPTIONAL if any(plan[each[1]] is not None for plan in plans)])


def _changes(sources: Sequence[str], changes: list[Summary]) -> Iterator[Row]:
    """A plan that continues none of the others has an empty column."""
    yield "Against", [_cell(sources[each["against"]]) if each else "" for each in changes]
    for label, key, form in _CHANGES:
        yield label, [format(each[key], form) if each else "" for each in changes]
    for station in dict.fromkeys(name for each in changes for name in each.get("contact_min", ())):
        minutes = [f"{each['contact_min'].get(station, 0.0):+,.1f}" if each else "" for each in changes]
        yield f"Contact with {station} (min)", minutes


def _burdens(plans: list[Summary]) -> Iterator[Row]:
    """Latency, cost and carbon, each with the bound of the plans that have it as their objective."""
    for name, key in OBJECTIVE_KEYS.items():
        if name == "saving" or all(plan[key] is None for plan in plans):
            continue
        yield name.title(), [MISSING if plan[key] is None else figure_text(name, plan[key]) for plan in plans]
        bounds = [_lower_bound(plan) if plan["objective"] == name else MISSING for plan in plans]
        if set(bounds) != {MISSING}:
            yield f"{name.title()} bound", bounds


def _lower_bound(plan: Summary) -> str:
    """One below its figure is rounded down, so that it stays a bound."""
    figure, bound = plan["objective_value"], plan["objective_bound"]
    if figure is None or bound is None:
        return MISSING
    is_met = math.isclose(figure, bound, rel_tol=1e-6)
    return figure_text(plan["objective"], figure if is_met else bound, bound=not is_met)


def _of_product(figures: list[Summary]) -> Iterator[Row]:
    """A plan without the product has no figures."""
    for key in ("delivered", "rejected"):
        yield key.title(), [_number(each.get(key), ",.0f") for each in figures]
    for name, key in OBJECTIVE_KEYS.items():
        if any(each.get(key) is not None for each in figures):
            yield name.title(), figure_column(name, [each.get(key) for each in figures])


def _figures(plans: list[Summary], listed: Sequence[tuple[str, str, str]]) -> Iterator[Row]:
    for label, key, form in listed:
        yield label, [_figure(plan, key, form) for plan in plans]


def _figure(row: dict[str, Any], key: str, form: str) -> str:
    """A bound above its saving is rounded up, so that it stays a bound."""
    if key.endswith("_bound_pct") and row[key] is not None and row[key] > row[key.replace("_bound", "")] + 1e-6:
        return bound_percent(row[key]).removesuffix("%")
    return _number(row[key], form)


def _number(value: object, form: str) -> str:
    return format(value, form) if isinstance(value, int | float) else "-"


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.12g}"
    return "-" if value is None else printable(str(value).lower() if isinstance(value, bool) else str(value))
