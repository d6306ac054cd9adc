"""The columns of sweep.csv that hold figures: what each is called in a plot, and which of them a sweep will fill."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from typing import NamedTuple

from ..core.errors import InputError
from ..core.progress import HeldWarnings
from ..core.wording import ENERGY_UNIT, J_PER_WH
from ..graph.figures import OBJECTIVE_KEYS
from ..planner.catalog import DEFAULT_PLANNER, find_planner
from ..planner.sweep.grid import parse_grid
from ..planner.sweep.points import Point, list_points
from ..planner.sweep.task import Options
from ..scenario.build import build_mission
from ..scenario.names import listed, nearest, quoted
from ..scenario.schema import Ground, Scenario, Site


class _Need(Enum):
    """Without which a column is empty. The value is the cause, with its remedy."""

    BOUNDS = "only optimal and ilp prove bounds; add --planner optimal"
    SAVING = 'saving is bounded only where objective is "saving"'
    TIMELINE = "only timelines have it; add --timeline"
    BATTERY = "no satellite has a battery; set satellite.battery_wh"
    PRICE = "it needs a station's price; set ground.price_per_min"
    INTENSITY = "it needs a station's carbon intensity; set ground.carbon_g_per_kwh"
    STATIONS = "stations are one sink unless one has a price or a carbon intensity; set one, or add --timeline"


class _Kind(NamedTuple):
    title: str
    unit: str = ""
    needs: tuple[_Need, ...] = ()


_KINDS = {
    "services": _Kind("Offered", "services"),
    "delivered": _Kind("Delivered", "services"),
    "rejected": _Kind("Rejected", "services"),
    "processed_in_orbit": _Kind("Processed in orbit", "services"),
    "saving_pct": _Kind("Ground energy saved", "%"),
    "offered_value": _Kind("Value offered", "sum of priorities"),
    "delivered_value": _Kind("Value delivered", "sum of priorities"),
    "latency_s": _Kind("Mean latency", "min"),
    "cost": _Kind("Cost", "currency of the prices", (_Need.PRICE,)),
    "carbon_kg": _Kind("Carbon", "kg", (_Need.INTENSITY,)),
    "passes": _Kind("Passes booked", "", (_Need.TIMELINE,)),
    "booked_min": _Kind("Time booked", "min", (_Need.TIMELINE,)),
}
_OF_PRODUCT = {name: kind for name, kind in _KINDS.items() if _Need.TIMELINE not in kind.needs}
_OF_STATION = {
    **{name: _KINDS[name] for name in ("delivered", "cost", "carbon_kg", "passes", "booked_min")},
    "received_mb": _Kind("Received", "Mb"),
    "sending_s": _Kind("Time of sending", "s"),
}
_OF_PLAN = _KINDS | {
    "saving_bound_pct": _Kind("Bound on the saving", "%", (_Need.BOUNDS, _Need.SAVING)),
    "delivered_bound": _Kind("Bound on delivery", "services", (_Need.BOUNDS,)),
    "delivered_value_bound": _Kind("Bound on the value", "sum of priorities", (_Need.BOUNDS,)),
    "ground_energy_j": _Kind("Energy on the ground", ENERGY_UNIT),
    "satellite_energy_j": _Kind("Energy in orbit", ENERGY_UNIT),
    "total_energy_j": _Kind("Total energy", ENERGY_UNIT),
    "baseline_energy_j": _Kind("Total energy if all ran on the ground", ENERGY_UNIT),
    "total_energy_change_pct": _Kind("Change in total energy", "%"),
    "depth_of_discharge_pct": _Kind("Deepest discharge", "%", (_Need.BATTERY,)),
    "battery_full_cycles": _Kind("Battery wear", "equivalent full cycles", (_Need.BATTERY,)),
    "by_cycles_delivered": _Kind("Delivered by cycles", "services", (_Need.TIMELINE,)),
    "by_cycles_saving_pct": _Kind("Saving by cycles", "%", (_Need.TIMELINE,)),
    "by_cycles_saving_bound_pct": _Kind("Bound by cycles", "%", (_Need.TIMELINE, _Need.BOUNDS, _Need.SAVING)),
    "objective_value": _Kind("Objective"),
    "objective_bound": _Kind("Bound on the objective", "", (_Need.BOUNDS,)),
    "seconds.graph": _Kind("Time to build the graph", "s"),
    "seconds.solve": _Kind("Time to solve", "s"),
}
_OF_PART = {"products": _OF_PRODUCT, "stations": _OF_STATION}
_OF_OBJECTIVE = ("objective_value", "objective_bound")


@dataclass(frozen=True)
class Figure:
    """A column as it is plotted."""

    column: str
    title: str  # with its unit
    objective: str | None = None  # whose kind of figure it is, if any

    @property
    def scale(self) -> float:
        """From the column's unit to the title's."""
        if self.column.endswith("_energy_j"):
            return 1 / J_PER_WH
        return 1 / 60 if self.objective == "latency" else 1.0


def column_name(text: str) -> str:
    """An objective's name stands for its column, as in `latency` or `products.fire.carbon`."""
    owner, dot, last = text.strip().rpartition(".")
    return owner + dot + OBJECTIVE_KEYS.get(last, last)


