"""The heat map of each satellite's energy and load in each cycle."""

import math

import altair as alt
import numpy as np

from ...core.arrays import Floats
from ...core.wording import counted
from ...graph.result import Result
from .section import Section, cycle_axis, named, span, specification

MOST_ROWS = 48
MOST_COLUMNS = 300


def heat(result: Result) -> Section:
    graph, usage = result.graph, result.usage
    names, cycles = graph.satellites, graph.cycles
    tall, wide = math.ceil(len(names) / MOST_ROWS), math.ceil(cycles / MOST_COLUMNS)
    tops, lefts = range(0, len(names), tall), range(0, cycles, wide)

    def used_pct(used: Floats, capacity: Floats) -> list[list[float]]:
        top, bottom = (np.add.reduceat(np.add.reduceat(part, tops), lefts, axis=1) for part in (used, capacity))
        return list(np.divide(100 * top, bottom, out=np.zeros_like(top), where=bottom > 0).round(1).tolist())

    measures = {
        "energy": used_pct(usage.energy_j, result.energy_budget_j),
        "processor": used_pct(usage.process_mb, graph.process_mb),
        "memory": used_pct(usage.memory_mb, graph.memory_mb),
    }
    notes = []
    if graph.batteries and result.charge:
        capacity_j = np.repeat(graph.batteries.capacity_j[:, None], cycles, axis=1)
        measures["battery"] = used_pct(capacity_j - result.charge.level_j, capacity_j)
        notes.append(
            "With a battery, a cycle's energy budget is the most it could spend and still leave enough for the reserve "
            "and for later cycles. Battery is the share that is drained as the cycle ends."
        )
    if graph.idle_j is not None:
        notes.append("Energy includes what idle cores draw.")
    if result.plan.is_timeline:
        notes.append("Memory is what is on board as the cycle ends.")
    labels = [" … ".join(dict.fromkeys([names[top], names[min(top + tall, len(names)) - 1]])) for top in tops]
    rows = [
        {"row": row, "from": left, "to": min(left + wide, cycles), "cycle": span(left, min(left + wide, cycles))}
        | {measure: values[row][column] for measure, values in measures.items()}
        for row in range(len(tops))
        for column, left in enumerate(lefts)
    ]
    rows_axis = alt.Axis(labelExpr="labels[datum.value]", labelLimit=110, ticks=False, domain=False, labelPadding=5)
    chart = (
        named("rows")
        .add_params(alt.param(name="measure", value="energy"), alt.param(name="labels", value=labels))
        .transform_calculate(used="datum[measure]", name="labels[datum.row]")
        .mark_rect(aria=False, x2Offset=1)  # the overlap hides seams between cells
        .encode(
            cycle_axis("from", cycles),
            alt.X2("to:Q"),
            alt.Y("row:O", title=None, axis=rows_axis),
            alt.Color(
                "used:Q",
                title="Used (%)",
                scale=alt.Scale(domain=[0, 100], range=["#f4f7fa", "#8cc2e3", "#0072B2", "#06304f"], interpolate="lab"),
                legend=alt.Legend(orient="bottom", gradientLength=180, gradientThickness=10),
            ),
            tooltip=[
                alt.Tooltip("name:N", title="Satellite"),
                alt.Tooltip("cycle:N", title="Cycle"),
                *(alt.Tooltip(f"{measure}:Q", title=f"{measure.capitalize()} (%)") for measure in measures),
            ],
        )
        .properties(height=len(tops) * (14 if len(tops) > 8 else 28))
    )
    binned = f"Binned: a cell is the share used over up to {counted(tall, 'satellite')} and {counted(wide, 'cycle')}."
    lead = "How much of its energy budget, processor and memory each satellite uses in each cycle."
    notes += [binned] if tall * wide > 1 else []
    return Section("load", "Load", lead, specification(chart, rows=rows), notes=notes, data={"measures": [*measures]})
