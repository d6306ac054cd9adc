"""Whether a plan agrees with its planner's restriction and with its own bounds."""

import math
from collections.abc import Iterator

from ...graph.figures import list_landings
from ...graph.loads import list_loads
from ...graph.plan import Plan
from ...graph.timegraph import TimeGraph
from ...scenario.mission import Mission


def false_claims(graph: TimeGraph, plan: Plan, mission: Mission | None, tolerance: float) -> Iterator[str]:
    """Of a plan whose routes are whole. `tolerance` is relative."""
    yield from _misplaced_jobs(graph, plan)
    landings = list_landings(graph, plan, mission, booked=graph.objective == "cost")  # else no cost is claimed
    delivered, value = int(landings.count.sum()), math.fsum(landings.value.tolist())
    if plan.delivered_bound is not None and delivered > plan.delivered_bound:
        yield f"the plan delivers more than its bound of {plan.delivered_bound} services"
    if plan.value_bound is not None and not value <= plan.value_bound * (1 + 1e-12):
        yield f"the plan delivers more than its bound of {plan.value_bound:.12g} in value"
    meets_bounds = delivered == plan.delivered_bound
    if plan.value_bound is not None:
        meets_bounds = plan.value_bound <= value * (1 + 1e-12)

    offered_mb = graph.groups.count @ list_loads(graph.groups).work_mb.sum(axis=1)
    saving_pct = 100 * math.fsum(landings.saved_mb.tolist()) / offered_mb if delivered else 0.0
    most_pct = plan.saving_bound_pct
    if most_pct is not None and not saving_pct <= most_pct * (1 + tolerance):
        yield f"the plan saves more than its bound of {most_pct}%"
    if graph.objective == "saving":
        meets_bounds &= most_pct is not None and most_pct <= saving_pct * (1 + tolerance)
    else:
        figure, least = landings.figure(graph.objective) or 0.0, plan.objective_bound
        if least is not None and not least <= figure * (1 + tolerance):
            yield f"the plan's {graph.objective} of {figure:.12g} is below its bound of {least:.12g}"
        meets_bounds &= least is not None and figure <= least * (1 + tolerance)
    if plan.status == "optimal" and not meets_bounds:
        yield "the plan is called optimal, but does not meet its bounds"


def _misplaced_jobs(graph: TimeGraph, plan: Plan) -> Iterator[str]:
    if plan.planner not in ("ag", "fog"):
        return
    at_s = plan.past.at_s if plan.past else 0.0
    for number, route in enumerate(plan.routes):
        if graph.groups.cycle[route.group] * graph.cycle_s < at_s:  # another planner may have begun it
            continue
        allowed = {graph.groups.satellite.item(route.group)} if plan.planner == "fog" else set()
        if any(step.action == "process" and step.node not in allowed for step in route.steps):
            yield f"route {number} is processed where {plan.planner} may not process"
