"""The ground's processing energy by cycle."""

import math

import altair as alt
import numpy as np

from ...core.wording import ENERGY_UNIT, J_PER_WH, energy_decimals, energy_text
from ...graph.result import Result
from ..traits import has_stages
from .section import GROUND_COLOUR, Figure, Section, cycle_axis, named, span, utc

MOST_BARS = 600


def ground(result: Result) -> Section:
    energy_j, cycles = result.usage.ground_mb * result.graph.ground_j_per_mb, result.graph.cycles
    staged = has_stages(result.mission)
    if not result.usage.ground_mb.any():
        reason = "No stage is left to the ground, so it" if staged else "No raw image lands, so the ground"
        return Section("ground", "Ground energy", f"{reason} spends no energy on processing.")
    if not energy_j.any():
        return Section("ground", "Ground energy", "In this scenario, processing on the ground takes no energy.")
    wide, peak = math.ceil(cycles / MOST_BARS), int(np.argmax(energy_j))
    energy_wh = energy_j / J_PER_WH
    rows = [
        {"from": left, "to": right, "cycle": span(left, right), "energy": float(energy_wh[left:right].mean())}
        for left in range(0, cycles, wide)
        for right in [min(left + wide, cycles)]
    ]
    chart = (
        named("rows")
        .mark_rect(color=GROUND_COLOUR, x2Offset=0.5)  # the overlap hides seams between bars
        .encode(
            cycle_axis("from", cycles),
            alt.X2("to:Q"),
            alt.Y("energy:Q", title=f"{ENERGY_UNIT} a cycle", axis=alt.Axis(tickCount=5)),
            alt.Y2(datum=0),
            tooltip=[
                alt.Tooltip("cycle:N", title="Cycle"),
                alt.Tooltip("energy:Q", title=ENERGY_UNIT, format=f",.{energy_decimals([energy_j[peak]])}f"),
            ],
        )
        .properties(height=200)
    )
    work = "the stages that are left to it" if staged else "images that land raw"
    lead = (
        f"The ground spends {energy_text(energy_j.sum())} on {work}. "
        f"The peak is {energy_text(energy_j[peak])}, in cycle {peak} ({utc(result.mission.horizon, peak)})."
    )
    notes = [f"Binned: a bar is the mean of up to {wide} cycles."] if wide > 1 else []
    return Section("ground", "Ground energy", lead, Figure(chart, rows=rows), notes=notes)
