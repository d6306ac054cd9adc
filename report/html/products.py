"""What becomes of each product's services."""

import altair as alt
import numpy as np

from ...core.arrays import Floats
from ...graph.figures import product_figures
from ...graph.result import Result
from .section import Figure, Section, as_table, name_axis, named
from .terms import PLACES, figure_columns, find_places, possible_places, value_text

REJECTED, REJECTED_COLOUR = "Rejected", "#c3ced7"


def products(result: Result) -> Section | None:
    groups, landings = result.mission.groups, result.landings
    by_product = product_figures(result.mission, landings)
    if not by_product:
        return None
    figures = list(by_product.values())
    columns = {
        "Product": list(by_product),
        "Priority": [_range(groups.priority[groups.product == product]) for product in by_product],
        "Delivered": [f"{each['delivered']:,} of {each['services']:,}" for each in figures],
    }
    colours = {place: PLACES[place] for place in possible_places(result.mission)} | {REJECTED: REJECTED_COLOUR}
    places, rows = find_places(result), []
    for product, own in by_product.items():
        by_place = np.bincount(places, landings.count * (groups.product[landings.group] == product), len(PLACES))
        services = dict(zip(PLACES, map(int, by_place), strict=True)) | {REJECTED: own["rejected"]}
        rows += [
            {"product": product, "fate": fate, "order": order, "services": services[fate]}
            for order, fate in enumerate(colours)
        ]
    notes = []
    if unnamed := int(groups.count[groups.product == ""].sum()):
        notes.append(f"Services of no product, {unnamed:,} in all, are left out.")
    chart = Figure(_chart(colours, len(by_product)), rows=rows)
    lead = "What becomes of each product's images, the most urgent first."
    return Section("products", "Products", lead, chart, as_table(columns | figure_columns(figures)), notes)


def _range(priorities: Floats) -> str:
    """A region may have its own."""
    return "–".join(dict.fromkeys(map(value_text, (priorities.min(), priorities.max()))))


def _chart(colours: dict[str, str], products: int) -> alt.Chart:
    scale = alt.Scale(domain=list(colours), range=list(colours.values()))
    chart: alt.Chart = (
        named("rows")
        .mark_bar(size=20)
        .encode(
            alt.X("services:Q", title="Share of its services", stack="normalize", axis=alt.Axis(tickCount=4)),
            name_axis("product"),
            alt.Color("fate:N", title=None, scale=scale, legend=alt.Legend(orient="bottom", columns=2)),
            alt.Order("order:Q"),
            tooltip=[
                alt.Tooltip("product:N", title="Product"),
                alt.Tooltip("fate:N", title="What"),
                alt.Tooltip("services:Q", title="Services", format=","),
            ],
        )
        .properties(height=32 * products)
    )
    return chart
