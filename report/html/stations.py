"""What each station receives."""

import altair as alt

from ...core.wording import amount, counted
from ...graph.figures import station_figures
from ...graph.result import Result
from .section import GROUND_COLOUR, Figure, Section, as_table, name_axis, named
from .terms import figure_columns, goes_beyond_paper

MOST_BARS = 12


def stations(result: Result) -> Section | None:
    mission = result.mission
    if not result.names_stations or not goes_beyond_paper(mission):
        return None
    if not result.plan.routes:
        return Section("stations", "Stations", "No service is delivered.")
    by_station = station_figures(mission, result.landings, result.passes)
    names = sorted(by_station, key=lambda name: -by_station[name]["received_mb"])
    figures = [by_station[name] for name in names]
    columns = {
        "Station": names,
        "Services": [f"{each['delivered']:,}" for each in figures],
        "Received (Mb)": [_size(each["received_mb"]) for each in figures],
        "Sending (min)": [f"{each['sending_s'] / 60:,.2f}" for each in figures],
    }
    if result.passes is not None:
        columns["Passes"] = [f"{each['passes']:,}" for each in figures]
        columns["Booked (min)"] = [f"{each['booked_min']:,.2f}" for each in figures]
    rows = [{"station": name, "mb": by_station[name]["received_mb"]} for name in names if by_station[name]["delivered"]]
    lead = f"Data lands at {len(rows):,} of {counted(len(names), 'station')}. The most goes to {names[0]}."
    notes = [f"Thinned: the chart has the first {MOST_BARS}."] if len(rows) > MOST_BARS else []
    chart = Figure(_chart(min(len(rows), MOST_BARS)), rows=rows[:MOST_BARS])
    return Section("stations", "Stations", lead, chart, as_table(columns | figure_columns(figures)), notes)


def _size(size_mb: float) -> str:
    return amount(size_mb) if 0 < size_mb < 10 else f"{size_mb:,.0f}"


def _chart(stations: int) -> alt.Chart:
    tooltip = [alt.Tooltip("station:N", title="Station"), alt.Tooltip("mb:Q", title="Mb", format=",.1f")]
    chart: alt.Chart = (
        named("rows")
        .mark_bar(color=GROUND_COLOUR, cornerRadiusEnd=3, size=18)
        .encode(alt.X("mb:Q", title="Received (Mb)", axis=alt.Axis(tickCount=3)), name_axis("station"), tooltip=tooltip)
        .properties(height=30 * stations)
    )
    return chart
