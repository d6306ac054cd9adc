"""Each battery's level through the eclipses, and its wear."""

import altair as alt
import numpy as np

from ...core.wording import J_PER_WH, percent
from ...graph.result import Result
from .section import INK, LINK_COLOUR, ORBIT_COLOUR, Figure, Section, cycle_axis, named

MOST_LEVELS = 100_000


def battery(result: Result) -> Section | None:
    mission, graph, batteries, charge = result.mission, result.graph, result.graph.batteries, result.charge
    if batteries is None or charge is None or mission.sunlit_s is None:
        return None
    fitted = [node for node, satellite in enumerate(mission.satellites) if satellite.battery_wh is not None]
    shown = sorted(fitted, key=lambda node: -charge.full_cycles[node])[: max(1, MOST_LEVELS // graph.cycles)]
    start_j = charge.level_j[:, -1] if graph.periodic else batteries.start_j
    level_wh = np.column_stack([start_j, charge.level_j]) / J_PER_WH
    choices = [
        {
            "name": graph.satellites[node],
            "capacity_wh": float(batteries.capacity_j[node]) / J_PER_WH,
            "reserve_wh": float(batteries.reserve_j[node]) / J_PER_WH,
            "level_wh": [float(f"{level:.4g}") for level in level_wh[node]],  # at the start, then as each cycle ends
            "shadow_pct": np.rint(100 - 100 * mission.sunlit_s[node] / graph.cycle_s).astype(int).tolist(),
        }
        for node in shown
    ]
    table = [["Satellite", "Depth of discharge", "Full cycles"]]
    table += [[graph.satellites[n], percent(charge.depth_pct[n]), f"{charge.full_cycles[n]:,.2f}"] for n in shown]
    lead = "No battery is drawn on."
    if charge.depth_pct.any():
        deepest = int(charge.depth_pct.argmax())
        lead = (
            f"The deepest discharge is {percent(charge.depth_pct[deepest])}, on {graph.satellites[deepest]}. The most "
            f"worn battery, on {table[1][0]}, goes through {table[1][2]} equivalent full cycles in the horizon."
        )
    notes = [
        "Levels are those at each cycle's end. The darker the shade, the more of the cycle is in the Earth's shadow.",
        "Equivalent full cycles are all falls in the level together, divided by the capacity.",
    ]
    if len(shown) < len(fitted):
        notes.append(f"Thinned: the {len(shown):,} most worn of {len(fitted):,} batteries are shown.")
    chart = Figure(_chart(graph.cycles), rows=choices[:1])
    return Section("battery", "Batteries", lead, chart, table, notes, {"choices": choices})


def _chart(cycles: int) -> alt.LayerChart:
    """Its one row of data is a battery."""
    x, y = cycle_axis("at", cycles), alt.Y("wh:Q", title="Level (Wh)", axis=alt.Axis(tickCount=5, grid=False))
    tooltip = [
        alt.Tooltip("at:Q", title="Cycle"),
        alt.Tooltip("wh:Q", title="Level at its end (Wh)"),
        alt.Tooltip("shadow:Q", title="In shadow (%)"),
    ]
    greys = alt.Scale(domain=[0, 100], range=["#ffffff", "#d3dbe2"], interpolate="lab")
    shade = alt.Fill("shadow:Q", scale=greys, legend=None)
    limit = alt.Stroke("limit:N", scale=alt.Scale(domain=["capacity_wh", "reserve_wh"], range=[INK, LINK_COLOUR]))
    chosen = named("rows")
    edges = chosen.transform_calculate(at=f"sequence({cycles + 1})").transform_flatten(["at"])
    spans = edges.transform_filter(f"datum.at < {cycles}").transform_calculate(
        to="datum.at + 1", shadow="datum.shadow_pct[datum.at]", wh="datum.level_wh[datum.at + 1]"
    )
    limits = chosen.transform_fold(["capacity_wh", "reserve_wh"], as_=["limit", "wh"])
    levels = edges.transform_calculate(wh="datum.level_wh[datum.at]")
    layers = [
        spans.mark_rect(aria=False, x2Offset=1).encode(x, alt.X2("to:Q"), shade, tooltip=tooltip),
        limits.mark_rule(strokeDash=[5, 4], strokeWidth=1.5).encode(y, limit.legend(None)),
        levels.mark_line(color=ORBIT_COLOUR, strokeWidth=1.6, strokeJoin="round").encode(x, y),
    ]
    return alt.LayerChart(layer=layers, height=220)
