"""The resources that hold a plan back: by dual price where it has them, and otherwise by how full they are."""

from collections import Counter
from collections.abc import Iterator

import altair as alt

from ...core.arrays import Bools
from ...core.wording import percent
from ...graph.plan import RESOURCES
from ...graph.result import Result
from ...graph.timegraph import GROUND, TimeGraph
from .section import LINK_COLOUR, Section, named, specification

MOST_ROWS = 8
NEARLY_FULL = 0.9
Key = tuple[str, int, int]  # resource, node, target


def bottlenecks(result: Result) -> Section:
    graph = result.graph
    score: dict[Key, float] = {}
    if result.plan.prices:
        cycles: Counter[Key] = Counter()
        for key, gain_mb in _gains_mb(result):
            score[key] = score.get(key, 0.0) + gain_mb
            cycles[key] += 1
        ranked = sorted(score, key=lambda key: -score[key])
        table = [["Resource", "Gain (Mb)", "Cycles with a price"]]
        table += [[_name(graph, key), f"{score[key]:,.1f}", f"{cycles[key]:,}"] for key in ranked[:MOST_ROWS]]
        measure = "Gain (raw Mb)"
        lead = "The gain is the extra raw data that could be processed in orbit with 1% more of a resource."
        note = (
            "Gains come from the planner's dual prices. They are estimates at the margin: plan again to confirm one. "
            "More processor means more cores; a higher α would also cost more energy for each image."
        )
    else:
        peak: dict[Key, float] = {}
        for key, share in _shares(result):
            score[key] = score.get(key, 0) + (share >= NEARLY_FULL)
            peak[key] = max(peak.get(key, 0.0), share)
        ranked = sorted(score, key=lambda key: (-score[key], -peak[key]))
        table = [["Resource", "Cycles nearly full", "Peak use"]]
        table += [[_name(graph, key), f"{score[key]:,}", percent(100 * peak[key])] for key in ranked[:MOST_ROWS]]
        measure = "Cycles nearly full, summed"
        lead = f"The resources that are most often nearly full: used to {NEARLY_FULL:.0%} or more."
        note = "This plan has no dual prices, so a full resource may or may not be worth enlarging."
    if not score:
        return Section("bottlenecks", "Bottlenecks", "The plan uses no link, processor, memory or energy.")
    totals = dict.fromkeys(map(_kind, [("link", 0, GROUND), *((name, 0, 0) for name in RESOURCES)]), 0.0)
    for key, value in score.items():
        totals[_kind(key)] += value
    with_label = alt.Scale(domain=[0, 1.25 * max(totals.values())], nice=False)
    base = named("rows").encode(
        alt.X("total:Q", title=measure, scale=with_label, axis=alt.Axis(tickCount=3, tickMinStep=1)),
        alt.Y("kind:N", title=None, sort=None, axis=alt.Axis(ticks=False, domain=False, labelPadding=8)),
    )
    labels = base.mark_text(align="left", dx=5).encode(alt.Text("total:Q", format=",.0f"))
    chart = (base.mark_bar(color=LINK_COLOUR, cornerRadiusEnd=3, size=18) + labels).properties(height=180)
    rows = [{"kind": kind, "total": totals[kind]} for kind in sorted(totals, key=lambda kind: -totals[kind])]
    notes = [note, *_caveats(result)]
    notes += [f"The table has the first {MOST_ROWS} of {len(score):,}."] if len(score) > MOST_ROWS else []
    drawn = specification(chart, rows=rows) if any(totals.values()) else None
    return Section("bottlenecks", "Bottlenecks", lead, drawn, table, notes)


def _caveats(result: Result) -> Iterator[str]:
    if result.graph.batteries and result.plan.prices:
        yield "More energy means more power in sunlight. To value a larger battery, sweep satellite.battery_wh."
    elif result.graph.batteries:
        yield "Energy is full where the battery can give no more without failing its reserve, then or later."
    if result.plan.is_timeline:
        yield "All this is counted by cycles: the order of contacts can also hold a timeline back."


def _gains_mb(result: Result) -> Iterator[tuple[Key, float]]:
    """For each priced resource, what 1% more of it is worth. With a battery, that is 1% more of what is earned."""
    priced = result.price > 0
    gains_mb = result.price[priced] * result.problem.resources.capacity[priced] / 100
    return zip(_keys(result, priced), gains_mb.tolist(), strict=True)


def _shares(result: Result) -> Iterator[tuple[Key, float]]:
    busy = (result.usage.taken > 0) & (result.budget > 0)
    shares = result.usage.taken[busy] / result.budget[busy]
    return zip(_keys(result, busy), shares.tolist(), strict=True)


def _keys(result: Result, chosen: Bools) -> list[Key]:
    return [(RESOURCES[row.kind], row.owner, row.to) for row in result.problem.resources.select(chosen).rows()]


def _kind(key: Key) -> str:
    return {"link": "Downlink" if key[2] == GROUND else "Satellite link"}.get(key[0], key[0].capitalize())


def _name(graph: TimeGraph, key: Key) -> str:
    resource, node, to = key
    if resource == "link" and to != GROUND:
        return f"Link {graph.node_name(node)} → {graph.node_name(to)}"
    return f"{_kind(key)} of {graph.node_name(node)}"
