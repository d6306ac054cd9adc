"""Some routes, each drawn through the graph's three layers."""

from bisect import bisect_right
from collections.abc import Callable
from itertools import groupby, zip_longest
from typing import Any

import altair as alt

from ...core.errors import InputError
from ...core.wording import counted
from ...graph.plan import Route
from ...graph.result import Result
from ...graph.timegraph import GROUND
from ...scenario.mission import Groups
from ...scenario.stages import parse_stages
from ..breakdown import cause_text
from ..times import exact_utc
from .journey import journey
from .link_spans import LinkSpans
from .section import Figure, Section, named, utc

SPREAD = 20  # routes on offer, beside the notable ones
LAYER_COLOURS = {"Unprocessed": "#D55E00", "In processing": "#CC79A7", "Processed": "#0072B2"}
UNPROCESSED, IN_PROCESSING, PROCESSED = range(len(LAYER_COLOURS))
Visit = tuple[int, int, int]  # layer, node, cycle


def check_service(result: Result, service: int | None) -> None:
    services = result.mission.groups.services
    if service is not None and not 0 <= service < services:
        remedy = f"Give a number from 0 to {services - 1}." if services else "This plan has none: leave --service out."
        raise InputError(f"There is no service {service}. {remedy}")


def route(result: Result, service: int | None, spans: LinkSpans | None = None) -> Section:
    """With the `spans` of a map, each route also has its journey."""
    routes, groups = result.plan.routes, result.mission.groups
    firsts = result.first_services
    lead = "One service's way from the camera to the ground, through the graph's three layers."
    offered: dict[int, tuple[int, str]] = {}  # by route: a service that takes it, and why it is on offer
    if service is not None:
        number = bisect_right(firsts, service) - 1
        if number >= 0 and service < firsts[number] + routes[number].count:
            offered[number] = service, "as asked"
        else:
            group = bisect_right(groups.first_service.tolist(), service) - 1
            own = dict.fromkeys(each.cause for each in result.plan.rejections if each.group == group)
            causes = "; ".join(cause_text(result.plan, cause) for cause in own)
            lead = f"Service {service} is rejected, so it has no route: {causes}."
    if not routes:
        return Section("route", "Route", "No service is delivered." if service is None else lead)
    numbers, born = range(len(routes)), groups.cycle.tolist()
    in_orbit = sorted([n for n in numbers if routes[n].processing] or numbers, key=lambda n: len(routes[n].steps))
    notable = [
        (in_orbit[len(in_orbit) // 2], "typical"),
        (max(numbers, key=lambda n: len(routes[n].steps)), "most steps"),
        (max(numbers, key=lambda n: routes[n].steps[-1].cycle - born[routes[n].group]), "slowest"),
        (max(numbers, key=lambda n: routes[n].count), "most shared"),
    ]
    for number, reason in [*notable, *((n, "") for n in numbers[:: -(-len(routes) // SPREAD)])]:
        offered.setdefault(number, (firsts[number], reason))
    choices = [_choice(result, routes[number], *about) for number, about in offered.items()]
    if spans is not None:
        for choice, (number, (first, _)) in zip(choices, offered.items(), strict=True):
            choice["journey"] = journey(result, routes[number], first, spans)
    thinned = f"Thinned: {len(choices)} of {len(routes):,} routes are on offer. Add another with --service N."
    notes = [thinned] if len(choices) < len(routes) else []
    is_asked = any(reason == "as asked" for _, reason in offered.values())
    data = {"choices": choices, "is_asked": is_asked}
    return Section("route", "Route", lead, Figure(_chart()), notes=notes, data=data)


def _choice(result: Result, route: Route, service: int, reason: str) -> dict[str, Any]:
    groups, name, horizon = result.mission.groups, result.graph.node_name, result.mission.horizon
    source, born, landed = int(groups.satellite[route.group]), int(groups.cycle[route.group]), route.steps[-1].cycle
    places = [name(step.node) for step in route.steps if step.action == "process"]
    if len(places) < len(groups.pipeline(route.group).names):
        places.append("the ground")
    about = ", ".join(filter(None, [groups.product[route.group], f"from {name(source)}"]))
    processed = f"processed on {' and '.join(dict.fromkeys(places))}"
    remark = f"This route carries {counted(route.count, 'service')}."
    if route.times and route.count > 1:
        remark += " They move as one block, and the times are the block's."
    if any(stage.keep < 1 for stage in parse_stages(groups.stages[route.group])):
        remark += " Sizes are averages, in which a discarded image counts as 0."
    if landed >= horizon.cycles:
        remark += f" The horizon wraps: cycle {horizon.cycles} is cycle 0 again."
    ground = name(GROUND) if route.lands_at is None else result.mission.stations[route.lands_at].name
    return {
        "label": f"Service {service}{f' ({reason})' if reason else ''}: {about}, {processed}",
        "story": _story(result, route, service),
        "remark": remark,
        "cycles": [born, landed],
    } | _drawing(_visits(groups, route), lambda node: ground if node == GROUND else name(node))


def _story(result: Result, route: Route, service: int) -> list[tuple[int, str]]:
    """Each step as a sentence, with its cycle."""
    mission, name = result.mission, result.graph.node_name
    groups, horizon = mission.groups, mission.horizon
    source, born = int(groups.satellite[route.group]), int(groups.cycle[route.group])
    stages, _, size_mb = groups.pipeline(route.group)
    is_staged = bool(groups.stages[route.group])
    taken = f"in the cycle from {utc(horizon, born)}"
    if route.times and mission.taken_s is not None:
        taken = f"at {exact_utc(horizon, mission.taken_s[service])} UTC"
    station = "the ground" if route.lands_at is None else mission.stations[route.lands_at].name
    story = [(born, f"{name(source)} takes the image, {size_mb[0]:g} Mb, {taken}.")]
    done = 0
    for (cycle, action, node, to), timing in zip_longest(route.steps, route.times):
        when = ""
        if timing:
            when = "" if timing.core is None else f" on core {timing.core}"
            when += f", {exact_utc(horizon, timing.start_s)[11:]} to {exact_utc(horizon, timing.end_s)[11:]}"
        if action != "process":
            sentence = f"sends {size_mb[done]:g} Mb to {station if to == GROUND else name(to)}{when}"
        elif is_staged:
            sentence = f"runs “{stages[done]}”{when}, which leaves {size_mb[done + 1]:g} Mb"
        else:
            sentence = f"processes it to {size_mb[done + 1]:g} Mb{when}"
        story.append((cycle, f"{name(node)} {sentence}."))
        done += action == "process"
    if left := stages[done:]:
        rest = "runs " + ", ".join(f"“{stage}”" for stage in left) if is_staged else "processes it"
        story.append((route.steps[-1].cycle, f"The ground {rest}."))
    return story


def _visits(groups: Groups, route: Route) -> list[Visit]:
    """An image is in processing from its first stage until its last is done."""
    stages_left, layer = len(groups.pipeline(route.group).names), UNPROCESSED
    visits = [(layer, int(groups.satellite[route.group]), int(groups.cycle[route.group]))]
    for cycle, action, node, to in route.steps:
        if cycle != visits[-1][2]:
            visits.append((layer, node, cycle))
        if action == "process":
            stages_left -= 1
            layer = IN_PROCESSING
        visits.append((layer, to, cycle))
        if action == "process" and not stages_left:
            layer = PROCESSED
            visits.append((layer, node, cycle))
    if stages_left:
        landed = route.steps[-1].cycle
        visits += [(IN_PROCESSING, GROUND, landed), (PROCESSED, GROUND, landed)]
    return visits


def _drawing(visits: list[Visit], name: Callable[[int], str]) -> dict[str, Any]:
    """A band for each layer, and in it a lane for each node visited. `y` is in pixels from the top."""
    bands, lanes, y = [], {}, 0
    for layer, title in enumerate(LAYER_COLOURS):
        top, y = y, y + 12
        for node in dict.fromkeys(node for at, node, _ in visits if at == layer):
            y += 24
            lanes[layer, node] = {"y": y, "name": name(node)}
        bands.append({"layer": title, "y": top, "bottom": y + 16})
        y += 20
    points: list[dict[str, Any]] = []
    for cycle, same in groupby(visits, key=lambda visit: visit[2]):
        inside = list(same)
        for place, (layer, node, _) in enumerate(inside, 1):
            x = cycle - 0.5 + place / (len(inside) + 1)
            where = {"x": x, "cycle": cycle, "order": len(points), "layer": bands[layer]["layer"]}
            points.append(lanes[layer, node] | where)
    return {"height": y, "datasets": {"bands": bands, "lanes": list(lanes.values()), "points": points}}


def _chart() -> alt.LayerChart:
    y = alt.Y("y:Q", scale=None, axis=None)
    colours = alt.Scale(domain=list(LAYER_COLOURS), range=list(LAYER_COLOURS.values()))
    colour = alt.Color("layer:N", scale=colours, legend=None)
    scale = alt.Scale(domain=alt.ExprRef("[cycles[0] - 0.5, cycles[1] + 0.5]"), nice=False, zero=False)
    ticks = alt.ExprRef("sequence(cycles[0], cycles[1] + 1, ceil((cycles[1] - cycles[0] + 1) * 36 / max(width, 36)))")
    x = alt.X("x:Q", title="Cycle", scale=scale, axis=alt.Axis(format="d", values=ticks, grid=False, labelFlush=False))
    bands, lanes, points = named("bands").encode(y, colour), named("lanes").encode(y), named("points").encode(x, y)
    tooltip = [alt.Tooltip("name:N", title="Node"), alt.Tooltip("cycle:Q", title="Cycle")]
    layers = [
        bands.mark_rect(opacity=0.09, cornerRadius=4).encode(y2="bottom:Q"),
        bands.mark_text(align="left", dx=8, dy=13, fontWeight="bold").encode(x=alt.value(0), text="layer:N"),
        lanes.mark_rule(color="white"),
        lanes.mark_text(align="right", dx=-6, limit=130).encode(x=alt.value(0), text="name:N"),
        points.mark_line(color="#44525f", strokeWidth=1.5).encode(order="order:Q"),
        points.mark_circle(size=90, opacity=1, stroke="white").encode(colour, tooltip=tooltip),
    ]
    return alt.LayerChart(layer=layers).add_params(alt.param(name="cycles", value=[0, 0]))
