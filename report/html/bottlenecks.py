"""The resources that hold a plan back: by dual price where it has them, and otherwise by how full they are."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

import altair as alt

from ...core.arrays import Bools
from ...core.wording import amount, percent
from ...graph.plan import RESOURCES
from ...graph.problem import ANTENNA, LINK
from ...graph.result import Result
from ...graph.timegraph import GROUND, NO_STATION, TimeGraph
from ..traits import has_stages
from .section import LINK_COLOUR, Figure, Section, name_axis, named

MOST_ROWS = 8
NEARLY_FULL = 0.9
KINDS = ("Downlink", "Satellite link", "Memory", "Processor", "Energy")
STATION_KINDS = ("Radio", "Antenna")
# By objective: the unit of a gain, and what it is.
GAINS = {
    "latency": ("s", "how far the mean latency could fall"),
    "cost": ("cost", "how far the cost could fall"),
    "carbon": ("kg", "how far the carbon could fall"),
}


class Key(NamedTuple):
    """A resource, in whichever cycle."""

    resource: str
    node: int
    to: int
    station: int


class Ranking(NamedTuple):
    score: dict[Key, float]  # the highest first
    headings: list[str]
    cells: Callable[[Key], list[str]]
    total_text: Callable[[float], str]
    measure: str  # of the scores of one kind, summed
    lead: str
    note: str


def bottlenecks(result: Result) -> Section:
    ranking = _by_price(result) if result.price.any() else _by_use(result)
    if not ranking.score:
        return Section("bottlenecks", "Bottlenecks", "The plan uses no link, processor, memory or energy.")
    table = [["Resource", *ranking.headings]]
    table += [[_name(result.graph, key), *ranking.cells(key)] for key in list(ranking.score)[:MOST_ROWS]]
    notes = [ranking.note, *_caveats(result)]
    if len(ranking.score) > MOST_ROWS:
        notes.append(f"The table has the first {MOST_ROWS} of {len(ranking.score):,}.")
    return Section("bottlenecks", "Bottlenecks", ranking.lead, _chart(result.graph, ranking), table, notes)


def _by_price(result: Result) -> Ranking:
    gain: defaultdict[Key, float] = defaultdict(float)
    cycles: Counter[Key] = Counter()
    for key, each in _gains(result):
        gain[key] += each
        cycles[key] += 1
    note = "Gains come from the planner's dual prices. They are estimates at the margin: plan again to confirm one."
    note += " More processor means more cores"
    has_alpha = any(satellite.images_per_s is None for satellite in result.mission.satellites)
    note += "; a higher α would also cost more energy for each image." if has_alpha else "."

    is_saving = result.mission.objective == "saving"
    if not is_saving:
        unit, meaning = GAINS[result.mission.objective]
        measure = f"Gain ({unit})"
    elif has_stages(result.mission):
        unit, measure = "Mb", "Gain (Mb of work)"
        meaning = "the extra work, in raw Mb at work 1, that could be done in orbit"
    else:
        unit, measure = "Mb", "Gain (raw Mb)"
        meaning = "the extra raw data that could be processed in orbit"
    return Ranking(
        score=dict(sorted(gain.items(), key=lambda item: -item[1])),
        headings=[f"Gain ({unit})", "Cycles with a price"],
        cells=lambda key: [f"{gain[key]:,.1f}" if is_saving else amount(gain[key]), f"{cycles[key]:,}"],
        total_text=_whole if is_saving else amount,
        measure=measure,
        lead=f"The gain is {meaning} with 1% more of a resource.",
        note=note,
    )


def _by_use(result: Result) -> Ranking:
    full: Counter[Key] = Counter()
    peak: defaultdict[Key, float] = defaultdict(float)
    for key, share in _shares(result):
        full[key] += share >= NEARLY_FULL
        peak[key] = max(peak[key], share)
    return Ranking(
        score={key: full[key] for key in sorted(peak, key=lambda key: (-full[key], -peak[key]))},
        headings=["Cycles nearly full", "Peak use"],
        cells=lambda key: [f"{full[key]:,}", percent(100 * peak[key])],
        total_text=_whole,
        measure="Cycles nearly full, summed",
        lead=f"The resources that are most often nearly full: used to {NEARLY_FULL:.0%} or more.",
        note="This plan has no dual prices, so a full resource may or may not be worth enlarging.",
    )


def _whole(total: float) -> str:
    return f"{total:,.0f}"


def _chart(graph: TimeGraph, ranking: Ranking) -> Figure | None:
    totals = dict.fromkeys(KINDS + STATION_KINDS if graph.stations else KINDS, 0.0)
    for key, score in ranking.score.items():
        totals[_kind(key)] = totals.get(_kind(key), 0.0) + score
    if not any(totals.values()):
        return None
    with_label = alt.Scale(domain=[0, 1.25 * max(totals.values())], nice=False)
    axis = alt.Axis(tickCount=3, tickMinStep=1 if ranking.total_text is _whole else 0)
    base = named("rows").encode(alt.X("total:Q", title=ranking.measure, scale=with_label, axis=axis), name_axis("kind"))
    bars = base.mark_bar(color=LINK_COLOUR, cornerRadiusEnd=3, size=18)
    labels = base.mark_text(align="left", dx=5).encode(text="label:N")
    ranked = sorted(totals.items(), key=lambda item: -item[1])
    rows = [
        {"kind": kind, "total": total, "label": ranking.total_text(total) if total else "0"} for kind, total in ranked
    ]
    return Figure((bars + labels).properties(height=36 * len(rows)), rows=rows)


def _caveats(result: Result) -> Iterator[str]:
    if result.graph.batteries and result.price.any():
        yield "More energy means more power in sunlight. To value a larger battery, sweep satellite.battery_wh."
    elif result.graph.batteries:
        yield "Energy is full where the battery can give no more without failing its reserve, then or later."
    if result.graph.stations:
        yield "A radio sends to one station at a time, and an antenna hears one satellite. Both count in seconds."
    if result.plan.is_timeline and result.price.any():
        yield "The prices come with the bound for timelines. Each is for more of a resource, spread over a cycle."
    elif result.plan.is_timeline:
        yield "All this is counted by cycles: the order of contacts can also hold a timeline back."


def _gains(result: Result) -> Iterator[tuple[Key, float]]:
    """For each priced resource, what 1% more of it is worth. With a battery, that is 1% more of what is earned."""
    priced = result.price > 0
    gains = result.price[priced] * result.problem.resources.capacity[priced] / 100
    return zip(_keys(result, priced), gains.tolist(), strict=True)


def _shares(result: Result) -> Iterator[tuple[Key, float]]:
    busy = (result.usage.taken > 0) & (result.budget > 0)
    shares = result.usage.load[busy] / result.budget[busy]
    return zip(_keys(result, busy), shares.tolist(), strict=True)


def _keys(result: Result, chosen: Bools) -> list[Key]:
    rows = result.problem.resources.select(chosen).rows()
    return [Key(RESOURCES[row.kind], row.owner, row.to, row.station) for row in rows]


def _kind(key: Key) -> str:
    if key.resource == LINK.name:
        return "Downlink" if key.to == GROUND else "Satellite link"
    return key.resource.capitalize()


def _name(graph: TimeGraph, key: Key) -> str:
    if key.resource == ANTENNA.name:
        return f"Antennas of {graph.node_name(GROUND, key.station)}"
    if key.station != NO_STATION:
        return f"Downlink {graph.node_name(key.node)} → {graph.node_name(GROUND, key.station)}"
    if key.resource == LINK.name and key.to != GROUND:
        return f"Link {graph.node_name(key.node)} → {graph.node_name(key.to)}"
    return f"{_kind(key)} of {graph.node_name(key.node)}"
