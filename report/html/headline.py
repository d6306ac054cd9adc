"""The figures at the top of the page, and the plan beside its baselines."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import altair as alt

from ...core.wording import bound_percent, percent
from ...graph.result import Result
from ..breakdown import break_down
from .section import ORBIT_COLOUR, Section, energy, named, specification

BASELINES = {
    "gsesh": "gsesh plans greedily",
    "fog": "fog processes only on the source satellite or the ground",
    "ag": "ag processes everything on the ground",
}


def figures(result: Result) -> list[tuple[str, str, str]]:
    """(label, value, remark) for each card."""
    summary, parts = result.summary(), break_down(result)
    proof = "no bound is known"
    if summary["status"] == "optimal":
        proof = "proven optimal"
    elif summary["saving_bound_pct"] is not None:
        proof = f"proven upper bound {_bound(summary)}"
    if result.plan.by_cycles:
        proof = f"as a timeline; {percent(result.plan.by_cycles.saving_pct, 2)} by cycles"
    rejected = f"{summary['rejected']:,} rejected" if summary["rejected"] else "none rejected"
    if result.plan.by_cycles and result.plan.by_cycles.delivered != summary["delivered"]:
        rejected += f"; {result.plan.by_cycles.delivered:,} delivered by cycles"
    return [
        ("Saving", percent(summary["saving_pct"], 2), proof),
        ("Delivered", f"{summary['delivered']:,}", f"of {summary['services']:,}; {rejected}"),
        ("Processed in orbit", f"{summary['processed_in_orbit']:,}", f"{parts.on_other:,} by another satellite"),
        ("Ground energy", energy(summary["ground_energy_j"]), f"and {energy(summary['satellite_energy_j'])} in orbit"),
    ]


def comparison(result: Result, baselines: Sequence[Result]) -> Section | None:
    if not baselines:
        return None
    own = result.summary()
    summaries = [own, *(baseline.summary() for baseline in baselines)]
    if by_cycles := result.plan.by_cycles:
        summaries.insert(1, {"planner": own["planner"], **asdict(by_cycles)})
    this, others = ("timeline", " by cycles") if by_cycles else (own["planner"], "")
    names = [f"{this} (this plan)", *(summary["planner"] + others for summary in summaries[1:])]
    rows, table = [], [["Planner", "Saving", "Delivered", "Ground energy"]]
    for name, summary in zip(names, summaries, strict=True):
        label = percent(summary["saving_pct"], 2)
        colour = ORBIT_COLOUR if summary is own else "#9fb3c4"
        rows.append({"name": name, "saving": summary["saving_pct"], "label": label, "colour": colour})
        ground = energy(summary["ground_energy_j"]) if "ground_energy_j" in summary else "–"
        table.append([name, label, f"{summary['delivered']:,}", ground])
    notes = ["; ".join(BASELINES[each.plan.planner] for each in baselines) + ". All ran on this plan's graph."]
    if by_cycles:
        notes.append("A plan by cycles ignores the order of events within a cycle, so it may not be flyable.")
    if own["saving_bound_pct"] is not None:
        rows.insert(
            0, {"name": "upper bound", "saving": own["saving_bound_pct"], "label": _bound(own), "colour": "#dde4ea"}
        )
        notes.append("No plan that delivers as many services can save more than the upper bound.")
    base = named("rows").encode(
        alt.X("saving:Q", title="Saving (%)", scale=alt.Scale(domain=[0, 100]), axis=alt.Axis(tickCount=5)),
        alt.Y("name:N", title=None, sort=None, axis=alt.Axis(ticks=False, domain=False, labelPadding=8)),
    )
    bars = base.mark_bar(cornerRadiusEnd=3, size=20).encode(alt.Color("colour:N", scale=None))
    chart = (bars + base.mark_text(align="left", dx=5).encode(text="label:N")).properties(height=30 * len(rows))
    lead = "The saving is the share of the raw data that is processed in orbit and delivered."
    return Section("baselines", "Baselines", lead, specification(chart, rows=rows), table, notes)


def _bound(summary: dict[str, Any]) -> str:
    if summary["status"] == "optimal":
        return percent(summary["saving_pct"], 2)
    return bound_percent(summary["saving_bound_pct"])
