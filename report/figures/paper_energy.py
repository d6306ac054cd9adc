"""The paper's Figures 8 to 12: energy in each cycle under GSESH, at three values of α."""

from collections.abc import Mapping, Sequence

import altair as alt

from ...core.progress import Progress
from ...graph.build import build_graph
from ...graph.result import Result
from ...planner.solve import solve
from ...scenario.build import build_geometry, build_mission
from ...scenario.load import load_scenario
from .charts import inline

ALPHAS = (5, 12, 20)
SATELLITE = "S13"
TITLES = {
    8: "Energy spent on the ground",
    9: f"Energy spent by satellite {SATELLITE}",
    10: "Energy spent by all satellites",
    11: "Energy spent by all satellites on processing",
    12: "Energy spent by all satellites on transmission",
}

Rows = list[dict[str, float]]


def measure_energy(progress: Progress) -> dict[int, Rows]:
    """Each figure's rows, by its number."""
    progress.stage("Measuring the energy in each cycle", len(ALPHAS))
    geometry = build_geometry(load_scenario("paper"))
    rows: dict[int, Rows] = {number: [] for number in TITLES}
    for done, alpha in enumerate(ALPHAS, 1):
        mission = build_mission(load_scenario("paper", [f"satellite.alpha={alpha}"]), geometry=geometry)
        graph = build_graph(mission)
        usage = Result(mission, solve(graph.windowed(), "gsesh")).usage
        series_j = {
            8: usage.ground_mb * graph.ground_j_per_mb,
            9: usage.energy_j[graph.satellites.index(SATELLITE)],
            10: usage.energy_j.sum(axis=0),
            11: usage.process_j.sum(axis=0),
            12: usage.transmit_j.sum(axis=0),
        }
        for number, series in series_j.items():
            rows[number] += [
                {"satellite.alpha": alpha, "cycle": cycle, "energy_j": energy_j}
                for cycle, energy_j in enumerate(series.tolist())
            ]
        progress.update(done)
    return rows


def energy_chart(rows: Sequence[Mapping[str, float]], title: str) -> alt.TopLevelMixin:
    """A panel for each α on one scale, as the curves would hide one another."""
    data = [{"panel": f"α = {row['satellite.alpha']}", "x": row["cycle"], "kj": row["energy_j"] / 1e3} for row in rows]
    order = [f"α = {alpha}" for alpha in ALPHAS]
    chart: alt.TopLevelMixin = (
        alt.Chart(inline(data), width=560, height=80)
        .mark_area(interpolate="step")
        .encode(
            x=alt.X("x:Q", title="Cycle", scale=alt.Scale(nice=False), axis=alt.Axis(grid=False)),
            y=alt.Y("kj:Q", title="kJ", stack=None, axis=alt.Axis(tickCount=3)),
            color=alt.Color("panel:N", scale=alt.Scale(domain=order), legend=None),
        )
        .facet(row=alt.Row("panel:N", title=None, sort=order, header=alt.Header(labelAngle=0, labelAlign="left")))
        .properties(title=alt.Title(title, subtitle="In each cycle, with gsesh at 17 W."), spacing=12)
    )
    return chart
