"""The heat map of each satellite's energy and load in each cycle."""

import math

import altair as alt
import numpy as np

from ...core.arrays import Floats
from ...core.wording import counted
from ...graph.result import Result
from .section import Figure, Section, cycle_axis, name_axis, named

MOST_ROWS = 48
MOST_COLUMNS = 300
MOST_NAMED = 4


def list_measures(result: Result) -> list[str]:
    return ["energy", "processor", "memory", *(["battery"] if result.graph.batteries else [])]


def used_pct(result: Result, measure: str, tall: int, wide: int) -> Floats:
    """The share that is used in each block of `tall` satellites and `wide` cycles."""
    graph = result.graph
    tops, lefts = range(0, len(graph.satellites), tall), range(0, graph.cycles, wide)
    parts = _used_and_capacity(result, measure)
    used, capacity = (np.add.reduceat(np.add.reduceat(part, tops), lefts, axis=1) for part in parts)
    shares: Floats = np.divide(100 * used, capacity, out=np.zeros_like(used), where=capacity > 0)
    return shares


def _used_and_capacity(result: Result, measure: str) -> tuple[Floats, Floats]:
    graph, usage = result.graph, result.usage
    if measure == "energy":
        return usage.energy_j, result.energy_budget_j
    if measure == "processor":
        return usage.process_mb, graph.process_mb
    if measure == "memory":
        return usage.memory_mb, graph.memory_mb
    assert graph.batteries and result.charge
    capacity_j = np.repeat(graph.batteries.capacity_j[:, None], graph.cycles, axis=1)
    return capacity_j - result.charge.level_j, capacity_j


def heat(result: Result) -> Section:
    graph, notes = result.graph, []
    if graph.batteries:
        notes.append(
            "With a battery, a cycle's energy budget is the most it could spend and still leave enough for the reserve "
            "and for later cycles. Battery is the share that is drained as the cycle ends."
        )
    if graph.idle_j is not None:
        notes.append("Energy includes what idle cores draw.")
    if result.plan.is_timeline:
        notes.append("Memory is what is on board as the cycle ends.")
    tall, wide = _cell_size(result)
    if tall * wide > 1:
        cell = f"up to {counted(tall, 'satellite')} and {counted(wide, 'cycle')}"
        notes.append(f"Binned: a cell is the share used over {cell}.")
    if tall > 1:
        notes.append("A row has the name of its first satellite, and the number of the others.")
    lead = "How much of its energy budget, processor and memory each satellite uses in each cycle."
    data = {"measures": list_measures(result)}
    return Section("load", "Load", lead, heat_map(result), notes=notes, data=data)


def _cell_size(result: Result) -> tuple[int, int]:
    """In satellites and cycles."""
    return math.ceil(len(result.graph.satellites) / MOST_ROWS), math.ceil(result.graph.cycles / MOST_COLUMNS)


def heat_map(result: Result, shown: str | None = None) -> Figure:
    """Of one measure, or else of the one that the page puts in the parameter `measure`."""
    names, cycles = result.graph.satellites, result.graph.cycles
    tall, wide = _cell_size(result)
    shares = {measure: used_pct(result, measure, tall, wide).round(1).tolist() for measure in list_measures(result)}
    members = [names[top : top + tall] for top in range(0, len(names), tall)]
    rows = [
        {
            "label": own[0] if len(own) == 1 else f"{own[0]} +{len(own) - 1}",
            "name": ", ".join(own) if len(own) <= MOST_NAMED else f"{own[0]} to {own[-1]}",
        }
        | {measure: values[row] for measure, values in shares.items()}
        for row, own in enumerate(members)
    ]
    chart = (
        named("rows")
        .transform_calculate(left=f"sequence(0, {cycles}, {wide})")
        .transform_flatten(["left", *shares])
        .transform_calculate(
            right=f"min(datum.left + {wide}, {cycles})",
            cycle="datum.right - datum.left > 1 ? datum.left + '–' + (datum.right - 1) : datum.left",
            used=f"datum.{shown}" if shown else "datum[measure]",
        )
        .mark_rect(aria=False, x2Offset=1)  # the overlap hides seams between cells
        .encode(
            cycle_axis("left", cycles),
            alt.X2("right:Q"),
            name_axis("label", limit_px=0),
            alt.Color(
                "used:Q",
                title="Used (%)",
                scale=alt.Scale(domain=[0, 100], range=["#f4f7fa", "#8cc2e3", "#0072B2", "#06304f"], interpolate="lab"),
                legend=alt.Legend(orient="bottom", gradientLength=150, gradientThickness=10),
            ),
            tooltip=[
                alt.Tooltip("name:N", title="Satellite"),
                alt.Tooltip("cycle:N", title="Cycle"),
                *(alt.Tooltip(f"{measure}:Q", title=f"{measure.capitalize()} (%)") for measure in shares),
            ],
        )
        .properties(height=len(members) * (14 if len(members) > 8 else 28))
    )
    return Figure(chart if shown else chart.add_params(alt.param(name="measure", value="energy")), rows=rows)
