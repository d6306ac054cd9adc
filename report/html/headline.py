"""The figures at the top of the page, and the plan beside its baselines."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import altair as alt

from ...core.wording import amount, change_percent, energy_column, energy_text, figure_text, percent
from ...graph.figures import OBJECTIVE_KEYS
from ...graph.result import Result
from ..breakdown import break_down, kind_of_plan, past_text
from ..traits import has_stages
from .section import ORBIT_COLOUR, Figure, Section, as_table, name_axis, named
from .terms import FIGURE_NAMES, UNKNOWN, figure_of, goes_beyond_paper, has_priorities, value_text

BASELINES = {
    "gsesh": "gsesh plans greedily",
    "fog": "fog processes only on the source satellite or the ground",
    "ag": "ag processes everything on the ground",
}
REMARKS = {
    "saving": "of all processing is done in orbit",
    "latency": "from image to landing",
    "cost": "for the minutes of sending to stations",
    "carbon": "from processing on the ground",
}
MEANINGS = {
    "saving": "The saving is the share of all processing that is done in orbit, on images that are delivered.",
    "latency": "Latency is the time from image to landing, averaged by priority over the delivered services.",
    "cost": "The cost is that of the time at each station.",
    "carbon": "The carbon is that of the processing which is left to the ground.",
}
AXES = {"saving": "Saving (%)", "latency": "Mean latency (min)", "cost": "Cost", "carbon": "Carbon (kg)"}

Card = tuple[str, str, str]  # label, value, remark
Summary = dict[str, Any]


def figures(result: Result) -> list[Card]:
    """The objective comes first."""
    mission, summary = result.mission, result.summary()
    cards = [(FIGURE_NAMES[mission.objective], figure_of(summary, mission.objective), _proof(result, summary))]
    if has_priorities(mission):
        cards.append(_value_card(summary))
    cards += [_delivered_card(result, summary), _orbit_card(result, summary)]
    if result.plan.past:
        cards.append(("Lost", f"{summary['lost']:,}", f"continues {past_text(result)}; bounds are for that past"))
    if summary["passes"] is not None:
        cards.append(("Passes", f"{summary['passes']:,}", f"booked for {amount(summary['booked_min'])} min"))
    for name, key in OBJECTIVE_KEYS.items():
        if goes_beyond_paper(mission) and name != mission.objective and summary[key] is not None:
            weighted = ", weighted by priority" if name == "latency" and has_priorities(mission) else ""
            remark = "for the minutes booked" if name == "cost" and result.passes is not None else REMARKS[name]
            cards.append((FIGURE_NAMES[name], figure_of(summary, name), remark + weighted))
    after_saving = 1 + [label for label, _, _ in cards].index(FIGURE_NAMES["saving"])
    cards.insert(after_saving, _total_energy_card(summary))
    in_orbit = f"and {energy_text(summary['satellite_energy_j'])} in orbit"
    if result.graph.idle_j is not None:
        in_orbit += ", with idle cores"
    return [*cards, ("Ground energy", energy_text(summary["ground_energy_j"]), in_orbit)]


def _proof(result: Result, summary: Summary) -> str:
    is_saving = summary["objective"] == "saving"
    if not is_saving and not summary["delivered"]:
        return "nothing is delivered"
    proof = "no bound is known"
    if summary["status"] == "optimal":
        proof = "proven optimal"
    elif summary["objective_bound"] is not None:
        proof = f"proven {_bound_name(summary)} {_bound(summary)}"
    by_cycles = result.plan.by_cycles
    if by_cycles is None:
        return proof
    if not is_saving:
        return f"as a timeline; {proof}"
    proofs = [] if summary["objective_bound"] is None else [proof]
    return "; ".join(["as a timeline", *proofs, f"{percent(by_cycles.saving_pct, 2)} by cycles"])


def _total_energy_card(summary: Summary) -> Card:
    """It stands beside the saving, which counts only the ground."""
    total, baseline = energy_column([summary["total_energy_j"], summary["baseline_energy_j"]])
    if not summary["delivered"] or summary["total_energy_change_pct"] is None:
        return "Total energy", total, "in orbit and on the ground"
    remark = f"{total}, or {baseline} if all ran on the ground"
    return "Total energy", change_percent(summary["total_energy_change_pct"]), remark


def _value_card(summary: Summary) -> Card:
    remark, bound = f"of {value_text(summary['offered_value'])}", summary["delivered_value_bound"]
    if bound is None or bound >= summary["offered_value"]:
        remark += ", as a sum of priorities"
    elif bound == summary["delivered_value"]:
        remark += f"; no {kind_of_plan(summary)} delivers more"
    else:
        remark += f"; proven upper bound {value_text(bound)}"
    return "Value delivered", value_text(summary["delivered_value"]), remark


def _delivered_card(result: Result, summary: Summary) -> Card:
    rejected = f"{summary['rejected']:,} rejected" if summary["rejected"] else "none rejected"
    if result.plan.by_cycles and result.plan.by_cycles.delivered != summary["delivered"]:
        rejected += f"; {result.plan.by_cycles.delivered:,} delivered by cycles"
    return "Delivered", f"{summary['delivered']:,}", f"of {summary['services']:,}; {rejected}"


def _orbit_card(result: Result, summary: Summary) -> Card:
    parts = break_down(result)
    remark = f"{parts.on_other:,} by another satellite"
    if parts.partly_in_orbit:
        remark = f"{parts.partly_in_orbit:,} only in part; {remark}"
    return "Processed in orbit", f"{summary['processed_in_orbit']:,}", remark


def comparison(result: Result, baselines: Sequence[Result]) -> Section | None:
    if not baselines:
        return None
    mission, own = result.mission, result.summary()
    summaries = [own, *(baseline.summary() for baseline in baselines)]
    if by_cycles := result.plan.by_cycles:
        summaries.insert(1, {"planner": own["planner"], **asdict(by_cycles)})
    this, others = ("timeline", " by cycles") if by_cycles else (own["planner"], "")
    names = [f"{this} (this plan)", *(summary["planner"] + others for summary in summaries[1:])]
    columns = {"Planner": names, FIGURE_NAMES[mission.objective]: [figure_of(s, mission.objective) for s in summaries]}
    if has_priorities(mission):
        columns["Value"] = [value_text(s["delivered_value"]) if "delivered_value" in s else UNKNOWN for s in summaries]
    columns["Delivered"] = [f"{s['delivered']:,}" for s in summaries]
    columns["Ground energy"] = _energies(summaries, "ground_energy_j")
    columns["Total energy"] = _energies(summaries, "total_energy_j")

    lead = MEANINGS[mission.objective]
    if mission.objective != "saving":
        lead += " Less is better, but delivering comes first."
    elif not has_stages(mission):
        lead = "The saving is the share of the raw data that is processed in orbit and delivered."
    chart = _chart(mission.objective, _bars(result, names, summaries))
    return Section("baselines", "Baselines", lead, chart, as_table(columns), _notes(result, own, baselines))


def _energies(summaries: list[Summary], key: str) -> list[str]:
    known = iter(energy_column([summary[key] for summary in summaries if key in summary]))
    return [next(known) if key in summary else UNKNOWN for summary in summaries]


def _notes(result: Result, own: Summary, baselines: Sequence[Result]) -> list[str]:
    objective = result.mission.objective
    notes = ["; ".join(BASELINES[each.plan.planner] for each in baselines) + ". All ran on this plan's graph."]
    if objective != "saving":
        notes.append(f"They take no account of {objective}.")
    if result.plan.is_timeline:
        notes.append("A plan by cycles ignores the order of events within a cycle, so it may not be flyable.")
    if result.plan.is_timeline and objective == "latency":
        notes.append("It counts latency in whole cycles, where the timeline counts true seconds.")
    if result.passes is not None and objective == "cost":
        notes.append("It pays only for its minutes of sending, where the timeline pays for whole bookings.")
    if own["objective_bound"] is not None and own["objective_value"] is not None:
        as_much = "as much value" if has_priorities(result.mission) else "as many services"
        beats = "save more than" if objective == "saving" else "go below"
        notes.append(f"No {kind_of_plan(own)} that delivers {as_much} can {beats} the {_bound_name(own)}.")
    return notes


def _bars(result: Result, names: list[str], summaries: list[Summary]) -> list[dict[str, Any]]:
    """Each has its length under the objective's name. The first summary is the plan's own."""
    objective, own = result.mission.objective, summaries[0]
    per_unit = 60 if objective == "latency" else 1
    bars = []
    if own["objective_bound"] is not None and own["objective_value"] is not None:
        length = own["objective_bound"] / per_unit
        name = "timelines' bound" if own["timeline"] else _bound_name(own)
        bars.append({"name": name, objective: length, "label": _bound(own), "colour": "#dde4ea"})
    for name, summary in zip(names, summaries, strict=True):
        figure = summary.get(OBJECTIVE_KEYS[objective])
        if figure is None:
            continue
        label = figure_of(summary, objective)
        # Leaving images behind is an easy way to a short bar.
        if goes_beyond_paper(result.mission) and summary.get("delivered_value", float("inf")) < own["delivered_value"]:
            label += "\ndelivers less"
        colour = ORBIT_COLOUR if summary is own else "#9fb3c4"
        bars.append({"name": name, objective: figure / per_unit, "label": label, "colour": colour})
    return bars


def _chart(objective: str, rows: list[dict[str, Any]]) -> Figure | None:
    top = 100 if objective == "saving" else max((row[objective] for row in rows), default=0)
    if not top:
        return None
    scale = alt.Scale(domain=[0, top], nice=False, range=[0, alt.ExprRef("width - 45")])  # room for the last label
    x = alt.X(f"{objective}:Q", title=AXES[objective], scale=scale, axis=alt.Axis(tickCount=5))
    base = named("rows").encode(x, name_axis("name"))
    bars = base.mark_bar(cornerRadiusEnd=3, size=20).encode(alt.Color("colour:N", scale=None))
    lift = alt.ExprRef("indexof(datum.label, '\\n') < 0 ? 0 : -6")  # centres a label of two lines
    labels = base.mark_text(align="left", dx=5, dy=lift, lineBreak="\n").encode(text="label:N")
    return Figure((bars + labels).properties(height=30 * len(rows)), rows=rows)


def _bound_name(summary: Summary) -> str:
    return "upper bound" if summary["objective"] == "saving" else "lower bound"


def _bound(summary: Summary) -> str:
    if summary["status"] == "optimal":
        return figure_of(summary, summary["objective"])
    return figure_text(summary["objective"], summary["objective_bound"], bound=True)