def describe(column: str, objectives: Sequence[str]) -> Figure:
    """`objectives` are those of the sweep."""
    part, _, rest = column.partition(".")
    owner, _, last = rest.rpartition(".")
    is_of_part = last in _OF_PART.get(part, ())
    name = last if is_of_part else column
    title, unit, _ = _OF_PART[part][last] if is_of_part else _OF_PLAN.get(column, _Kind(column))
    if column in _OF_OBJECTIVE and objectives[1:]:
        unit = "%, s, money or kg"
    elif column in _OF_OBJECTIVE:
        name = OBJECTIVE_KEYS[objectives[0]]
        title, unit = f"{title}: {objectives[0]}", _OF_PLAN[name].unit
    objective = next((objective for objective, key in OBJECTIVE_KEYS.items() if key == name), None)
    return Figure(column, title + f": {owner}" * is_of_part + f" ({unit})" * bool(unit), objective)


def check_plot(
    source: str | Path,
    vary: Sequence[str],
    plot: Sequence[str],
    *,
    planners: Sequence[str] = (),
    overrides: Sequence[str] = (),
    timeline: bool = False,
) -> None:
    """Raises InputError for a column that the sweep would leave empty, or that is no figure. It plans nothing.

    Args:
        source: As for `run_sweep`, like the other arguments but `plot`.
        vary: The keys to vary with their values.
        plot: Columns of sweep.csv.
        planners: Those that are run on every setting.
        overrides: Changes to the scenario.
        timeline: Whether each plan is a schedule in seconds.
    """
    planners = list(dict.fromkeys(planners or [DEFAULT_PLANNER]))
    axes = parse_grid(vary, overrides, len(planners))
    points = list_points(source, axes, planners, overrides, Options(timeline=timeline), HeldWarnings())
    wanted = [column_name(text) for text in plot]
    lacks = foresee_columns(points, timeline=timeline, with_parts=not _OF_PLAN.keys() >= set(wanted))
    for column in wanted:
        if column not in lacks and any(axis.key == column for axis in axes):
            raise InputError(f"--plot {quoted(column)}: that key is varied. Name a figure to draw against it.")
        if column not in lacks:
            raise unknown_column(column, [name for name, lack in lacks.items() if lack is None])
        if lack := lacks[column]:
            raise InputError(f"--plot {quoted(column)}: that column would be empty, as {lack}.")


def unknown_column(column: str, known: Sequence[str]) -> InputError:
    """`known` are the columns that hold figures."""
    words = set(column.casefold().split("."))
    having_all = [name for name in known if words <= {*name.casefold().split("."), *name.split("_")}]
    close = listed(having_all, 3) if having_all else nearest(column, known)
    usual = [key for key in (*OBJECTIVE_KEYS.values(), "delivered", "rejected") if key in known]
    remedy = f"Did you mean {close}?" if close else f"Choose one such as {', '.join(usual)}."
    return InputError(f"--plot {quoted(column)}: sweep.csv has no such column of figures. {remedy}")


def foresee_columns(points: Sequence[Point], *, timeline: bool, with_parts: bool = True) -> dict[str, str | None]:
    """By column: why it will be empty at every point, or None. `with_parts` adds those of products and stations."""
    lacks: dict[str, str | None] = {}
    listed_names: dict[tuple[Path | None, ...], tuple[list[str], list[str]]] = {}
    for point in points:
        if (scenario := point.scenario) is None:
            continue
        products: list[str] = []
        stations: list[str] = []
        if with_parts:
            files = scenario.constellation.contacts, scenario.services.table
            if any(files) and files not in listed_names:
                with suppress(InputError):  # the sweep reports it, as that point's failure
                    listed_names[files] = _names_in_tables(scenario)
            products, stations = listed_names.get(files, ([], []))
            products = [*filter(None, scenario.settings_by_product()), *products]
            stations = [*(site.name for site in scenario.ground.stations), *stations]
        for column, lack in _columns(scenario, point.planner, timeline, products, stations):
            if lack is None or column not in lacks:
                lacks[column] = lack and lack.value
    return lacks


def _names_in_tables(scenario: Scenario) -> tuple[list[str], list[str]]:
    """Tables may name products and stations that the scenario's file does not."""
    mission = build_mission(scenario, HeldWarnings())
    return sorted(set(mission.groups.product.tolist()) - {""}), [station.name for station in mission.stations]


def _columns(
    scenario: Scenario, planner: str, timeline: bool, products: list[str], stations: list[str]
) -> Iterator[tuple[str, _Need | None]]:
    """Each with the first thing that it lacks."""

    def station_terms(name: str | None) -> dict[_Need, bool]:
        """Of one station, or of any."""
        sites = [site for site in scenario.ground.stations if name in (None, site.name)]
        layers: list[Ground | Site] = [scenario.ground, *sites]
        return {
            _Need.PRICE: any(layer.price_per_min is not None for layer in layers),
            _Need.INTENSITY: any(layer.carbon_g_per_kwh is not None for layer in layers),
        }

    def lack(needs: Sequence[_Need], has: dict[_Need, bool]) -> _Need | None:
        return next((need for need in needs if not has[need]), None)

    terms = station_terms(None)
    has = terms | {
        _Need.BOUNDS: find_planner(planner).optimises,
        _Need.SAVING: scenario.objective == "saving",
        _Need.TIMELINE: timeline,
        _Need.BATTERY: scenario.has_battery,
        _Need.STATIONS: timeline or any(terms.values()),
    }
    for name, kind in _OF_PLAN.items():
        yield name, lack(kind.needs, has)
    for product in products:
        for name, kind in _OF_PRODUCT.items():
            yield f"products.{product}.{name}", lack(kind.needs, has)
    for station in stations:
        own = has | station_terms(station)
        for name, kind in _OF_STATION.items():
            yield f"stations.{station}.{name}", lack((*kind.needs, _Need.STATIONS), own)
